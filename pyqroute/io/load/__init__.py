"""The `load_` functions, which choose a reader for their source."""
