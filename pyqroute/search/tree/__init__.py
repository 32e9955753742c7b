"""Branch and bound over listed routes."""
