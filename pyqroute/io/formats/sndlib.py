"""SNDlib's native text and XML. Neither states lengths: the numbers after a link are capacities and costs."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from pyqroute.io.draft import TRAFFIC_NOTE, Draft, LinkRecord, NodeRecord
from pyqroute.io.fields import id_from_text
from pyqroute.io.formats.records import identity
from pyqroute.io.wording import shown
from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError

_FIRST_LINE = re.compile(r"\A(?:\s*+#[^\n]*+)*+\s*+\?SNDlib native format([^\n]*+)", re.IGNORECASE)
_SECTION = re.compile(r"(\w++)\s*+\(\s*+(\))?")
_NODE = re.compile(r"([^\s()]++)(?:\s*+\(\s*+(?:([^\s()]+?),?\s++([^\s()]++)\s*+)?\))?")
_PAIR = re.compile(r"[^\s()]++\s*+\(\s*+([^\s()]++)\s++([^\s()]++)\s*+\)[^()]*+(?:\([^()]*+\))?")
_COSTS_NOTE = "The links' capacities and costs are not lengths, and are unused."


def is_native(text: str) -> bool:
    """Whether `text` begins with SNDlib's first line."""
    return _FIRST_LINE.match(text) is not None


def read_native(text: str) -> Draft:
    """The draft of a file in the native format."""
    first = _FIRST_LINE.match(text)
    kind = re.search(r"type:\s*+(\w+)", first[1].lower()) if first else None
    if kind and kind[1] != "network":
        raise not_a_network(kind[1])
    nodes, links, demands = [], [], []
    for section, number, line in _rows(text):
        if section == "NODES" and (node := _NODE.fullmatch(line)):
            nodes.append(NodeRecord(id_from_text(node[1]), {"longitude": node[2], "latitude": node[3]}))
        elif section != "NODES" and (pair := _PAIR.fullmatch(line)):
            source, target = id_from_text(pair[1]), id_from_text(pair[2])
            if section == "LINKS":
                links.append(LinkRecord(source, target, {}, True, f"Line {number}"))
            else:
                demands.append(Demand(source, target))
        else:
            layout = "name ( longitude latitude )" if section == "NODES" else "id ( source target ) ..."
            raise InputError(f"Line {number}: {shown(line)} is no row of {section}; write `{layout}`.")
    return _draft("SNDlib native text", nodes, links, demands)


def read_xml(root: Element) -> Draft:
    """The draft of a `network` element."""
    declared = root.find("networkstructure/nodes")
    if declared is None:
        raise InputError("It has no networkStructure with nodes; give an SNDlib network file.")
    pixels = declared.get("coordinatestype", "").strip().lower() == "pixel"
    east, north = ("x", "y") if pixels else ("longitude", "latitude")
    nodes = [
        NodeRecord(
            id_from_text(str(identity(node.attrib, "id", f"Node {number}"))),
            {east: node.findtext("coordinates/x"), north: node.findtext("coordinates/y")},
        )
        for number, node in enumerate(declared.findall("node"), 1)
    ]
    links = [LinkRecord(*_ends(link), {}, True) for link in root.findall("networkstructure/links/link")]
    demands = [Demand(*_ends(demand)) for demand in root.findall("demands/demand")]
    draft = _draft("SNDlib XML", nodes, links, demands)
    draft.pixels = pixels
    return draft


def not_a_network(kind: str) -> InputError:
    """The refusal of SNDlib's other kinds of file."""
    return InputError(f"It is an SNDlib file of type {shown(kind)}, not a network; give the network's file.")


def _rows(text: str) -> Iterator[tuple[str, int, str]]:
    """The section, line number and text of each node, link and demand."""
    section, depth = "", 0
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.partition("#")[0].strip()
        if not line or (not section and line.startswith("?")):
            continue
        if depth == 0:
            opening = _SECTION.fullmatch(line)
            if not opening:
                raise InputError(
                    f"Line {number}: {shown(line)} is in no section; check the brackets above it."
                )
            section, depth = opening[1].upper(), 0 if opening[2] else 1
        elif line == ")":
            depth -= 1
        elif section in ("NODES", "LINKS", "DEMANDS"):
            yield section, number, line
        elif section != "META":  # whose free text need not balance its brackets
            depth = max(0, depth + line.count("(") - line.count(")"))
    if depth:
        raise InputError(
            f"It ends inside the section {shown(section)}; it may be cut short, so copy it again."
        )


def _ends(element: Element) -> tuple[NodeId, NodeId]:
    item = f"The {element.tag} {shown(element.get('id'))}"
    texts = {end: (element.findtext(end) or "").strip() for end in ("source", "target")}
    source, target = (id_from_text(str(identity(texts, end, item))) for end in texts)
    return source, target


def _draft(name: str, nodes: list[NodeRecord], links: list[LinkRecord], demands: list[Demand]) -> Draft:
    notes = [_COSTS_NOTE, TRAFFIC_NOTE] if demands else [_COSTS_NOTE]
    return Draft(name, nodes, links, demands=demands, notes=notes)
