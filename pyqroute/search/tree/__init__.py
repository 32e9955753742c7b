"""Branch and bound: the nodes, how they are split, and the search over listed routes."""
