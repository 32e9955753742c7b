"""GML, as the Internet Topology Zoo and networkx write it.

networkx's own parser is not used: it refuses the repeated labels and edges of most Zoo files.
"""

import html
import re
from typing import Any, TypeAlias

from pyqroute.io.disk.limits import check_nesting
from pyqroute.io.drafts.draft import Draft, LinkRecord, NodeRecord, Weights
from pyqroute.io.drafts.graph_facts import with_graph_facts
from pyqroute.io.text.wording import shown
from pyqroute.io.values.fields import by_plain_name, id_from_text
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError

_TOKEN = re.compile(r'(#[^\n]*+)|("[^"]*+"?)|([\[\]]|[^\s\[\]"]++)')
_ENTITY = re.compile(r"&#?\w{1,10};")
_KEY = re.compile(r"[^\W\d][\w.:-]*+")


class _Block(list[tuple[str, "_Value"]]):
    """The keys and values between two brackets, and the line on which they start."""

    line = 1


_Value: TypeAlias = "str | _Block"


def recognises(text: str) -> bool:
    """Whether `text` has a graph block with a node or an edge block."""
    return all(re.search(rf"\b(?:{key})\s*+\[", text, re.IGNORECASE) for key in ("graph", "node|edge"))


def read(text: str) -> Draft:
    """The draft of a GML file."""
    graphs = _blocks(_parse(text), "graph")
    if len(graphs) != 1:
        raise InputError(f"It holds {len(graphs)} graph blocks; keep exactly one.")
    facts = by_plain_name({key: value for key, value in graphs[0] if isinstance(value, str)})
    nodes, links = [], []
    for block in _blocks(graphs[0], "node"):
        drawing = {key: value for part in _blocks(block, "graphics") for key, value in part if key in "xyXY"}
        nodes.append(NodeRecord(_identity(block, "id"), drawing | _attributes(block)))
    for block in _blocks(graphs[0], "edge"):
        ends = _identity(block, "source"), _identity(block, "target")
        links.append(
            LinkRecord(*ends, _attributes(block), facts.get("directed") == "1", f"Line {block.line}")
        )
    return with_graph_facts(Draft("GML", nodes, links, weights=Weights.ANYTHING), facts)


def _parse(text: str) -> _Block:
    stack = [_Block()]
    key = None
    line, counted_to = 1, 0
    for match in _TOKEN.finditer(text):
        comment, string, word = match.groups()
        if comment:
            continue
        line, counted_to = line + text.count("\n", counted_to, match.start()), match.start()
        if key is None and word == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and word and _KEY.fullmatch(word):
            key = word
        elif key is None or word == "]" or (string and (len(string) < 2 or not string.endswith('"'))):
            wanted = "a key" if key is None else f"the value of {shown(key)}"
            raise InputError(
                f"Line {line}: it is not valid GML, with {shown(match[0])} in place of {wanted}; "
                "check the brackets and quotes there."
            )
        elif word == "[":
            block = _Block()
            block.line = line
            stack[-1].append((key, block))
            stack.append(block)
            check_nesting(len(stack) - 1)
            key = None
        else:
            stack[-1].append(
                (key, word or _ENTITY.sub(lambda entity: html.unescape(entity[0]), string[1:-1]))
            )
            key = None
    if len(stack) > 1 or key is not None:
        raise InputError(
            f"It ends inside the GML block of line {stack[-1].line}; it may be cut short, so copy it again."
        )
    return stack[0]


def _blocks(parent: _Block, name: str) -> list[_Block]:
    found = [value for key, value in parent if key.lower() == name]
    blocks = [value for value in found if isinstance(value, _Block)]
    if len(blocks) < len(found) and name != "graphics":
        raise InputError(f"In the GML block of line {parent.line}, a {name} has no brackets; add them.")
    return blocks


def _identity(block: _Block, name: str) -> NodeId:
    values = [value for key, value in block if key.lower() == name]
    if len(values) != 1 or not isinstance(values[0], str):
        raise InputError(f"Line {block.line}: the block needs exactly one {name!r}; add or remove one.")
    return id_from_text(values[0])


def _attributes(block: _Block) -> dict[str, Any]:
    """The block's data. A key that repeats gives a list, which is how networkx writes one."""
    values: dict[str, list[_Value]] = {}
    for key, value in block:
        if key.lower() not in ("id", "source", "target", "key", "graphics"):
            values.setdefault(key, []).append(value)
    own = {key: found[0] if len(found) == 1 else found for key, found in values.items()}
    return {key: _attributes(value) if isinstance(value, _Block) else value for key, value in own.items()}
