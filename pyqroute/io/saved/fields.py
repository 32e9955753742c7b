"""Typed access to the fields of a saved solution, which may have been edited or damaged."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from pyqroute.io.text.wording import shown
from pyqroute.model.checks import as_number
from pyqroute.model.elements import NodeId, node_id
from pyqroute.model.errors import InputError

T = TypeVar("T")

ROUNDING = 1e-9
"""By how much, relative to its size, a saved figure may differ when another machine recomputes it."""

_NOT_FINITE = ("inf", "-inf", "nan")


class Field:
    """A value in a saved solution, with the path to it for messages. An absent key is null."""

    def __init__(self, value: Any, path: str = "") -> None:
        self.value, self.path = value, path

    def __getitem__(self, key: str) -> "Field":
        return Field(self.mapping().get(key), f"{self.path}.{key}" if self.path else key)

    def optional(self, read: Callable[["Field"], T]) -> T | None:
        """What `read` makes of this field, or None if it is null."""
        return None if self.value is None else read(self)

    def otherwise(self, default: object) -> "Field":
        """This field, with `default` in place of null."""
        return Field(default, self.path) if self.value is None else self

    def each(self, read: Callable[["Field"], T]) -> tuple[T, ...]:
        """What `read` makes of each item of this list."""
        self.require(isinstance(self.value, list | tuple), "a list")
        return tuple(read(Field(item, f"{self.path}[{index}]")) for index, item in enumerate(self.value))

    def mapping(self) -> Mapping[str, Any]:
        self.require(isinstance(self.value, Mapping), "an object")
        return self.value  # type: ignore[no-any-return]

    def number(self) -> float:
        number = as_number(self.value)
        self.require(math.isfinite(number), "a finite number")
        return number

    def figure(self) -> float:
        """A number that `figure_data` wrote."""
        if isinstance(self.value, Mapping) and self.value.get("float") in _NOT_FINITE:
            return float(self.value["float"])
        return self.number()

    def whole(self) -> int:
        self.require(type(self.value) is int or as_number(self.value).is_integer(), "a whole number")
        return int(self.value)

    def flag(self) -> bool:
        self.require(isinstance(self.value, bool), "true or false")
        return bool(self.value)

    def text(self) -> str:
        self.require(isinstance(self.value, str), "a text")
        return str(self.value)

    def node(self) -> NodeId:
        self.require(isinstance(self.value, int | float | str | list | tuple), "a node's id")
        return node_id(self.value)

    def require(self, holds: bool, wanted: str) -> None:
        """Refuses the field unless `holds`."""
        if not holds:
            found = "missing" if self.value is None else shown(self.value)
            raise InputError(
                f"{self.path or 'The content'} is {found}, where a saved solution has {wanted}; "
                "restore the file or solve again."
            )


def figure_data(value: object) -> object:
    """`value` for strict JSON, where null would not tell an infinity from a figure that is absent."""
    return {"float": str(float(value))} if isinstance(value, float) and not math.isfinite(value) else value
