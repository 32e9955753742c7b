"""A user's own method: a function from a `Problem` to a route for each demand."""

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from importlib import import_module, invalidate_caches
from pathlib import Path
from types import ModuleType
from typing import TypeAlias, cast

from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.problem import Problem
from pyqroute.model.settings import METHODS

OwnMethod: TypeAlias = Callable[[Problem], Iterable[Sequence[NodeId]]]

_TAKEN = (*METHODS, "allocate", "evaluate")

_SOURCES: dict[Path, bytes] = {}
"""What each file held when it was last loaded."""


def names_own_method(method: object) -> bool:
    """Whether `method` is a text of the form "module:function"."""
    return isinstance(method, str) and ":" in method


def load_method(name: str, folder: str | os.PathLike[str] = ".") -> OwnMethod:
    """The function that "module:function" names. This runs the module, so it is never done for a saved file.

    Args:
        folder: Where to look for the module before looking where Python does. A file there is read again
            if it has changed, or if a module of its name came from another folder.
    """
    module_name, _, attribute = name.strip().partition(":")
    module_name = module_name.removesuffix(".py")
    if not all(part.isidentifier() for part in (*module_name.split("."), *attribute.split("."))):
        raise InputError(f"The method {name!r} names no function; write it as module:function.")
    first = os.path.abspath(folder)
    file = Path(first, f"{module_name}.py")
    if file.is_file() and _is_installed(module_name):
        raise InputError(
            f"The module of the method {name!r} has the name of an installed one; rename {file.name}."
        )
    sys.path.insert(0, first)
    invalidate_caches()
    try:
        module = _module_as_it_is(file) if file.is_file() else import_module(module_name)
    except (Exception, SystemExit) as error:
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


def _is_installed(module_name: str) -> bool:
    folders = Path(getattr(sys.modules.get(module_name), "__file__", None) or "").parts
    return module_name in (*sys.stdlib_module_names, "pyqroute") or "site-packages" in folders


def _module_as_it_is(file: Path) -> ModuleType:
    """Runs the source itself, since cached bytecode misses an edit within the same second."""
    source = file.read_bytes()
    module = sys.modules.get(file.stem)
    if (
        module is None
        or getattr(module, "__file__", None) != str(file)
        or _SOURCES.get(file, source) != source
    ):
        module = sys.modules[file.stem] = ModuleType(file.stem)
        module.__file__ = str(file)
        try:
            exec(compile(source, file, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[file.stem]
            raise
    _SOURCES[file] = source
    return module


def method_name(function: OwnMethod) -> str:
    """What a solution calls this method: its own name, and never that of a built-in method."""
    named = getattr(function, "func", function)  # a functools.partial goes by the function inside it
    name = getattr(named, "__name__", type(named).__name__)
    return f"{named.__module__}:{name}" if name in _TAKEN else name
