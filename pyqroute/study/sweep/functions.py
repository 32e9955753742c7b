"""An own method made ready for a sweep: bytes that a worker can run, and a digest of what it does.

A worker imports neither the user's script nor their notebook, and on a cluster sees none of their files.
So the user's own code travels by value, and only installed packages by name.
"""

import hashlib
import io
import random
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import cache, lru_cache
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from pyqroute.model.errors import InputError
from pyqroute.model.own_methods import OwnMethod

_PLAIN = (type(None), bool, int, float, complex, str, bytes, type(Ellipsis))
_CACHED = type(cache(len))
_GENERATORS = (random.Random, np.random.Generator, np.random.RandomState)
_NO_PART_OF_A_CLASS = ("__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl")


class Packed(NamedTuple):
    """A function's pickle, and a text that changes when its code, or a value that it reads, does."""

    pickled: bytes
    digest: str


def packed(function: OwnMethod, label: str) -> Packed:
    """The function with all of the user's own code and values that it refers to."""
    walk = _Walk()
    try:
        digest = walk.digest(function)
        with ExitStack() as stack:
            for name in walk.own_modules - cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(sys.modules[name])
                stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
            _Pickler(file := io.BytesIO()).dump(function)
        return Packed(file.getvalue(), digest)
    except Exception as error:
        raise InputError(
            f"The method {label!r} cannot be sent to a worker ({error}); create open files, locks and the "
            "like inside the function."
        ) from None


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """A function under `lru_cache` would travel by name, wherever it is from."""
        if isinstance(value, _CACHED) and value.__module__ in {
            "__main__",
            *cloudpickle.list_registry_pickle_by_value(),
        }:
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Any, parameters: dict[str, Any]) -> object:
    return lru_cache(**parameters)(function)


class _Walk:
    """Digests a value and all that it refers to. A pickle would not do: it differs from run to run."""

    def __init__(self) -> None:
        self.own_modules: set[str] = set()
        self._seen: dict[int, tuple[object, str]] = {}  # holding each value keeps its id from being reused

    def digest(self, value: object) -> str:
        if type(value) in _PLAIN:
            return repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "itself"
            parts = [self.digest(part) for part in self._parts(value)]
            text = repr([type(value).__name__, sorted(parts) if type(value) in (set, frozenset) else parts])
            self._seen[id(value)] = value, hashlib.sha256(text.encode()).hexdigest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> list[object]:
        if type(value) in (list, tuple, set, frozenset):
            return list(value)
        if type(value) is dict:
            return list(value.items())
        if isinstance(value, CodeType):
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        if isinstance(value, ModuleType):
            if not self._is_own(value.__name__):
                return [value.__name__]
            return [item for item in vars(value).items() if not item[0].startswith("__")]
        if isinstance(value, FunctionType | type):
            if not self._is_own(value.__module__):
                return [value.__module__, value.__qualname__, vars(value).get("__wrapped__")]
            if isinstance(value, FunctionType):
                return list(_read_by(value))
            return [
                value.__bases__,
                *(item for item in vars(value).items() if item[0] not in _NO_PART_OF_A_CLASS),
            ]
        return _state_of(value)

    def _is_own(self, module: str | None) -> bool:
        """Whether this is the user's own code, and no installed package's."""
        if module not in sys.modules or module == "__main__":
            return True
        file = getattr(sys.modules[module], "__file__", None)
        if file is None or not _installed_places().isdisjoint(Path(file).resolve().parents):
            return False
        self.own_modules.add(module)
        return True


def _read_by(function: FunctionType) -> Iterator[object]:
    """Its code, its defaults, and the values from outside that it names."""
    yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # the cell is still empty
            yield cell.cell_contents
    names = sorted(set(_names_in(function.__code__)) & function.__globals__.keys())
    yield from (function.__globals__[name] for name in names if not name.startswith("__"))


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _state_of(value: Any) -> list[object]:
    if isinstance(value, _GENERATORS):  # unless it was seeded, its state is new in each run
        return []
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget]
    if hasattr(type(value), "__get__") and hasattr(value, "__wrapped__"):  # cached, compiled or static
        return [value.__wrapped__]
    try:
        recipe = value.__reduce_ex__(4)
    except TypeError:  # cloudpickle may yet know it, and says so if not
        return []
    if isinstance(recipe, str):
        return [recipe]
    return [list(part) if isinstance(part, Iterator) else part for part in recipe]


@cache
def _installed_places() -> frozenset[Path]:
    places = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    places += [*site.getsitepackages(), site.getusersitepackages(), str(Path(__file__).parents[2])]
    places += [entry for entry in sys.path if Path(entry).name in ("site-packages", "dist-packages")]
    return frozenset(Path(place).resolve() for place in places)
