"""The problem as the kernels see it, what a route costs, and shortest paths."""
