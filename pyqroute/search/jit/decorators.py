"""Compiles functions. Those that are cached are compiled for the types in their annotations."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
from numba.extending import register_jitable

from pyqroute.search.jit import assistant
from pyqroute.search.jit.lowering import numba_type

Function = TypeVar("Function", bound=Callable[..., Any])

# No fastmath: the bounds rely on infinities, and on sums that come out the same each time.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_INTERPRETED = vars(numba.config)["DISABLE_JIT"]
_KEEP_ALIVE: list[object] = []


def kernel(function: Function) -> Function:
    """A function that is compiled into each of its callers."""
    register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function)
    return function


def shared(function: Function) -> Function:
    """A large `kernel`. Its callers link to one copy, instead of each compiling it again."""
    if _INTERPRETED:
        return function
    signature, symbol = _signature(function), f"{function.__module__}.{function.__name__}"
    compile_it = partial(numba.cfunc(signature, cache=True, **_OPTIONS), function)
    if assistant.postponed is None:
        compiled = compile_it()
        _KEEP_ALIVE.append(compiled)
        llvmlite.binding.add_symbol(symbol, compiled.address)
    else:
        assistant.postponed.append(compile_it)
        llvmlite.binding.add_symbol(symbol, id(function))  # any address will do: an assistant runs nothing
    return cast(Function, numba.types.ExternalFunction(symbol, signature))


def entry(function: Function) -> Function:
    """A function that only Python calls. It releases the interpreter lock while it runs."""
    if _INTERPRETED:
        return function
    jit = numba.njit(_signature(function), cache=True, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)
    if assistant.postponed is not None:
        assistant.postponed.append(partial(jit, function))
        return function
    compiled = jit(function)
    _KEEP_ALIVE.append(compiled)
    # The one overload, called directly, spares the dispatch on argument types.
    (overload,) = compiled.overloads.values()
    return cast(Function, overload.entry_point)


def _signature(function: Callable[..., Any]) -> Any:
    types = {name: numba_type(annotation) for name, annotation in function.__annotations__.items()}
    return types.pop("return")(*types.values())
