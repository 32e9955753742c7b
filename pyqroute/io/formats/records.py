"""Taking records out of a JSON document whose shape is not to be trusted."""

from collections.abc import Mapping
from typing import Any

from pyqroute.io.fields import by_plain_name
from pyqroute.io.wording import shown
from pyqroute.model.elements import NodeId, node_id
from pyqroute.model.errors import InputError


def records(document: Mapping[str, Any], key: str) -> list[Mapping[str, Any]]:
    """The objects in the list under `key`; none if the key is absent."""
    items = document.get(key)
    if items is None:
        return []
    if not isinstance(items, list | tuple):
        raise InputError(f"{key!r} is {shown(items)}; give a list of objects.")
    for number, item in enumerate(items, 1):
        if not isinstance(item, Mapping):
            raise InputError(f"Entry {number} of {key!r} is {shown(item)}; give an object.")
    return list(items)


def section(record: Mapping[str, Any], key: str) -> dict[str, Any]:
    """The object under `key`, by plain names; empty if there is no such object."""
    value = record.get(key)
    return by_plain_name(value) if isinstance(value, Mapping) else {}


def identity(record: Mapping[str, Any], key: str, item: str) -> NodeId:
    """The node id under `key`, which `item` must have."""
    value = record.get(key)
    if value is None or isinstance(value, Mapping) or value == "":
        raise InputError(f"{item} has no usable {key!r}; give it a number or a text.")
    return node_id(value)
