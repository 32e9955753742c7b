"""What a pair is worth: the built-in formulas, and how a user's own measure becomes a table."""
