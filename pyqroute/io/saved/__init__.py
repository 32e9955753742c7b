"""The saved form of a solution."""
