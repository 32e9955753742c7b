"""The compiled part of the engine, one idea to a file. Importing it compiles them all, or loads them.

Kernels allocate nothing and check no index. With NUMBA_DISABLE_JIT=1 the same code runs as plain
Python on numpy arrays, which does check them.
"""

from importlib import import_module
from pkgutil import iter_modules

from pyqroute.jit.cache import compiling

# Every file, since one first imported elsewhere would be cached beside its source, and go stale.
with compiling():
    for _module in iter_modules(__path__):
        import_module(f"{__name__}.{_module.name}")
