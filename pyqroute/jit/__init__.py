"""How the search and the simulator use numba: four decorators, and the record types of its arrays.

A kernel takes numbers, arrays and named tuples of arrays. Most arrays hold records, so that
`graph.links[j].fixed_noise` reads the same compiled and with NUMBA_DISABLE_JIT=1.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from pyqroute.jit.cache import keyed_cache

Function = TypeVar("Function", bound=Callable[..., Any])

Record: TypeAlias = Any
Records: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

INT, FLOAT, FLAG = np.int64, np.float64, np.bool_
INDEX = np.uint64
"""An index that is read in hot loops. Unsigned, it spares numba the test for a negative one."""

ENTRIES: list[Any] = []
"""Every function that is decorated with `entry`."""


def record(**fields: type) -> np.dtype[Any]:
    """The type of an array whose elements have these attributes."""
    assert not any(hasattr(np.record, name) for name in fields), "numpy's own attribute would hide a field"
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def kernel(function: Function) -> Function:
    """A function that is compiled into the kernels that call it. Called from Python, it is plain Python."""
    return register_jitable(error_model="numpy")(function)


def inlined(function: Function) -> Function:
    """A kernel that leaves no call behind. It pays where a short one is handed a tuple of many arrays."""
    return register_jitable(error_model="numpy", forceinline=True)(function)


def summing(function: Function) -> Function:
    """A kernel whose sums and minima may be taken in any order, so that its loops use vector instructions."""
    return register_jitable(error_model="numpy", fastmath={"reassoc", "contract", "nsz", "nnan"})(function)


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk, and lets other threads run. See `warmup.py`."""
    with keyed_cache():
        compiled = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    ENTRIES.append(compiled)
    return cast(Function, compiled)
