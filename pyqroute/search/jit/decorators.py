"""Compiles a function for the types in its annotations."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba

from pyqroute.search.jit import cache
from pyqroute.search.jit.lowering import numba_type

Function = TypeVar("Function", bound=Callable[..., Any])

# No fastmath: the bounds rely on infinities, and on sums that come out the same each time.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}


def kernel(function: Function) -> Function:
    """A function that only other compiled functions call."""
    # Once cached, it is part of each entry that calls it, and need not be compiled at all.
    signature = None if cache.is_filled() else _signature(function)
    return cast(
        Function, numba.njit(signature, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    )


def shared(function: Function) -> Function:
    """A large `kernel`. Its callers link to one copy, instead of each compiling it again."""
    if vars(numba.config)["DISABLE_JIT"]:
        return function
    signature, symbol = _signature(function), f"{function.__module__}.{function.__name__}"
    compiled = numba.cfunc(signature, cache=True, **_OPTIONS)(function)
    llvmlite.binding.add_symbol(symbol, compiled.address)
    _KEEP_ALIVE.append(compiled)
    return cast(Function, numba.types.ExternalFunction(symbol, signature))


def entry(function: Function) -> Function:
    """A function that only Python calls. It releases the interpreter lock while it runs."""
    compiled = numba.njit(_signature(function), cache=True, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(
        function
    )
    if compiled is function:  # NUMBA_DISABLE_JIT
        return function
    # The one overload, called directly, spares the dispatch on argument types.
    (overload,) = compiled.overloads.values()
    _KEEP_ALIVE.append(compiled)
    return cast(Function, overload.entry_point)


_KEEP_ALIVE: list[object] = []


def _signature(function: Callable[..., Any]) -> Any:
    types = {name: numba_type(annotation) for name, annotation in function.__annotations__.items()}
    return types.pop("return")(*types.values())
