"""Compiles functions. Those that are cached are compiled for the types in their annotations."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
from numba.core.typing.templates import infer_global
from numba.extending import register_jitable

from pyqroute.jit import assistant
from pyqroute.jit.loops import plain_loops
from pyqroute.jit.lowering import numba_type

Function = TypeVar("Function", bound=Callable[..., Any])

# No fastmath: the bounds rely on infinities, and on sums that come out the same each time.
# The rewrites serve only array expressions, and take a twentieth of the compile time.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_rewrites": True}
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
    signature, symbol = _signature(function), _symbol(function)
    compile_it = partial(_compile, numba.cfunc(signature, cache=True, **_OPTIONS), function)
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
    return function if _INTERPRETED else _entry(function, False)


def shared_entry(function: Function) -> Function:
    """An `entry` that kernels can call too, as if it were `shared`."""
    if _INTERPRETED:
        return function
    called = _entry(function, True)
    linked = numba.types.ExternalFunction(_symbol(function), _signature(function))
    infer_global(called, linked)
    return called


def _entry(function: Function, link: bool) -> Function:
    jit = numba.njit(_signature(function), cache=True, nogil=True, no_cfunc_wrapper=not link, **_OPTIONS)
    if assistant.postponed is not None:
        assistant.postponed.append(partial(_compile, jit, function))
        llvmlite.binding.add_symbol(_symbol(function), id(function))
        return function
    compiled = _compile(jit, function)
    _KEEP_ALIVE.append(compiled)
    (overload,) = compiled.overloads.values()
    if link:
        address = overload.library.get_pointer_to_function(overload.fndesc.llvm_cfunc_wrapper_name)
        llvmlite.binding.add_symbol(_symbol(function), address)
    # The one overload, called directly, spares the dispatch on argument types.
    return cast(Function, overload.entry_point)


def _compile(jit: Callable[[Any], Any], function: Callable[..., Any]) -> Any:
    with plain_loops():
        return jit(function)


def _symbol(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__name__}"


def _signature(function: Callable[..., Any]) -> Any:
    types = {name: numba_type(annotation) for name, annotation in function.__annotations__.items()}
    return types.pop("return")(*types.values())
