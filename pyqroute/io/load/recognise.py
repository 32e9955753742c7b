"""Telling a file's format from its content."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from pyqroute.io.drafts.draft import Draft
from pyqroute.io.layouts.any_table import LINKS, read_table
from pyqroute.io.tables.sources import Kind, Source, opened, table_in
from pyqroute.io.text.wording import listed, shown
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network

FORMATS = {
    "gnpy_workbook": Kind.SHEETS,
    "workbook": Kind.SHEETS,
    "saved_solution": Kind.DATA,
    "gnpy": Kind.DATA,
    "sequence": Kind.DATA,
    "geojson": Kind.DATA,
    "ofds": Kind.DATA,
    "cytoscape": Kind.DATA,
    "node_link": Kind.DATA,
    "json_table": Kind.DATA,
    "adjacency": Kind.DATA,
    "graphml": Kind.XML,
    "gexf": Kind.XML,
    "kml": Kind.XML,
    "sndlib_xml": Kind.XML,
    "sndlib": Kind.TEXT,
    "dot": Kind.TEXT,
    "gml": Kind.TEXT,
    "repetita": Kind.TEXT,
    "networkx_edge_list": Kind.TEXT,
}
"""The modules of `io.formats`. The first that recognises a file reads it. Each is imported in its turn."""


def read_file(data: bytes) -> Draft | Network:
    """What a network file states; the network itself if it is a saved solution."""
    source = opened(data)
    try:
        found = read_structured(source) or read_table(table_in(source, LINKS, []))
    except InputError as error:
        raise InputError(" ".join([str(error), *source.notes])) from None
    if isinstance(found, Draft):
        found.notes += source.notes
        found.remarks += source.prose
    return found


def read_structured(source: Source) -> Draft | Network | None:
    """What a source in one of the formats states; None if it is text that can only be a table."""
    if source.kind is Kind.DATA:
        return read_document(source.content)
    found = _read(source.kind, source.content)
    if found is None and source.kind is Kind.XML:
        tag = source.content.tag
        remedy = (
            "convert it to GeoJSON or KML" if tag in ("osm", "gpx") else "give GraphML, GEXF, KML or SNDlib"
        )
        raise InputError(f"It is XML with the root {shown(tag)}; {remedy}.")
    return found


def read_document(data: object) -> Draft | Network:
    """What parsed JSON states, perhaps inside one wrapper such as {"graph": ...}."""
    if found := _read(Kind.DATA, data):
        return found
    values = data.values() if isinstance(data, Mapping) else ()
    inner = [value for value in values if isinstance(value, Mapping | list) and _format(Kind.DATA, value)]
    if len(inner) == 1 and (found := _read(Kind.DATA, inner[0])):
        return found
    keys = (
        f"has the keys {listed(map(shown, data), 6)}" if isinstance(data, Mapping) and data else "has no keys"
    )
    raise InputError(
        f"It is JSON of no known format, and {keys}. Give a list of links with source, target and length_km, "
        "'nodes' with 'links' or 'edges', GeoJSON, or another of the formats in the manual."
    )


def _format(kind: Kind, content: object) -> Any:
    modules = (import_module(f"pyqroute.io.formats.{name}") for name in FORMATS if FORMATS[name] is kind)
    return next((module for module in modules if module.recognises(content)), None)


def _read(kind: Kind, content: object) -> Draft | Network | None:
    module = _format(kind, content)
    found: Draft | Network | None = module and module.read(content)
    return found
