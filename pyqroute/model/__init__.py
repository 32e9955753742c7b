"""What a problem and a solution are. Nothing here imports a solver."""
