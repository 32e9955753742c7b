"""The compiled part of the engine, one idea to a file. Importing it compiles them all, or loads them.

Kernels allocate nothing and check no index. With NUMBA_DISABLE_JIT=1 the same code runs as plain
Python on numpy arrays, which does check them.
"""

from pyqroute.search.jit.cache import compiling

with compiling():
    from pyqroute.search.kernels import (
        contract,
        crowding_steps,
        crowding_verdicts,
        local_search,
        plunge,
        sift,
    )

__all__ = ["congestion", "contract", "crowding_steps", "crowding_verdicts", "local_search", "plunge", "sift"]
