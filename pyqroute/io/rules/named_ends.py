"""The ends that a map's lines name: which site each name stands for, and where it is."""

from collections import defaultdict
from collections.abc import Sequence

from pyqroute.io.drafts.draft import Draft, LineRecord, LinkRecord, NodeRecord
from pyqroute.io.rules.nearby import Nearby
from pyqroute.io.rules.sites import Sites
from pyqroute.io.rules.spellings import same_nodes
from pyqroute.io.text.wording import listed, shown
from pyqroute.io.values.globe import Place, distance_km
from pyqroute.model.elements import NodeId

_MOST_WITNESSES = 3


class NamedEnds:
    """The sites of a map: its points, and a node for each other name that a line gives to an end.

    Attributes:
        lines: The draft's lines, each with its sites' ids, and drawn from its source to its target.
        has_points: Whether the map marks any site itself.
    """

    def __init__(self, draft: Draft, within_km: float, notes: list[str]) -> None:
        self.records = list(draft.nodes or ())
        sites = Sites(Draft(draft.format, self.records, [], node_facts=draft.node_facts), [])
        self.places = {
            node.id: Place(node.longitude, node.latitude)
            for node in sites.nodes.values()
            if node.longitude is not None and node.latitude is not None
        }
        self.has_points = bool(self.places)
        spellings = same_nodes([_as_link(line) for line in draft.lines if _named(line)], notes)
        ids: dict[NodeId | None, NodeId] = {
            end: node.id if (node := sites.find(end)) else spellings[end] for end in spellings
        }
        lines = [
            line._replace(source=ids.get(line.source), target=ids.get(line.target)) for line in draft.lines
        ]
        self._tips: dict[NodeId | None, list[LineRecord]] = defaultdict(list)
        for line in lines:
            for end in _named(line) if line.parts else ():
                self._tips[end].append(line)
        self.lines = [self._turned(line) if line.parts else line for line in lines]
        self._add_sites(sites, within_km, notes)

    def _turned(self, line: LineRecord) -> LineRecord:
        first, last = _tips(line)
        as_drawn = self._gap(line, line.source, first) + self._gap(line, line.target, last)
        if self._gap(line, line.source, last) + self._gap(line, line.target, first) < as_drawn:
            return line._replace(parts=[part[::-1] for part in line.parts[::-1]])
        return line

    def _gap(self, line: LineRecord, end: NodeId | None, tip: Place) -> float:
        """How far `tip` is from the site `end`, or else from the other lines that name it."""
        if end is not None and end in self.places:
            return distance_km(tip, self.places[end])
        others = (other for other in self._tips[end][:_MOST_WITNESSES] if other is not line)
        return sum(min(distance_km(tip, place) for place in _tips(other)) for other in others)

    def _add_sites(self, sites: Sites, within_km: float, notes: list[str]) -> None:
        """A name that no site has stands for the point where its line ends, or else for a new site there."""
        points = list(self.places)
        nearby = Nearby(list(self.places.values()))
        drawn: dict[NodeId, Place] = {}
        for line in self.lines:
            for end, tip in zip((line.source, line.target), _tips(line) if line.parts else (), strict=False):
                if end is not None:
                    drawn.setdefault(end, tip)
        taken: dict[NodeId | None, NodeId] = {}
        for end in dict.fromkeys(end for line in self.lines for end in _named(line)):
            if end not in sites.nodes and end in drawn and (close := nearby.within(drawn[end], within_km)):
                taken[end] = points[min(close)[1]]
                continue
            if end not in sites.nodes:
                self.records.append(NodeRecord(end, {}))
            if end in drawn:
                self.places.setdefault(end, drawn[end])
        if taken:
            pairs = listed(f"{shown(end)} for {shown(point)}" for end, point in taken.items())
            notes.append(f"Took ends that name no point for the points where they lie: {pairs}.")
            self.lines = [
                line._replace(
                    source=taken.get(line.source, line.source), target=taken.get(line.target, line.target)
                )
                for line in self.lines
            ]


def _named(line: LineRecord) -> Sequence[NodeId]:
    return [end for end in (line.source, line.target) if end is not None]


def _as_link(line: LineRecord) -> LinkRecord:
    ends = _named(line)
    return LinkRecord(ends[0], ends[-1], {})


def _tips(line: LineRecord) -> tuple[Place, Place]:
    return line.parts[0][0], line.parts[-1][-1]
