"""Where the lines of a map meet: at one another's ends, at sites, and where one ends on another."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from pyqroute.io.rules.nearby import Nearby
from pyqroute.io.rules.options import JOIN_OPTION
from pyqroute.io.values.globe import Place, along_km, distance_km, nearest_between
from pyqroute.model.errors import InputError

_MOST_NEIGHBOURS = 100


class Piece(NamedTuple):
    """An unbroken line. Its ends are positions in a list of places."""

    start: int
    end: int
    line: Sequence[Place]


class _Groups:
    """Sets of positions that can be united. The least position of each stands for it."""

    def __init__(self, size: int) -> None:
        self._leaders = list(range(size))

    def __getitem__(self, member: int) -> int:
        while self._leaders[member] != member:
            self._leaders[member] = self._leaders[self._leaders[member]]
            member = self._leaders[member]
        return member

    def unite(self, a: int, b: int) -> None:
        first, second = sorted((self[a], self[b]))
        self._leaders[second] = first


class Junctions:
    """The places of a map, joined into nodes.

    Args:
        places: The sites, which are never joined to one another, and then the lines' unnamed ends.
    """

    def __init__(
        self, places: Sequence[Place], sites: int, pieces: Sequence[Piece], within_km: float
    ) -> None:
        self._places, self._within_km = places, within_km
        self._nearby = Nearby(places)
        self._nodes = _Groups(len(places))
        # Places that short lines already connect are one neighbourhood. Joining inside it, or cutting a
        # line at each of its nodes, would make shortcuts across fibre that is drawn in small steps.
        self._neighbourhoods = _Groups(len(places))
        slack_km = [math.inf] * len(places)
        for piece in pieces:
            km = along_km(piece.line)
            for end in (piece.start, piece.end):
                slack_km[end] = min(slack_km[end], km / 3)
            if km <= 2 * within_km:
                self._neighbourhoods.unite(piece.start, piece.end)
        for gap, a, b in sorted(self._close_pairs(sites)):
            apart = self._neighbourhoods[a] != self._neighbourhoods[b] or gap <= min(slack_km[a], slack_km[b])
            if apart and max(self._nodes[a], self._nodes[b]) >= sites:
                self._nodes.unite(a, b)
                self._neighbourhoods.unite(a, b)

    def node(self, position: int) -> int:
        """The position of the place that stands for this one's node: its site, if it has one."""
        return self._nodes[position]

    def stops(self, piece: Piece) -> list[tuple[float, int]]:
        """The nodes on a line, its ends included, each with the km along the line at which it lies."""
        own = {self._neighbourhoods[piece.start], self._neighbourhoods[piece.end]}
        passed: dict[int, tuple[float, float, int]] = {}
        km = 0.0
        for a, b in pairwise(piece.line):
            for position in self._nearby.beside(a, b, self._within_km):
                if (group := self._neighbourhoods[position]) not in own:
                    foot = nearest_between(self._places[position], a, b)
                    # The millimetre is for rounding, where a node is exactly on the line.
                    if (gap := distance_km(foot, self._places[position])) <= self._within_km + 1e-6:
                        stop = (gap, km + distance_km(a, foot), self._nodes[position])
                        passed[group] = min(stop, passed.get(group, stop))
            km += distance_km(a, b)
        margin = 2 * self._within_km
        inner = sorted((at, node) for _, at, node in passed.values() if margin < at < km - margin)
        return [(0.0, self._nodes[piece.start]), *inner, (km, self._nodes[piece.end])]

    def nearest_other(self, position: int, within_km: float, but: int) -> tuple[float, int] | None:
        """The distance to the nearest node other than this one and `but`, and that node."""
        found = ((gap, self._nodes[i]) for gap, i in self._nearby.within(self._places[position], within_km))
        return min(((gap, node) for gap, node in found if node not in (position, but)), default=None)

    def _close_pairs(self, sites: int) -> Iterator[tuple[float, int, int]]:
        allowed = _MOST_NEIGHBOURS * (len(self._places) + 1000)
        for b in range(sites, len(self._places)):
            close = self._nearby.within(self._places[b], self._within_km)
            if (allowed := allowed - len(close)) < 0:
                raise InputError(f"Hundreds of its lines end close to one another; lower {JOIN_OPTION}.")
            yield from ((gap, a, b) for gap, a in close if a < b)
