"""What one heading or one cell means: names, numbers, units, parameters and places."""
