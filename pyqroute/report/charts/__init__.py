"""Two charts of a solution: rate against fidelity, and value and bound over time."""
