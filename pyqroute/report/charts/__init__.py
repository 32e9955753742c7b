"""Charts of a solution: rate against fidelity, the utilities, and value and bound over time."""
