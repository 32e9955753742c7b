"""A table of nodes that comes apart from the links: given by the user, or found beside them."""

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from pyqroute.io.disk.files import as_path, decode, is_archive, read_bytes
from pyqroute.io.drafts.draft import NodeRecord
from pyqroute.io.drafts.records import flattened, keys_of, records
from pyqroute.io.formats import geojson
from pyqroute.io.layouts.nodes import has_ids, lists_nodes, read_nodes
from pyqroute.io.tables.delimited import read_delimited
from pyqroute.io.tables.frames import records_table, rows_table
from pyqroute.io.tables.sheets import NODE_SHEETS, one_sheet, sheets_named
from pyqroute.io.text.json_text import is_json, parse_json_lines
from pyqroute.io.text.markdown_text import unfenced
from pyqroute.io.text.wording import located
from pyqroute.model.elements import node_id
from pyqroute.model.errors import InputError

_LINK_WORD = re.compile(r"edge|link|span", re.IGNORECASE)


def load_nodes(source: Any, notes: list[str]) -> list[NodeRecord]:
    """The nodes in a file, a data frame, a list of records, or a mapping from id to attributes."""
    if isinstance(source, str | os.PathLike) or not isinstance(source, Iterable):
        path = as_path(source, "the nodes as a path, a data frame or a list of records")
        with located(path):
            nodes = _some(_in_file(read_bytes(path), notes))
        notes.append(f"Nodes are from {os.path.basename(path)!r}.")
        return nodes
    with located("The table of nodes"):
        if hasattr(source, "itertuples"):
            return _some(_in_frame(source))
        return _some(_in_data(source if isinstance(source, Mapping) else list(source)))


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


def _some(nodes: list[NodeRecord]) -> list[NodeRecord]:
    if not nodes:
        raise InputError(
            "It holds no nodes; give a row for each, under a header such as id,latitude,longitude."
        )
    return nodes


def _in_file(data: bytes, notes: list[str]) -> list[NodeRecord]:
    if is_archive(data):
        from pyqroute.io.tables.workbooks import read_sheets

        sheets = read_sheets(data)
        likely = sheets_named(sheets, NODE_SHEETS) or list(filter(lists_nodes, sheets)) or sheets
        return read_nodes(one_sheet(likely, "nodes", "Nodes"))
    text = decode(data)
    notes += [note for note in text.notes if note not in notes]
    content = unfenced(text.content).content
    return _in_data(parse_json_lines(content)) if is_json(content) else read_nodes(read_delimited(content, 2))


def _in_frame(frame: Any) -> list[NodeRecord]:
    """The index holds the ids, unless it only numbers the rows and a column does."""
    rows = [list(frame.columns), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]
    if has_ids([frame.index.name]) or frame.index.dtype.kind not in "iu" or not has_ids(frame.columns):
        rows = [[label, *row] for label, row in zip(["id", *frame.index], rows, strict=True)]
    return read_nodes(rows_table(rows, 0))


def _in_data(data: Any) -> list[NodeRecord]:
    if geojson.recognises(data):
        return geojson.read(data).nodes or []
    data = keys_of(data).get("nodes", data)
    if isinstance(data, Mapping) and all(isinstance(own, Mapping) for own in data.values()):
        return [NodeRecord(node_id(node), flattened(own)) for node, own in data.items()]
    entries = [flattened(entry) for entry in records({"nodes": data}, "nodes")]
    return read_nodes(records_table(entries)) if entries else []
