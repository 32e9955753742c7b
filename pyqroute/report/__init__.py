"""Showing a solution: text, data frames, plots and HTML. Each module loads only the libraries it needs."""
