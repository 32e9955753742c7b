"""Telling a file's format from its content."""

import re
from collections.abc import Mapping
from dataclasses import replace

from pyqroute.io.draft import Draft
from pyqroute.io.fields import by_plain_name
from pyqroute.io.files import decode, is_archive
from pyqroute.io.formats import gml, sndlib
from pyqroute.io.formats.edge_list import read_edge_list
from pyqroute.io.formats.gnpy import read_gnpy
from pyqroute.io.formats.graphml import read_graphml
from pyqroute.io.formats.node_link import read_node_link
from pyqroute.io.formats.records import section
from pyqroute.io.formats.sequence import read_sequence
from pyqroute.io.formats.workbook import read_workbook
from pyqroute.io.json_text import parse_json
from pyqroute.io.saved_fields import Field
from pyqroute.io.solutions import read_solution
from pyqroute.io.tables.delimited import read_delimited
from pyqroute.io.tables.workbooks import read_sheets
from pyqroute.io.wording import listed, shown
from pyqroute.io.xml_text import parse_xml
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network

# A table may begin with a node called "<b>" or "[x]", so one bracket is not enough.
_JSON = re.compile(
    r'\s*+(?:(?://|/\*|#|```)[^\n]*+\s*+)*+(?:\{\s*+(?:["\'}/]|\Z|\w++\s*+:)|\[\s*+(?:[\[\]{"]|\Z))'
)
_XML = re.compile(r"\s*+<(?:[?!]|(?:\w++:)?(?:graphml|network)\b|[^<>\n]*+>\s*+<|[^<>]*xmlns)", re.IGNORECASE)


def read_file(data: bytes) -> Draft | Network:
    """What a network file states; the network itself if it is a saved solution."""
    if is_archive(data):
        return read_workbook(read_sheets(data))
    text = decode(data)
    try:
        found = read_structured(text.content) or read_edge_list(read_delimited(text.content, width=3))
    except InputError as error:
        raise InputError(" ".join([str(error), *text.notes])) from None
    if isinstance(found, Draft):
        found.notes += text.notes
    return found


def is_json(text: str) -> bool:
    """Whether `text` begins as a JSON object or list does."""
    return _JSON.match(text) is not None


def read_structured(text: str) -> Draft | Network | None:
    """What a text in any format but a table states; None if it can only be a table."""
    if is_json(text):
        return read_document(parse_json(text))
    if _XML.match(text):
        root = parse_xml(text)
        if root.tag == "graphml":
            return read_graphml(root)
        if root.tag == "network":
            return sndlib.read_xml(root)
        if root.tag in ("model", "solution"):
            raise sndlib.not_a_network(root.tag)
        raise InputError(f"It is XML with the root {shown(root.tag)}; give GraphML or an SNDlib network.")
    if sndlib.is_native(text):
        return sndlib.read_native(text)
    return gml.read_gml(text) if gml.is_gml(text) else None


def read_document(data: object) -> Draft | Network:
    """What parsed JSON states."""
    document = by_plain_name(data) if isinstance(data, Mapping) else {}
    if "formatversion" in document and "problem" in document:
        problem = read_solution(Field(data)).problem
        note = f"Taken with its demands from a saved solution, whose measure was {problem.measure}."
        return replace(problem.network, demands=problem.demands, notes=(*problem.network.notes, note))
    document = section(document, "gnpynetworktopologytopology") or document
    if "elements" in document and "connections" in document:
        return read_gnpy(document)
    if "nodes" in document and ("qchannels" in document or "qconnections" in document):
        return read_sequence(document)
    if "nodes" in document and ("links" in document or "edges" in document):
        return read_node_link(document)
    found = (
        f"has the keys {listed(map(shown, data), 6)}" if isinstance(data, Mapping) and data else "has no keys"
    )
    raise InputError(
        f"It is JSON of no known format, and {found}. Give 'nodes' with 'links' or 'edges' (node-link), "
        "'nodes' with 'qchannels' or 'qconnections' (SeQUeNCe), or 'elements' with 'connections' (GNPy)."
    )
