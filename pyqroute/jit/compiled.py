"""Compiles the kernels ahead of a solve."""

from importlib import import_module


def ensure_compiled() -> None:
    """Loads the kernels from the cache, compiling them first, with a notice, if they are not there."""
    import_module("pyqroute.search.kernels")
    import_module("pyqroute.audit.recompute")
