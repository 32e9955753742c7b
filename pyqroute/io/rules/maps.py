"""From the lines of a map to links between nodes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, pairwise

from pyqroute.io.drafts.draft import Draft, LineRecord, LinkRecord, NodeRecord
from pyqroute.io.rules.junctions import Junctions, Piece
from pyqroute.io.rules.named_ends import NamedEnds
from pyqroute.io.rules.options import JOIN_OPTION, MERGE_OPTION, Options
from pyqroute.io.text.wording import counted, listed, shown
from pyqroute.io.values.globe import Place, along_km, distance_km
from pyqroute.io.values.stretches import chains
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError

_PROJECTED = (
    "Its coordinates are not degrees of longitude and latitude, in that order; "
    "export the map in WGS 84 (EPSG:4326), or give each line a source, a target and a length_km."
)
_NEAR_MISS = 10


def with_lines_as_links(draft: Draft, options: Options) -> Draft:
    """`draft` with links for its lines. Lines with an unnamed end are joined where they meet."""
    notes, within_m = list(draft.notes), options.join_within_m
    if not all(place.on_the_globe for line in draft.lines for part in line.parts for place in part):
        if not all(map(_is_named, draft.lines)):
            raise InputError(_PROJECTED)
        draft = replace(draft, lines=[line._replace(parts=[]) for line in draft.lines], no_lengths=_PROJECTED)
        notes.append("The lines give no lengths, since their coordinates are not on the globe.")
    sites = NamedEnds(draft, within_m / 1000, notes)
    nodes = [_placed(record, sites.places.get(record.id)) for record in sites.records]
    links = [
        _link(line, line.source, line.target, sum(map(along_km, line.parts)) if line.parts else None)
        for line in sites.lines
        if line.source is not None and line.target is not None
    ]
    if loose := [line for line in sites.lines if not _is_named(line)]:
        joined = _Joined(loose, sites.places, {node.id for node in nodes}, within_m)
        if sites.has_points or options.merge_joints:
            joined.merge_joints(forks_are_users=not sites.has_points)
        nodes, links, notes = nodes + joined.nodes, links + joined.links, notes + joined.notes()
        draft = replace(draft, joints=joined.merged)
    degrees = Counter(end for link in links for end in (link.source, link.target))
    unmarked = [shown(site.id) for site in sites.records[len(draft.nodes or ()) :] if degrees[site.id] == 2]
    if unmarked and sites.has_points:
        notes.append(
            f"Warning: two lines meet alone at {listed(unmarked, 5)}, which no point marks. Each acts as a "
            "repeater; if it is a splice, leave those ends of the lines unnamed."
        )
    return replace(draft, nodes=nodes, links=draft.links + links, lines=[], notes=notes)


class _Joined:
    """The links of the lines that have an unnamed end, and the junctions that they add to the sites."""

    def __init__(
        self, lines: Sequence[LineRecord], sites: dict[NodeId, Place], ids: set[NodeId], within_m: float
    ) -> None:
        self._within_m, self._site_count = within_m, len(sites)
        self._positions: dict[NodeId, int] = {site: i for i, site in enumerate(sites)}
        self._places = list(sites.values())
        pieces = [list(self._pieces(line)) for line in lines]
        self._junctions = Junctions(
            self._places, len(sites), [p for own in pieces for p in own], within_m / 1000
        )
        self._ids: dict[int, NodeId] = dict(enumerate(sites))
        self._unused_ids = (name for number in count(1) if (name := f"J{number}") not in ids)
        self._pairs: list[tuple[int, int]] = []
        self._drawings: list[object] = []
        self._cut = self._repeated = 0
        self._forks: list[NodeId] = []
        self.merged: frozenset[NodeId] = frozenset()
        self.nodes: list[NodeRecord] = []
        self.links: list[LinkRecord] = []
        for line, own in zip(lines, pieces, strict=True):
            self._add_links(line, own)
        # A line that is drawn twice counts once, so that it cannot make a fork of a joint.
        drawn = dict(zip(self._drawings, self._pairs, strict=True))
        degrees = Counter(self._ids[end] for a, b in drawn.values() if a != b for end in (a, b))
        self._degrees = {node.id: degrees[node.id] for node in self.nodes}

    def merge_joints(self, forks_are_users: bool) -> None:
        """Marks the junctions where two lines meet alone, so that the rules make one link of them."""
        links = [link for link in self.links if link.source != link.target]
        joints = {node for node, degree in self._degrees.items() if degree == 2}
        kept: dict[object, LinkRecord] = {}
        for position, (drawing, link) in enumerate(zip(self._drawings, self.links, strict=True)):
            at_joint = not joints.isdisjoint((link.source, link.target))
            if not (at_joint and link.source == link.target):
                kept.setdefault(drawing if at_joint else position, link)
        self.links = list(kept.values())
        self._repeated = len(links) - sum(link.source != link.target for link in self.links)
        strung = chains([(link.source, link.target) for link in self.links], joints)
        self.merged = frozenset(joints - {end for chain in strung for end in (chain.source, chain.target)})
        if not forks_are_users:
            self._forks = [
                node for node, degree in self._degrees.items() if degree > 1 and node not in self.merged
            ]
            forks = set(self._forks)
            self.nodes = [
                n._replace(attributes={**n.attributes, "repeater": n.id in forks}) for n in self.nodes
            ]

    def notes(self) -> list[str]:
        """How the lines were joined, and a warning on loose ends that nearly meet."""
        notes = [
            f"Lines with no named ends were joined where they end within {self._within_m:g} m of a point or "
            f"of another line; lines that only cross were not. {JOIN_OPTION} sets that distance."
        ]
        if added := [shown(node.id) for node in self.nodes if node.id not in self.merged]:
            notes.append(
                f"Added {counted(len(added), 'node')} where lines end at no point: {listed(added, 3)}."
            )
        if self.merged:
            notes.append(
                f"Made one link of two lines at {counted(len(self.merged), 'joint')}, where they meet alone "
                "at no point. Put a point wherever a repeater may stand."
            )
        elif joints := [shown(node) for node, degree in self._degrees.items() if degree == 2]:
            notes.append(
                f"Warning: at {counted(len(joints), 'joint')} two lines meet alone, and each acts as a "
                f"repeater, which raises the rates: {listed(joints, 3)}. If they are splices, use "
                f"{MERGE_OPTION}, or mark the sites with points."
            )
        if self._forks:
            forks = listed(map(shown, self._forks), 3)
            notes.append(f"Where lines fork at no point, the node swaps but is no user: {forks}.")
        if self._repeated:
            notes.append(f"Warning: {counted(self._repeated, 'piece')} of cable drawn again is unused.")
        if self._cut:
            notes.append(
                f"Cut {counted(self._cut, 'line')} at nodes along them, sharing any stated length and loss."
            )
        degrees = Counter(end for pair in self._pairs for end in pair)
        reach_km = _NEAR_MISS * max(self._within_m, 1) / 1000
        misses = [
            f"{shown(self._ids[end])} is {1000 * miss[0]:.0f} m from {shown(self._ids[miss[1]])}"
            for pair in self._pairs
            for end, other in (pair, pair[::-1])
            if end >= self._site_count and degrees[end] == 1
            if (miss := self._junctions.nearest_other(end, reach_km, other))
        ]
        if misses:
            notes.append(
                f"Warning: some lines nearly meet: {listed(misses, 5)}. To join them, raise {JOIN_OPTION}."
            )
        return notes

    def _pieces(self, line: LineRecord) -> Iterator[Piece]:
        if not line.parts:
            raise InputError(f"{line.place} has neither a line nor two named ends; give it one or the other.")
        runs = _runs(line.parts, self._within_m / 1000)
        for number, run in enumerate(runs, 1):
            start = self._position(line.source if number == 1 else None, run[0])
            yield Piece(start, self._position(line.target if number == len(runs) else None, run[-1]), run)

    def _position(self, site: NodeId | None, place: Place) -> int:
        key = ("end", place) if site is None else site
        if key not in self._positions:
            self._positions[key] = len(self._places)
            self._places.append(place)
        return self._positions[key]

    def _add_links(self, line: LineRecord, pieces: Sequence[Piece]) -> None:
        steps = [
            (shape, *step)
            for piece in pieces
            for shape in [frozenset(piece.line)]
            for step in pairwise(self._junctions.stops(piece))
        ]
        self._cut += len(steps) > len(pieces)
        whole_km = sum(end_km - start_km for _, (start_km, _), (end_km, _) in steps)
        for shape, (start_km, a), (end_km, b) in steps:
            km = end_km - start_km
            link = _link(line, self._id(a), self._id(b), km)
            self.links.append(link._replace(share=km / whole_km if whole_km else 1 / len(steps)))
            self._pairs.append((a, b))
            self._drawings.append((frozenset((a, b)), shape))

    def _id(self, position: int) -> NodeId:
        if position not in self._ids:
            self._ids[position] = next(self._unused_ids)
            self.nodes.append(NodeRecord(self._ids[position], self._places[position]._asdict()))
        return self._ids[position]


def _is_named(line: LineRecord) -> bool:
    return line.source is not None and line.target is not None


def _link(line: LineRecord, source: NodeId, target: NodeId, km: float | None) -> LinkRecord:
    return LinkRecord(source, target, line.attributes, line.one_way, line.place, line_km=km)


def _placed(record: NodeRecord, place: Place | None) -> NodeRecord:
    return record._replace(attributes={**record.attributes, **place._asdict()}) if place else record


def _runs(parts: Sequence[Sequence[Place]], within_km: float) -> list[list[Place]]:
    """The parts of one feature, with each that goes on from the one before it added to that one."""
    runs = [list(parts[0])]
    for part in parts[1:]:
        onward = min(part, part[::-1], key=lambda way: distance_km(runs[-1][-1], way[0]))
        if distance_km(runs[-1][-1], onward[0]) <= within_km:
            runs[-1] += onward
        else:
            runs.append(list(part))
    return runs
