"""The embedded exact engine. `docs/search.md` is its map, and `anytime.py` the place to start reading."""
