"""The nodes: their names, where they are, and which of them a link's end refers to."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from pyqroute.io.draft import Draft, LinkRecord, NodeRecord
from pyqroute.io.fields import by_plain_name
from pyqroute.io.numbers import Notation, is_blank, number
from pyqroute.io.rules.spellings import confusion_notes, same_nodes
from pyqroute.io.wording import described, listed, shown
from pyqroute.model.elements import Node, NodeId, node_id
from pyqroute.model.errors import InputError

EARTH_RADIUS_KM = 6371.0

_NAMES = ("name", "label", "locationname", "city")
_LATITUDES = ("latitude", "lat")
_LONGITUDES = ("longitude", "lon", "lng", "long")
_DEGREES = Notation(".", ",")  # no angle has a thousands separator


class Sites:
    """The nodes of a draft.

    Attributes:
        nodes: By id, in the file's order.
        pixels: Whether what the file calls latitudes and longitudes cannot be such.
    """

    def __init__(self, draft: Draft, notes: list[str]) -> None:
        records = draft.nodes
        self._aliases: dict[NodeId, NodeId] = {}
        if records is None:
            self._aliases = same_nodes(draft.links, notes)
            records = [NodeRecord(end, {}) for end in dict.fromkeys(self._aliases.values())]
        self.nodes: dict[NodeId, Node] = {}
        unreadable: list[str] = []
        for record in records:
            if record.id in self.nodes:
                raise InputError(f"Two nodes have the id {shown(record.id)}; give each node its own id.")
            self.nodes[record.id] = _node(record, unreadable)
        if unreadable:
            notes.append(
                f"Warning: coordinates that are no decimal degrees are unused: {listed(unreadable, 5)}."
            )
        self._by_text = {str(identity).strip(): identity for identity in self.nodes}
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
        """The node with this id, where 7 matches "7"."""
        end = self._aliases.get(end, end)
        return self.nodes.get(end) or self.nodes.get(self._by_text.get(str(end).strip(), end))

    def ends(self, link: LinkRecord) -> tuple[Node, Node]:
        """The two nodes of a link, which must be declared."""
        source, target = self.find(link.source), self.find(link.target)
        if source is None or target is None:
            missing = link.source if source is None else link.target
            raise InputError(
                f"Link {shown(link.source)} – {shown(link.target)} ends at the undeclared node "
                f"{shown(missing)}; add the node or correct the id."
            )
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


def great_circle_km(a: Node, b: Node) -> float | None:
    """The haversine distance, if both nodes have geographic coordinates."""
    if a.latitude is None or a.longitude is None or b.latitude is None or b.longitude is None:
        return None
    north, east = math.radians(b.latitude - a.latitude), math.radians(b.longitude - a.longitude)
    narrowing = math.cos(math.radians(a.latitude)) * math.cos(math.radians(b.latitude))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))


def typical_detour(spans: Iterable[tuple[Node, Node, float]]) -> float | None:
    """The median ratio of a link's length to the great circle, over the links that have one."""
    ratios = sorted(km / direct for a, b, km in spans if (direct := great_circle_km(a, b)))
    return ratios[len(ratios) // 2] if ratios else None


def _node(record: NodeRecord, unreadable: list[str]) -> Node:
    if not record.attributes:
        return Node(record.id)
    facts = by_plain_name(record.attributes)
    names = (str(node_id(facts[key])).strip() for key in _NAMES if facts.get(key) is not None)
    stated = [
        next((facts[k] for k in keys if not is_blank(facts.get(k))), None)
        for keys in (_LATITUDES, _LONGITUDES)
    ]
    latitude, longitude = map(_coordinate, stated)
    for value, degrees in zip(stated, (latitude, longitude), strict=True):
        if degrees is None and value is not None and str(value).lower() != "nan":
            unreadable.append(f"{shown(value)} at {shown(record.id)}")
    if latitude is None or longitude is None:
        latitude = longitude = None
    repeater = str(facts.get("repeater")).strip().lower() in ("true", "1", "1.0", "yes")
    return Node(record.id, next(filter(None, names), None), latitude, longitude, _position(facts), repeater)


def _coordinate(value: object) -> float | None:
    """A finite number, or None. A link that needs an unusable coordinate is refused later."""
    if value is None:
        return None
    try:
        figure = number(value.removesuffix("°") if isinstance(value, str) else value, "It", _DEGREES)
    except InputError:
        return None
    return figure if math.isfinite(figure) else None


def _position(facts: Mapping[str, Any]) -> tuple[float, float] | None:
    pair = facts.get("position", facts.get("pos", (facts.get("x"), facts.get("y"))))
    if hasattr(pair, "tolist"):
        pair = pair.tolist()
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        return None
    x, y = map(_coordinate, pair)
    return None if x is None or y is None else (x, y)


def _on_the_globe(node: Node) -> bool:
    return abs(node.latitude or 0) <= 90 and abs(node.longitude or 0) <= 180


def _as_drawn(node: Node) -> Node:
    if node.latitude is None or node.longitude is None:
        return node
    return replace(node, latitude=None, longitude=None, position=(node.longitude, node.latitude))


def _as_geographic(node: Node) -> Node:
    if node.position is None:
        return node
    return replace(node, latitude=node.position[1], longitude=node.position[0], position=None)
