"""Taking records out of a document whose shape is not to be trusted."""

from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element

from pyqroute.io.drafts.draft import LinkRecord
from pyqroute.io.text.wording import shown
from pyqroute.io.values.fields import by_plain_name, id_from_text, plain
from pyqroute.io.values.nesting import flattened
from pyqroute.model.elements import NodeId, node_id
from pyqroute.model.errors import InputError

THIRD_VALUE = "the third value"
"""The attribute that holds the km of a link given as `(a, b, km)`."""


def keys_of(data: object) -> dict[str, Any]:
    """An object by the plain names of its keys; empty for anything else."""
    return by_plain_name(data) if isinstance(data, Mapping) else {}


def listing(document: Mapping[str, Any], key: str) -> list[Any]:
    """The list under `key`; empty if the key is absent."""
    items = document.get(key)
    if items is not None and not isinstance(items, list | tuple):
        raise InputError(f"{key!r} is {shown(items)}; give a list of objects.")
    return list(items or ())


def records(document: Mapping[str, Any], key: str) -> list[Mapping[str, Any]]:
    """The objects in the list under `key`; none if the key is absent."""
    items = listing(document, key)
    for position, item in enumerate(items, 1):
        if not isinstance(item, Mapping):
            raise InputError(f"Entry {position} of {key!r} is {shown(item)}; give an object.")
    return items


def section(record: Mapping[str, Any], key: str) -> dict[str, Any]:
    """The object under `key`, by plain names; empty if there is no such object."""
    value = record.get(key)
    # networkx writes a graph's own attributes as a list of pairs.
    if isinstance(value, list) and all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in value):
        return {plain(str(name)): fact for name, fact in value}
    return keys_of(value)


def is_true(value: object) -> bool:
    """Whether a flag is set, be it as a boolean, a number or a word."""
    return str(value).strip().lower() in ("true", "1")


def identity(record: Mapping[str, Any], key: str, item: str) -> NodeId:
    """The node id under `key` in a record by plain names. `item` must have one."""
    value = record.get(plain(key))
    if value is None or isinstance(value, Mapping) or value == "":
        raise InputError(f"{item} has no usable {key!r}; give it a number or a text.")
    return node_id(value)


def id_attribute(element: Element, name: str, item: str) -> NodeId:
    """The node id in an attribute that `item` must have."""
    if not (text := element.get(name)):
        raise InputError(f"{item} has no usable {name!r}; give it a number or a text.")
    return id_from_text(text)


def end_id(value: object, item: str, key: str = "node") -> NodeId:
    """The id of a link's end, which may be given as the whole node."""
    if isinstance(value, Mapping):
        facts = by_plain_name(value)
        value = facts.get("id", facts.get("name"))
    return identity({plain(key): value}, key, item)


def link_of(row: Sequence[Any], number: int) -> LinkRecord:
    """The link `(a, b)`, `(a, b, km)` or `(a, b, attributes)`, which is entry `number` of its list."""
    place = f"Entry {number}"
    if len(row) not in (2, 3):
        raise InputError(f"{place} is {shown(row)}; give two nodes and a length.")
    attributes = (
        {} if len(row) == 2 else flattened(row[2]) if isinstance(row[2], Mapping) else {THIRD_VALUE: row[2]}
    )
    return LinkRecord(end_id(row[0], place), end_id(row[1], place), attributes, True, place)
