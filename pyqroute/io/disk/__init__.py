"""Reading and writing a file's bytes, within limits."""
