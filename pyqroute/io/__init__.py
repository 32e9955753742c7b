"""Files in and out, and the built-in networks."""
