"""Telling a file's format from its content."""

import re
from collections.abc import Mapping
from enum import Enum, auto
from importlib import import_module
from typing import Any

from pyqroute.io.disk.files import decode, is_archive
from pyqroute.io.drafts.draft import Draft
from pyqroute.io.layouts.any_table import read_table
from pyqroute.io.tables.delimited import read_delimited
from pyqroute.io.text.json_text import is_json, parse_json_lines
from pyqroute.io.text.markdown_text import unfenced
from pyqroute.io.text.wording import listed, shown
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network


class Content(Enum):
    """What a format's two functions are given."""

    SHEETS = auto()
    """A `Table` for each sheet of a workbook."""
    JSON = auto()
    """Parsed JSON."""
    XML = auto()
    """The root element."""
    TEXT = auto()
    """Any other text. What no format recognises is read as a table."""


FORMATS = {
    "gnpy_workbook": Content.SHEETS,
    "workbook": Content.SHEETS,
    "saved_solution": Content.JSON,
    "gnpy": Content.JSON,
    "sequence": Content.JSON,
    "geojson": Content.JSON,
    "ofds": Content.JSON,
    "cytoscape": Content.JSON,
    "node_link": Content.JSON,
    "json_table": Content.JSON,
    "adjacency": Content.JSON,
    "graphml": Content.XML,
    "gexf": Content.XML,
    "sndlib_xml": Content.XML,
    "sndlib": Content.TEXT,
    "dot": Content.TEXT,
    "gml": Content.TEXT,
    "repetita": Content.TEXT,
    "networkx_edge_list": Content.TEXT,
}
"""The modules of `io.formats`. The first that recognises a file reads it. Each is imported in its turn."""

# A table may begin with a node called "<b>", so one bracket is not enough.
_XML = re.compile(
    r"\s*+<(?:[?!]|(?:\w++:)?(?:graphml|gexf|network)\b|[^<>\n]*+>\s*+<|[^<>]*xmlns)", re.IGNORECASE
)


def read_file(data: bytes) -> Draft | Network:
    """What a network file states; the network itself if it is a saved solution."""
    if is_archive(data):
        from pyqroute.io.tables.workbooks import read_sheets

        found = _read(Content.SHEETS, read_sheets(data))
        assert found is not None, "The last format of workbooks takes any."
        return found
    text = decode(data)
    block = unfenced(text.content)
    try:
        found = read_structured(block.content) or read_table(read_delimited(block.content, width=3))
    except InputError as error:
        raise InputError(" ".join([str(error), *text.notes])) from None
    if isinstance(found, Draft):
        found.notes += text.notes + block.notes
        found.remarks += block.prose
    return found


def read_structured(text: str) -> Draft | Network | None:
    """What a text in any format but a table states; None if it can only be a table."""
    if is_json(text):
        return read_document(parse_json_lines(text))
    if not _XML.match(text):
        return _read(Content.TEXT, text)
    from pyqroute.io.text.xml_text import parse_xml

    root = parse_xml(text)
    if found := _read(Content.XML, root):
        return found
    remedy = "convert it to GeoJSON" if root.tag in ("kml", "osm", "gpx") else "give GraphML, GEXF or SNDlib"
    raise InputError(f"It is XML with the root {shown(root.tag)}; {remedy}.")


def read_document(data: object) -> Draft | Network:
    """What parsed JSON states, perhaps inside one wrapper such as {"graph": ...}."""
    if found := _read(Content.JSON, data):
        return found
    values = data.values() if isinstance(data, Mapping) else ()
    inner = [value for value in values if isinstance(value, Mapping | list) and _format(Content.JSON, value)]
    if len(inner) == 1 and (found := _read(Content.JSON, inner[0])):
        return found
    keys = (
        f"has the keys {listed(map(shown, data), 6)}" if isinstance(data, Mapping) and data else "has no keys"
    )
    raise InputError(
        f"It is JSON of no known format, and {keys}. Give a list of links with source, target and length_km, "
        "'nodes' with 'links' or 'edges', GeoJSON, or another of the formats in the manual."
    )


def _format(kind: Content, content: object) -> Any:
    modules = (import_module(f"pyqroute.io.formats.{name}") for name in FORMATS if FORMATS[name] is kind)
    return next((module for module in modules if module.recognises(content)), None)


def _read(kind: Content, content: object) -> Draft | Network | None:
    module = _format(kind, content)
    found: Draft | Network | None = module and module.read(content)
    return found
