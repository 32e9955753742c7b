"""SNDlib's native text. It states no lengths: the numbers after a link are capacities and costs."""

import re
from collections.abc import Iterator

from pyqroute.io.drafts.draft import COSTS_NOTE, Draft, LinkRecord, NodeRecord
from pyqroute.io.text.wording import shown
from pyqroute.io.values.fields import id_from_text
from pyqroute.model.errors import InputError

_FIRST_LINE = re.compile(r"\A(?:\s*+#[^\n]*+)*+\s*+\?SNDlib native format([^\n]*+)", re.IGNORECASE)
_SECTION = re.compile(r"(\w++)\s*+\(\s*+(\))?")
_NODE = re.compile(r"([^\s()]++)(?:\s*+\(\s*+(?:([^\s()]+?),?\s++([^\s()]++)\s*+)?\))?")
_PAIR = re.compile(r"[^\s()]++\s*+\(\s*+([^\s()]++)\s++([^\s()]++)\s*+\)[^()]*+(?:\([^()]*+\))?")


def recognises(text: str) -> bool:
    """Whether `text` begins with SNDlib's first line."""
    return _FIRST_LINE.match(text) is not None


def read(text: str) -> Draft:
    """The draft of a file in the native format."""
    first = _FIRST_LINE.match(text)
    kind = re.search(r"type:\s*+(\w+)", first[1].lower()) if first else None
    if kind and kind[1] != "network":
        raise InputError(
            f"It is an SNDlib file of type {shown(kind[1])}, not a network; give the network's file."
        )
    nodes, links, demands = [], [], []
    for section, number, line in _rows(text):
        if section == "NODES" and (node := _NODE.fullmatch(line)):
            nodes.append(NodeRecord(id_from_text(node[1]), {"longitude": node[2], "latitude": node[3]}))
        elif section != "NODES" and (pair := _PAIR.fullmatch(line)):
            source, target = id_from_text(pair[1]), id_from_text(pair[2])
            if section == "LINKS":
                links.append(LinkRecord(source, target, {}, True, f"Line {number}"))
            else:
                values = [value for value in line.partition(")")[2].split()[1:] if value != "UNLIMITED"]
                demands.append(
                    (source, target, dict(zip(("traffic", "max path length"), values, strict=False)))
                )
        else:
            layout = "name ( longitude latitude )" if section == "NODES" else "id ( source target ) ..."
            raise InputError(f"Line {number}: {shown(line)} is no row of {section}; write `{layout}`.")
    return Draft("SNDlib native text", nodes, links, demands=demands, notes=[COSTS_NOTE])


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
