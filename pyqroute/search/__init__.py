"""The embedded exact engine: compiled kernels, and the thin Python that drives them."""
