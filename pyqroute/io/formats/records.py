"""Taking records out of a JSON document whose shape is not to be trusted."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from pyqroute.io.fields import by_plain_name, plain
from pyqroute.io.numbers import Notation, number
from pyqroute.io.wording import listed, shown
from pyqroute.model.checks import not_negative
from pyqroute.model.elements import NodeId, node_id
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import Hardware


def records(document: Mapping[str, Any], key: str) -> list[Mapping[str, Any]]:
    """The objects in the list under `key`; none if the key is absent."""
    items = document.get(key)
    if items is None:
        return []
    if not isinstance(items, list | tuple):
        raise InputError(f"{key!r} is {shown(items)}; give a list of objects.")
    for position, item in enumerate(items, 1):
        if not isinstance(item, Mapping):
            raise InputError(f"Entry {position} of {key!r} is {shown(item)}; give an object.")
    return list(items)


def section(record: Mapping[str, Any], key: str) -> dict[str, Any]:
    """The object under `key`, by plain names; empty if there is no such object."""
    value = record.get(key)
    return by_plain_name(value) if isinstance(value, Mapping) else {}


def identity(record: Mapping[str, Any], key: str, item: str) -> NodeId:
    """The node id under `key` in a record by plain names. `item` must have one."""
    value = record.get(plain(key))
    if value is None or isinstance(value, Mapping) or value == "":
        raise InputError(f"{item} has no usable {key!r}; give it a number or a text.")
    return node_id(value)


def fibre_length(value: object, key: str) -> float:
    """The length of one span, in the file's unit. It is checked before a sum can hide its sign."""
    if value is None:
        raise InputError(f"It has no {key}, and no default is assumed; state its length.")
    return not_negative(number(value, f"Its {key}", Notation()), f"Its {key}")


def unused_loss_note(values: Iterable[object], key: str, units_per_km: float) -> list[str]:
    """A note on the attenuations in a file that differ from the model's default."""
    default = Hardware.loss_db_per_km / units_per_km
    others = dict.fromkeys(
        shown(value) for value in values if value is not None and not _equals(value, default)
    )
    if not others:
        return []
    return [
        f"The file's {key} ({listed(others, 3)}) is unused. The hardware's loss_db_per_km applies, "
        f"whose default equals {default:g} there."
    ]


def _equals(value: object, expected: float) -> bool:
    try:
        return math.isclose(number(value, "The value", Notation()), expected)
    except InputError:
        return False
