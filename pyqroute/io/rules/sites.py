"""The nodes: their names, where they are, and which of them a link's end refers to."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from pyqroute.io.drafts.draft import Draft, LinkRecord, NodeRecord
from pyqroute.io.rules.node_facts import node_fields
from pyqroute.io.rules.spellings import confusion_notes, same_nodes
from pyqroute.io.text.wording import described, listed, shown
from pyqroute.io.values.fields import folded
from pyqroute.io.values.globe import Place, distance_km
from pyqroute.model.elements import Node, NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import NODE_PARAMETERS, Hardware, unusual_parameters

_SAME_SITE_KM = 0.1


class Sites:
    """The nodes of a draft.

    Attributes:
        nodes: By id, in the file's order.
        pixels: Whether what the file calls latitudes and longitudes cannot be such.
        disputed: For each node that its links' rows put in two places, what they say.
    """

    def __init__(self, draft: Draft, notes: list[str], hardware: Hardware = Hardware()) -> None:
        records = draft.nodes
        self._aliases: dict[NodeId, NodeId] = {}
        if records is None:
            self._aliases = same_nodes(draft.links, notes)
            records = [NodeRecord(end, {}) for end in dict.fromkeys(self._aliases.values())]
        self.nodes: dict[NodeId, Node] = {}
        self.disputed: dict[NodeId, str] = {}
        self._unreadable: list[str] = []
        usual = unusual_parameters(hardware, NODE_PARAMETERS)
        for record in records:
            if record.id in self.nodes:
                raise InputError(f"Two nodes have the id {shown(record.id)}; give each node its own id.")
            self.nodes[record.id] = Node(record.id, **usual | node_fields(record, self._unreadable))
        self._by_text = {str(identity).strip(): identity for identity in self.nodes}
        self._add_facts(draft.node_facts)
        self._place_ends(draft.links)
        if self._unreadable:
            unreadable = listed(self._unreadable, 5)
            notes.append(f"Warning: coordinates that are no decimal degrees are unused: {unreadable}.")
        if self.disputed:
            notes.append(f"Warning: the first place is used where {listed(self.disputed.values(), 3)}.")
        stray = next((node for node in self.nodes.values() if not _on_the_globe(node)), None)
        self.pixels = draft.pixels or stray is not None
        if stray:
            notes.append(
                f"The coordinates serve only for drawing, since those of {described(stray)} "
                "are not on the globe."
            )
            self.nodes = {identity: _as_drawn(node) for identity, node in self.nodes.items()}
        notes += confusion_notes(list(self.nodes.values()))

    def find(self, end: NodeId) -> Node | None:
        """The node with this id, where 7 matches "7", or else the only one of this name."""
        end = self._aliases.get(end, end)
        if node := self.nodes.get(end) or self.nodes.get(self._by_text.get(str(end).strip(), end)):
            return node
        # A number that is no id is a slip, even if some node has it as a label.
        named = self._by_spelling.get(folded(end), ()) if isinstance(end, str) and not end.isdigit() else ()
        return self.nodes[next(iter(named))] if len(named) == 1 else None

    def ends(self, link: LinkRecord) -> tuple[Node, Node]:
        """The two nodes of a link, which must be declared."""
        source, target = self.find(link.source), self.find(link.target)
        if source is None or target is None:
            missing = self._missing(link.source if source is None else link.target)
            raise InputError(f"Link {shown(link.source)} – {shown(link.target)} ends at {missing}.")
        return source, target

    def adopt_positions(self, spans: Sequence[tuple[NodeId, NodeId, float]]) -> None:
        """Takes drawing positions as [longitude, latitude] if the stated lengths bear that out.

        Only maps gain by this. It happens once all lengths are settled, so a position never gives one.
        """
        if self.pixels or any(node.latitude is not None for node in self.nodes.values()):
            return
        placed = {identity: _as_geographic(node) for identity, node in self.nodes.items()}
        if all(_on_the_globe(node) for node in placed.values()):
            ratio = typical_detour((placed[a], placed[b], km) for a, b, km in spans)
            if ratio is not None and 0.9 < ratio < 3:
                self.nodes = placed

    @cached_property
    def _by_spelling(self) -> dict[str, set[NodeId]]:
        spellings = defaultdict(set)
        for node in self.nodes.values():
            for text in (str(node.id), node.label):
                spellings[folded(text)].add(node.id)
        return spellings

    def _missing(self, end: NodeId) -> str:
        if len(named := self._by_spelling.get(folded(str(end)), ())) > 1:
            return f"{shown(end)}, which names several nodes; use one of {listed(sorted(map(shown, named)))}"
        return f"the undeclared node {shown(end)}; add the node or correct the id"

    def _add_facts(self, records: Sequence[NodeRecord]) -> None:
        changed: dict[NodeId, Node] = {}
        for record in records:
            node = self.find(record.id)
            if node is None:
                raise InputError(f"The table of nodes has a row for {self._missing(record.id)}.")
            if node.id in changed:
                raise InputError(f"The table of nodes has two rows for {described(node)}; keep one.")
            changed[node.id] = replace(node, **node_fields(record, self._unreadable))
        self.nodes.update(changed)
        vars(self).pop("_by_spelling", None)  # the table may have given names

    def _place_ends(self, links: Sequence[LinkRecord]) -> None:
        """Gives nodes that have no coordinates those in their links' rows."""
        first: dict[NodeId, str | None] = {}
        for link in links:
            for end, facts in zip((link.source, link.target), link.end_facts, strict=False):
                node, fields = self.find(end), node_fields(NodeRecord(end, facts), self._unreadable)
                if node is None or not fields:
                    continue
                moved = replace(node, **fields)
                if node.latitude is None:
                    self.nodes[node.id], first[node.id] = moved, link.place
                elif node.id in first and (gap := great_circle_km(node, moved) or 0) > _SAME_SITE_KM:
                    rows = f"{first[node.id]} and {link.place} put {shown(node.id)} {gap:.3g} km apart"
                    self.disputed.setdefault(node.id, rows)


def great_circle_km(a: Node, b: Node) -> float | None:
    """The haversine distance, if both nodes have geographic coordinates."""
    if a.latitude is None or a.longitude is None or b.latitude is None or b.longitude is None:
        return None
    return distance_km(Place(a.longitude, a.latitude), Place(b.longitude, b.latitude))


def typical_detour(spans: Iterable[tuple[Node, Node, float]]) -> float | None:
    """The median ratio of a link's length to the great circle, over the links that have one."""
    ratios = sorted(km / direct for a, b, km in spans if (direct := great_circle_km(a, b)))
    return ratios[len(ratios) // 2] if ratios else None


def _on_the_globe(node: Node) -> bool:
    return Place(node.longitude or 0, node.latitude or 0).on_the_globe


def _as_drawn(node: Node) -> Node:
    if node.latitude is None or node.longitude is None:
        return node
    return replace(node, latitude=None, longitude=None, position=(node.longitude, node.latitude))


def _as_geographic(node: Node) -> Node:
    if node.position is None:
        return node
    return replace(node, latitude=node.position[1], longitude=node.position[0], position=None)
