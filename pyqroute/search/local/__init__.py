"""Good routings with no proof: first routes, moves, descent and restarts."""
