"""Cytoscape JSON, as networkx, Cytoscape and Cytoscape.js write it."""

from collections.abc import Mapping
from typing import Any

from pyqroute.io.drafts.draft import Draft, LinkRecord, NodeRecord, Weights
from pyqroute.io.drafts.graph_facts import with_graph_facts
from pyqroute.io.drafts.records import identity, is_true, keys_of, records, section
from pyqroute.io.values.fields import by_plain_name, plain
from pyqroute.io.values.nesting import flattened
from pyqroute.model.elements import node_id

_LINK_STRUCTURE = ("source", "target", "key", "id", "group", "classes", "selected", "suid")


def recognises(data: object) -> bool:
    """An object with `elements`, or a list of elements that each have `data`."""
    elements = keys_of(data).get("elements", data if isinstance(data, list) else None)
    if isinstance(elements, Mapping):
        return not keys_of(elements).keys().isdisjoint(("nodes", "edges"))
    first = keys_of(elements[0]) if isinstance(elements, list | tuple) and elements else {}
    return isinstance(first.get("data"), Mapping) and "source" not in first


def read(data: object) -> Draft:
    """The draft of a document that is recognised."""
    document = keys_of(data) or {"elements": data}
    groups = section(document, "elements") if isinstance(document["elements"], Mapping) else None
    found = records(groups, "nodes") + records(groups, "edges") if groups else records(document, "elements")
    one_way = is_true(document.get("directed")) or not document.get("multigraph")
    nodes: list[NodeRecord] = []
    links: list[LinkRecord] = []
    for element in map(flattened, found):
        facts = by_plain_name(element)
        if "target" in facts or (facts.get("group") == "edges") or ("source" in facts and "id" not in facts):
            source, target = (identity(facts, end, f"Edge {len(links) + 1}") for end in ("source", "target"))
            attributes = {k: v for k, v in element.items() if plain(k) not in _LINK_STRUCTURE}
            links.append(LinkRecord(source, target, attributes, one_way))
        else:
            nodes.append(_node(element, len(nodes) + 1))
    # networkx writes each id as text, and keeps the node itself, to which its edges refer, as `value`.
    values = [node_id(node.attributes.get("value")) for node in nodes]
    if (
        "multigraph" in document
        and len(set(values)) == len(nodes)
        and all("value" in n.attributes for n in nodes)
    ):
        nodes = [
            NodeRecord(value, {**node.attributes, "value": None})
            for node, value in zip(nodes, values, strict=True)
        ]
    draft = Draft("Cytoscape JSON", nodes or None, links, weights=Weights.ANYTHING)
    return with_graph_facts(draft, section(document, "data"))


def _node(element: Mapping[str, Any], number: int) -> NodeRecord:
    """A name that only repeats the id is left out, so that it cannot hide a label."""
    own = identity(by_plain_name(element), "id", f"Node {number}")
    return NodeRecord(own, {k: v for k, v in element.items() if (k, v) != ("name", str(own))})
