"""Adjacency JSON: networkx's `adjacency_data`, and its dict of dicts from node to neighbour to data."""

from collections.abc import Mapping
from typing import Any

from pyqroute.io.drafts.draft import Draft, LinkRecord, NodeRecord
from pyqroute.io.drafts.graph_facts import with_graph_facts
from pyqroute.io.drafts.records import identity, keys_of, listing, records, section
from pyqroute.io.values.fields import by_plain_name, length_field, plain
from pyqroute.io.values.nesting import flattened
from pyqroute.io.values.numbers import is_numeric
from pyqroute.io.values.parameters import parameter_field
from pyqroute.model.elements import node_id
from pyqroute.model.errors import InputError

_VALUE = "the value"


def recognises(data: object) -> bool:
    """An object with `nodes` and `adjacency`, or one whose values are objects that name its keys."""
    return {"nodes", "adjacency"} <= keys_of(data).keys() or _is_nested(data)


def read(data: Mapping[Any, Any]) -> Draft:
    """The draft of a document that is recognised. Each link is listed from both its ends, or from one."""
    document = keys_of(data)
    if not {"nodes", "adjacency"} <= document.keys():
        return _read_nested(data)
    nodes = [
        NodeRecord(identity(by_plain_name(record), "id", f"Node {number}"), record)
        for number, record in enumerate(records(document, "nodes"), 1)
    ]
    neighbours = listing(document, "adjacency")
    if len(neighbours) != len(nodes):
        raise InputError(
            f"It has {len(nodes)} nodes but {len(neighbours)} lists in 'adjacency'; give one for each node."
        )
    links = []
    for number, (node, entries) in enumerate(zip(nodes, neighbours, strict=True), 1):
        for record in records({"adjacency": entries}, "adjacency"):
            target = identity(by_plain_name(record), "id", f"A neighbour of node {number}")
            attributes = {str(k): v for k, v in record.items() if plain(str(k)) not in ("id", "key")}
            links.append(LinkRecord(node.id, target, attributes, one_way=True))
    return with_graph_facts(Draft("adjacency JSON", nodes, links), {**document, **section(document, "graph")})


def _is_nested(data: object) -> bool:
    if not isinstance(data, Mapping) or not all(isinstance(row, Mapping) for row in data.values()):
        return False
    cells = [cell for row in data.values() for cell in row.values()]
    mutual = any(neighbour in data for row in data.values() for neighbour in row)
    if all(map(is_numeric, cells)):
        return mutual
    # Only where nodes name one another is a deeper object a link's own, and not the sign of a wrapper.
    keys = {
        str(key)
        for cell in cells
        if isinstance(cell, Mapping)
        for key in (flattened(cell) if mutual else cell)
    }
    return all(isinstance(c, Mapping) for c in cells) and any(
        length_field(k) or parameter_field(k) for k in keys
    )


def _read_nested(data: Mapping[Any, Any]) -> Draft:
    links = [
        LinkRecord(node_id(a), node_id(b), {str(k): v for k, v in own.items()}, one_way=True)
        for a, row in data.items()
        for b, cell in row.items()
        for own in [cell if isinstance(cell, Mapping) else {_VALUE: cell}]
    ]
    # A matrix in this form has zeros where there is no link.
    kept = [link for link in links if link.attributes.get(_VALUE) != 0]
    ids = dict.fromkeys([*map(node_id, data), *(link.target for link in links)])
    draft = Draft("a map from nodes to their neighbours", [NodeRecord(node, {}) for node in ids], kept)
    draft.length_key = _VALUE if any(_VALUE in link.attributes for link in links) else None
    draft.notes += ["A value of 0 means no link, never 0 km."] if len(kept) < len(links) else []
    return draft
