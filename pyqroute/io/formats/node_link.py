"""Node-link JSON, as networkx, d3, XLRON, topohub and many drawing libraries write it."""

from collections.abc import Mapping, Sequence
from typing import Any

from pyqroute.io.drafts.draft import Draft, LinkRecord, NodeRecord
from pyqroute.io.drafts.graph_facts import with_graph_facts
from pyqroute.io.drafts.records import (
    THIRD_VALUE,
    end_id,
    identity,
    is_true,
    keys_of,
    link_of,
    listing,
    section,
)
from pyqroute.io.text.wording import located, shown
from pyqroute.io.values.ends import end_keys
from pyqroute.io.values.fields import by_plain_name, plain
from pyqroute.io.values.nesting import flattened
from pyqroute.model.elements import NodeId, node_id
from pyqroute.model.errors import InputError

_LINK_STRUCTURE = ("key", "id")
_NODE_KEYS = ("id", "key", "nodeid", "name", "label")


def recognises(data: object) -> bool:
    """An object with `nodes`, and either `links` or `edges`."""
    document = keys_of(data)
    return "nodes" in document and ("links" in document or "edges" in document)


def read(data: object) -> Draft:
    """The draft of a document that is recognised."""
    document = keys_of(data)
    if document.get("links") and document.get("edges"):
        raise InputError("It has both 'links' and 'edges'; keep the list that holds the fibres.")
    # Only in a multigraph is a link that is listed backwards another fibre.
    one_way = is_true(document.get("directed")) or not document.get("multigraph")
    entries = listing(document, "links" if document.get("links") else "edges")
    draft = Draft("node-link JSON", None, [_link(e, n, one_way) for n, e in enumerate(entries, 1)])
    draft.nodes, have_ids = _nodes(document)
    if any(THIRD_VALUE in link.attributes for link in draft.links):
        draft.length_key = THIRD_VALUE
    _resolve_positions(draft, draft.nodes, have_ids)
    return with_graph_facts(draft, {**document, **section(document, "graph")})


def _nodes(document: Mapping[str, Any]) -> tuple[list[NodeRecord], bool]:
    """The nodes, and whether they have ids. If not, they go by names that differ, or else by position."""
    if isinstance(by_id := document["nodes"], Mapping):
        return [
            NodeRecord(node_id(k), flattened(v) if isinstance(v, Mapping) else {}) for k, v in by_id.items()
        ], True
    entries = [flattened(e) if isinstance(e, Mapping) else {"id": e} for e in listing(document, "nodes")]
    facts = [by_plain_name(entry) for entry in entries]
    for key in _NODE_KEYS:
        if key == "id" and any(key in own for own in facts):
            break
        if len({str(own[key]) for own in facts if own.get(key) not in (None, "")}) == len(facts):
            break
    else:
        return [NodeRecord(position, entry) for position, entry in enumerate(entries)], False
    return [
        NodeRecord(identity(own, key, f"Node {number}"), entry)
        for number, (own, entry) in enumerate(zip(facts, entries, strict=True), 1)
    ], key not in ("name", "label")


def _link(entry: object, number: int, one_way: bool) -> LinkRecord:
    if isinstance(entry, list | tuple):
        return link_of(entry, number)._replace(one_way=one_way)
    if not isinstance(entry, Mapping):
        raise InputError(f"Link {number} is {shown(entry)}; give an object with source and target.")
    with located(f"Link {number}"):
        record = flattened(entry)
    ends = end_keys(tuple(record)) or ("source", "target")
    source, target = (end_id(record.get(key), f"Link {number}", key) for key in ends)
    attributes = {k: v for k, v in record.items() if k not in ends and plain(k) not in _LINK_STRUCTURE}
    return LinkRecord(source, target, attributes, one_way)


def _resolve_positions(draft: Draft, nodes: Sequence[NodeRecord], have_ids: bool) -> None:
    """Old d3 and networkx give a link's ends as positions in the list of nodes. Ids win wherever they fit."""
    ends = {end for link in draft.links for end in (link.source, link.target)}
    ids = {str(node.id).strip() for node in nodes}
    known = [end for end in ends if str(end).strip() in ids and (have_ids or isinstance(end, str))]
    positions = {end: int(str(end)) for end in ends if str(end).isdecimal() and len(str(end)) < 10}
    if len(known) == len(ends) or len(positions) < len(ends) or max(positions.values()) >= len(nodes):
        return
    at: dict[NodeId, NodeId] = {end: nodes[position].id for end, position in positions.items()}
    draft.links = [link._replace(source=at[link.source], target=at[link.target]) for link in draft.links]
    note = "links' ends are not all ids, so they were read as positions in the list of nodes, from 0."
    draft.notes.append(f"Warning: the {note}" if known else f"The {note}")
