"""Graphviz's DOT, as people, networkx and Graphviz write it.

pydot is not used: its parser takes milliseconds for each edge, and leaves defaults and quotes to its caller.
"""

import re
from collections.abc import Mapping
from itertools import pairwise, product

from pyqroute.io.disk.limits import check_cells, check_nesting, check_rows
from pyqroute.io.drafts.draft import Draft, LinkRecord, NodeRecord, Weights
from pyqroute.io.drafts.graph_facts import with_graph_facts
from pyqroute.io.text.dot_text import QUOTED, SKIPPED, Token, tokens
from pyqroute.io.text.wording import shown
from pyqroute.io.values.fields import UNIT_SPELLINGS, by_plain_name, id_from_text, length_field
from pyqroute.io.values.numbers import is_numeric, written_unit
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError

_START = re.compile(
    rf"{SKIPPED}(?:strict\b{SKIPPED})?(?:di)?graph\b{SKIPPED}(?:(?:{QUOTED}|[\w.-]++){SKIPPED})?\{{",
    re.IGNORECASE | re.DOTALL,
)

_Attributes = dict[str, str]


def recognises(text: str) -> bool:
    """It begins as `graph name {` or `digraph name {` does."""
    return _START.match(text) is not None


def read(text: str) -> Draft:
    """The draft of a DOT file."""
    graph = _Parser(text)
    nodes = [NodeRecord(node, _node_facts(node, own)) for node, own in graph.nodes.items()]
    draft = Draft("DOT", nodes, graph.links, weights=Weights.ANYTHING)
    keys = {key for link in graph.links for key in link.attributes}
    if not any((field := length_field(key)) and not field.guess for key in keys - {"len"}):
        _find_lengths(draft, keys)
    elif "len" in keys:
        draft.links = [link._replace(attributes=_renamed(link.attributes, "len")) for link in draft.links]
    return with_graph_facts(draft, {"name": graph.name} | by_plain_name(graph.facts))


def _find_lengths(draft: Draft, keys: set[str]) -> None:
    """A label such as "28 km" is a length. A bare number there, or the layout's `len`, is like a weight."""
    labels = [label for link in draft.links if (label := link.attributes.get("label"))]
    if labels and all(written_unit(label).lower() in UNIT_SPELLINGS for label in labels):
        draft.length_key = "label"
    elif "weight" not in keys:
        draft.guessed_key = "label" if labels and all(map(is_numeric, labels)) else "len"
    if "len" in keys and draft.guessed_key != "len":
        draft.links = [link._replace(attributes=_renamed(link.attributes, "len")) for link in draft.links]


def _renamed(attributes: Mapping[str, str], key: str) -> _Attributes:
    return {f"{name} (for layout)" if name == key else name: value for name, value in attributes.items()}


def _node_facts(node: NodeId, own: _Attributes) -> dict[str, object]:
    facts: dict[str, object] = dict(own)
    if "label" in own:
        label = re.sub(r"\\[nlr]", " ", own["label"].replace("\\N", str(node)))
        facts["label"] = None if label == str(node) else label
    if "pos" in own:
        facts["pos"] = [part.strip() for part in own["pos"].strip("()[]!").split(",")]
    return facts


class _Parser:
    """Reads one graph by recursive descent, after Graphviz's grammar."""

    def __init__(self, text: str) -> None:
        self.nodes: dict[NodeId, _Attributes] = {}
        self.links: list[LinkRecord] = []
        self.facts: _Attributes = {}
        self._tokens = tokens(text)
        self._next = next(self._tokens)
        self._only_edges: dict[object, _Attributes] = {}
        self._strict = self._accept("strict")
        self._directed = self._take("graph", "digraph").kind == "digraph"
        self.name = self._text() if self._next.kind == "id" else None
        self._block({}, {}, 1)
        self._accept(";")
        if self._next.kind != "end":
            raise InputError(f"Line {self._next.line}: it goes on after its graph; keep exactly one graph.")

    def _take(self, *kinds: str) -> Token:
        token = self._next
        if token.kind not in kinds:
            wanted = " or ".join("a name" if kind == "id" else repr(kind) for kind in kinds)
            found = "the end of the file" if token.kind == "end" else shown(token.text)
            raise InputError(
                f"Line {token.line}: it is not valid DOT, with {found} in place of {wanted}; "
                "check the brackets and quotes there."
            )
        self._next = next(self._tokens)
        return token

    def _accept(self, *kinds: str) -> bool:
        return self._next.kind in kinds and bool(self._take(*kinds))

    def _text(self) -> str:
        parts = [self._take("id").text]
        while self._accept("+"):
            parts.append(self._take("id").text)
        return "".join(parts)

    def _attributes(self) -> _Attributes:
        found = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._text()
                found[key] = self._text() if self._accept("=") else "true"
                self._accept(",", ";")
        return found

    def _block(self, of_nodes: _Attributes, of_edges: _Attributes, depth: int) -> list[NodeId]:
        """The statements between braces, under the defaults that held before them. Gives their nodes."""
        check_nesting(depth)
        self._take("{")
        defaults = {"node": dict(of_nodes), "edge": dict(of_edges), "graph": self.facts if depth == 1 else {}}
        members: dict[NodeId, None] = {}
        while not self._accept("}"):
            if self._next.kind in defaults:
                defaults[self._take(*defaults).kind].update(self._attributes())
            else:
                members.update(dict.fromkeys(self._statement(defaults, depth)))
            self._accept(";", ",")
        return list(members)

    def _statement(self, defaults: Mapping[str, _Attributes], depth: int) -> list[NodeId]:
        line = self._next.line
        groups = [self._group(defaults, depth)]
        while self._accept("--", "->"):
            groups.append(self._group(defaults, depth))
        own = self._attributes()
        if len(groups) == 1:
            for node in groups[0]:
                self.nodes[node].update(own)
        for sources, targets in pairwise(groups):
            check_rows(edges := len(self.links) + len(sources) * len(targets))
            check_cells(edges * (len(defaults["edge"]) + len(own)))
            for source, target in product(sources, targets):
                self._add_edge(source, target, defaults["edge"], own, line)
        return [node for group in groups for node in group]

    def _group(self, defaults: Mapping[str, _Attributes], depth: int) -> list[NodeId]:
        """A subgraph's nodes, or a list of nodes. None, if it turns out to be `key = value`."""
        if self._accept("subgraph") and self._next.kind == "id":
            self._text()
        if self._next.kind == "{":
            return self._block(defaults["node"], defaults["edge"], depth + 1)
        nodes: list[NodeId] = []
        while True:
            name = self._text()
            if self._accept("="):
                defaults["graph"][name] = self._text()
                return nodes
            while self._accept(":"):  # a port, and a point of the compass
                self._text()
            nodes.append(id_from_text(name))
            self.nodes.setdefault(nodes[-1], dict(defaults["node"]))
            if not self._accept(","):
                return nodes

    def _add_edge(self, a: NodeId, b: NodeId, defaults: _Attributes, own: _Attributes, line: int) -> None:
        """In a strict graph, an edge that is named again is the same edge."""
        pair = (a, b) if self._directed else frozenset((a, b))
        if self._strict and pair in self._only_edges:
            self._only_edges[pair].update(own)
            return
        attributes = self._only_edges[pair] = defaults | own
        attributes.pop("key", None)
        self.links.append(LinkRecord(a, b, attributes, self._directed, f"Line {line}"))
