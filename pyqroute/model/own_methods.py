"""A user's own method: a function from a `Problem` to a route for each demand."""

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from importlib import import_module, invalidate_caches
from typing import TypeAlias, cast

from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.problem import Problem
from pyqroute.model.settings import METHODS

OwnMethod: TypeAlias = Callable[[Problem], Iterable[Sequence[NodeId]]]

_TAKEN = (*METHODS, "allocate", "evaluate")


def names_own_method(method: object) -> bool:
    """Whether `method` is a text of the form "module:function"."""
    return isinstance(method, str) and ":" in method


def load_method(name: str, folder: str | os.PathLike[str] = ".") -> OwnMethod:
    """The function that "module:function" names. This runs the module, so it is never done for a saved file.

    Args:
        folder: Where to look for the module before looking where Python does.
    """
    module_name, _, attribute = name.strip().partition(":")
    module_name = module_name.removesuffix(".py")
    if not all(part.isidentifier() for part in (*module_name.split("."), *attribute.split("."))):
        raise InputError(f"The method {name!r} names no function; write it as module:function.")
    first = os.path.abspath(folder)
    sys.path.insert(0, first)
    invalidate_caches()
    try:
        module = import_module(module_name)
    except Exception as error:
        raise InputError(
            f"The module of the method {name!r} cannot be imported: {type(error).__name__}: {error}. "
            f"Mend it, or put it in {first} or on PYTHONPATH."
        ) from error
    finally:
        sys.path.remove(first)
    function = reduce(
        lambda owner, part: getattr(owner, part, None), attribute.split("."), cast(object, module)
    )
    if not callable(function):
        raise InputError(
            f"The module {module_name!r} has no function {attribute!r}; check the method's name."
        )
    return cast(OwnMethod, function)


def method_name(function: OwnMethod) -> str:
    """What a solution calls this method: its own name, and never that of a built-in method."""
    named = getattr(function, "func", function)  # a functools.partial goes by the function inside it
    name = getattr(named, "__name__", type(named).__name__)
    return f"{named.__module__}:{name}" if name in _TAKEN else name
