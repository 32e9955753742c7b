"""The Open Fibre Data Standard's JSON: networks of nodes and spans."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from pyqroute.io.drafts.draft import Draft, LineRecord, NodeRecord, Weights
from pyqroute.io.drafts.records import end_id, identity, is_true, keys_of, records
from pyqroute.io.text.wording import counted, listed, located, shown
from pyqroute.io.values.fields import by_plain_name, plain
from pyqroute.io.values.geometry import lines_of, points_of
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError

_SPAN_STRUCTURE = ("id", "start", "end", "route", "directed")


def recognises(data: object) -> bool:
    """A package with `networks`, or one network with `spans`."""
    document = keys_of(data)
    return any(isinstance(document.get(key), list | tuple) for key in ("networks", "spans"))


def read(data: object) -> Draft:
    """The draft of all the document's networks. Ids are theirs alone, so those that clash get a prefix."""
    document = keys_of(data)
    networks = [by_plain_name(n) for n in records(document, "networks")] or [document]
    parts = [(_nodes(network), _lines(network)) for network in networks]
    if not any(lines for _, lines in parts):
        raise InputError("It is Open Fibre Data with no spans; give the file that holds the nodes and spans.")
    uses = Counter(i for nodes, _ in parts for i in {str(node.id) for node in nodes})
    draft = Draft("Open Fibre Data Standard JSON", None, [], weights=Weights.ANYTHING)
    draft.nodes = []
    for number, (nodes, lines) in enumerate(parts, 1):
        ids: dict[NodeId | None, NodeId] = {n.id: f"{number}/{n.id}" for n in nodes if uses[str(n.id)] > 1}
        draft.nodes += [node._replace(id=ids.get(node.id, node.id)) for node in nodes]
        draft.lines += [
            line._replace(source=ids.get(line.source, line.source), target=ids.get(line.target, line.target))
            for line in lines
        ]
    if len(networks) > 1:
        draft.notes.append(
            f"Its {len(networks)} networks are read side by side. A node whose id is in several of them has "
            "its network's number in front, as in '2/1'."
        )
    elif isinstance(name := networks[0].get("name"), str):
        draft.name = name.strip() or None
    draft.notes += _warnings(draft.lines)
    return draft


def _nodes(network: Mapping[str, Any]) -> list[NodeRecord]:
    nodes = []
    for number, record in enumerate(records(network, "nodes"), 1):
        facts = by_plain_name(record)
        with located(f"Node {number}"):
            place = next((point._asdict() for point in points_of(facts.get("location"))), {})
        nodes.append(NodeRecord(identity(facts, "id", f"Node {number}"), {**record, **place}))
    return nodes


def _lines(network: Mapping[str, Any]) -> list[LineRecord]:
    declared = {str(by_plain_name(record).get("id")) for record in records(network, "nodes")}
    lines = []
    for number, record in enumerate(records(network, "spans"), 1):
        facts = by_plain_name(record)
        with located(place := f"Span {shown(facts.get('id', number))}"):
            a, b = (
                None if facts.get(k) in (None, "") else end_id(facts[k], "It", k) for k in ("start", "end")
            )
            if missing := [
                end for end in (a, b) if declared and end is not None and str(end) not in declared
            ]:
                raise InputError(
                    f"It ends at the undeclared node {shown(missing[0])}; add it or correct the id."
                )
            parts = lines_of(facts.get("route"))
        attributes = {str(k): v for k, v in record.items() if plain(str(k)) not in _SPAN_STRUCTURE}
        lines.append(LineRecord(a, b, parts, attributes, place, is_true(facts.get("directed"))))
    return lines


def _warnings(lines: Sequence[LineRecord]) -> list[str]:
    doubtful = []
    for line in lines:
        facts = by_plain_name(line.attributes)
        status, media = facts.get("status") or "operational", facts.get("transmissionmedium") or "fibre"
        if status != "operational" or "fibre" not in str(media):
            doubtful.append(f"{line.place} ({shown(status if status != 'operational' else media)})")
    if not doubtful:
        return []
    return [
        f"Warning: kept {counted(len(doubtful), 'span')} that may not be working fibre: "
        f"{listed(doubtful, 5)}. Remove those that cannot carry photons."
    ]
