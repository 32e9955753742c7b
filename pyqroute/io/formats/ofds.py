"""The Open Fibre Data Standard's JSON: networks of nodes and spans."""

from collections.abc import Mapping
from typing import Any

from pyqroute.io.drafts.draft import Draft, LineRecord, NodeRecord, Weights
from pyqroute.io.drafts.records import end_id, identity, keys_of, records
from pyqroute.io.text.wording import located, shown
from pyqroute.io.values.fields import OFDS_NETWORK, by_plain_name, plain
from pyqroute.io.values.geometry import lines_of, points_of
from pyqroute.model.errors import InputError

_SPAN_STRUCTURE = ("id", "start", "end", "route")


def recognises(data: object) -> bool:
    """A package with `networks`, or one network with `spans`."""
    document = keys_of(data)
    return any(isinstance(document.get(key), list | tuple) for key in ("networks", "spans"))


def read(data: object) -> Draft:
    """The draft of all the document's networks, which the rules keep apart."""
    document = keys_of(data)
    networks = [by_plain_name(n) for n in records(document, "networks")] or [document]
    nodes, lines = [], []
    for owner, network in enumerate(networks):
        nodes += [_node(record, n, owner) for n, record in enumerate(records(network, "nodes"), 1)]
        lines += [_line(record, n, owner) for n, record in enumerate(records(network, "spans"), 1)]
    if not lines:
        raise InputError("It is Open Fibre Data with no spans; give the file that holds the nodes and spans.")
    draft = Draft("Open Fibre Data Standard JSON", nodes, [], lines=lines, weights=Weights.ANYTHING)
    if len(networks) == 1 and isinstance(name := networks[0].get("name"), str):
        draft.name = name.strip() or None
    return draft


def _node(record: Mapping[str, Any], number: int, network: int) -> NodeRecord:
    facts = by_plain_name(record)
    with located(f"Node {number}"):
        place = next((point._asdict() for point in points_of(facts.get("location"))), {})
    attributes = {**record, **place, "location": None, OFDS_NETWORK: network}
    return NodeRecord(identity(facts, "id", f"Node {number}"), attributes)


def _line(record: Mapping[str, Any], number: int, network: int) -> LineRecord:
    facts = by_plain_name(record)
    with located(place := f"Span {shown(facts.get('id', number))}"):
        a, b = (None if facts.get(k) in (None, "") else end_id(facts[k], "It", k) for k in ("start", "end"))
        parts = lines_of(facts.get("route"))
    attributes = {str(k): v for k, v in record.items() if plain(str(k)) not in _SPAN_STRUCTURE}
    return LineRecord(a, b, parts, attributes | {OFDS_NETWORK: network}, place)
