"""A table of nodes that comes apart from the links: given by the user, or found beside them."""

import os
import re
from collections.abc import Mapping

from pyqroute.io.disk.files import as_path
from pyqroute.io.drafts.draft import Draft, NodeRecord
from pyqroute.io.drafts.records import keys_of
from pyqroute.io.formats import geojson
from pyqroute.io.layouts.nodes import NODES, read_nodes
from pyqroute.io.load.recognise import read_structured
from pyqroute.io.tables.sources import Kind, Source, is_object, open_source, table_in
from pyqroute.io.text.wording import located
from pyqroute.io.values.nesting import flattened
from pyqroute.model.elements import node_id
from pyqroute.model.errors import InputError

_LINK_WORD = re.compile(r"edge|link|span", re.IGNORECASE)


def load_nodes(source: object, notes: list[str]) -> list[NodeRecord]:
    """The nodes in a file, a data frame, a list of records, or a mapping from id to attributes."""
    path = None if is_object(source) else as_path(source, "the nodes as a path, a data frame or a list")
    with located(path or "The table of nodes"):
        nodes = _nodes(open_source(source), notes)
        if not nodes:
            raise InputError(
                "It holds no nodes; give a row for each, under a header such as id,latitude,longitude."
            )
    notes += [f"Nodes are from {os.path.basename(path)!r}."] if path else []
    return nodes


def nodes_beside(path: str) -> str | None:
    """The file beside `path` that is named as its nodes: x_nodes.csv for x_edges.csv, or else nodes.csv."""
    folder, name = os.path.split(os.path.expanduser(path))
    suffixes = name[name.find(".") :] if "." in name else ""
    wanted = [_LINK_WORD.sub("node", name), f"nodes{suffixes}", "nodes.csv", "nodes.csv.gz"]
    try:
        present = {entry.name.lower(): entry.path for entry in os.scandir(folder or ".") if entry.is_file()}
    except OSError:
        return None
    present.pop(name.lower(), None)
    return next((present[each.lower()] for each in wanted if each.lower() in present), None)


def _nodes(source: Source, notes: list[str]) -> list[NodeRecord]:
    if source.kind is Kind.XML or geojson.recognises(source.content):
        found = read_structured(source)
        return (found.nodes or []) if isinstance(found, Draft) else []
    by_id = keys_of(source.content).get("nodes", source.content)
    if (
        isinstance(by_id, Mapping)
        and not NODES.heads(list(by_id))
        and all(isinstance(own, Mapping) for own in by_id.values())
    ):
        return [NodeRecord(node_id(node), flattened(own)) for node, own in by_id.items()]
    table = table_in(source, NODES, notes)
    return read_nodes(table, notes) if table.rows else []
