"""Where the nodes and links lie on the page."""

import math
from itertools import pairwise

import numpy as np

from pyqroute.model.elements import Node
from pyqroute.report.digest import Digest
from pyqroute.report.map.geography import Projection, fit_projection
from pyqroute.report.map.layout import Points, bow, fill_in, lay_out, spread, typical_spacing
from pyqroute.report.places import on_earth

Leg = tuple[complex, complex]
"""A straight piece of a link."""

_UNKNOWN = complex(math.nan, math.nan)
_MARGIN = 46 + 30j
_WIDEST_SPACING = 34.0
_LEAST_BEND = 3.0


class Ground:
    """A network fitted to a page: by geography, by its own drawing positions, or else by a layout.

    Attributes:
        projection: None unless the map is geographic.
        notes: What a reader should know about the places.
        size: The page's width + i height. This and the rest are set by `fit`.
        places: The point of each site.
        legs: For each fibre, its pieces from end to end. They break where it leaves by the map's edge.
        winding: The positions of the chains that bend at their repeaters.
        displaced: Whether some node lies visibly off its geographic place.
    """

    def __init__(self, digest: Digest) -> None:
        self._digest = digest
        self.projection: Projection | None = None
        self.notes: list[str] = []
        self._plane = self._locate()
        shown = self._plane[~np.isnan(self._plane)]
        self._corner = complex(shown.real.min(), shown.imag.min())
        self._extent = complex(np.ptp(shown.real), np.ptp(shown.imag))
        self.size = self._origin = 0j
        self._scale = 1.0
        self.places: dict[int, complex] = {}
        self.legs: list[list[Leg]] = []
        self.winding: set[int] = set()
        self.displaced = False

    def natural_size(self, least_width: float = 600) -> complex:
        """A page with the network's shape, and room for its nodes."""
        side = min(max(52 * math.sqrt(len(self._digest.sites)), 440), 1100)
        shape = self._extent.real / self._extent.imag if self._extent.imag else 9
        width = min(max(side * math.sqrt(shape), 0.6 * side), 1.7 * side)
        height = min(max(width / shape if shape else math.inf, 60), 1.25 * side)
        # Where most nodes huddle in a part of the map, the page grows.
        spacing = typical_spacing(self._plane[self._digest.sites]) * self._scale_for(complex(width, height))
        growth = max(1.0, min(_WIDEST_SPACING / spacing, 1.5, 1100 / max(width, height)))
        width, height = growth * width, growth * height
        return complex(max(width + 2 * _MARGIN.real, least_width), height + 2 * _MARGIN.imag)

    def fit(self, size: complex) -> None:
        """Scales the network to a page of this size, and moves apart the nodes that would overlap."""
        margin = complex(min(_MARGIN.real, size.real / 9), min(_MARGIN.imag, size.imag / 9))
        inner, sites = size - 2 * margin, self._digest.sites
        self._scale = self._scale_for(inner)
        self._origin = size / 2 - (self._corner + self._extent / 2) * self._scale
        self.size = size
        exact = self.to_page(self._plane[sites])
        spacing = min(_WIDEST_SPACING, 0.4 * math.sqrt(inner.real * inner.imag / len(sites)))
        moved = spread(exact, spacing, margin * 0.7, size - 1.4 * margin)
        self.places = dict(zip(sites, map(complex, moved), strict=True))
        self.displaced = self.projection is not None and bool(np.abs(moved - exact).max() > _LEAST_BEND)
        self._trace_links(spacing)

    def to_page(self, plane: Points) -> Points:
        """Points of the projection's plane, on the page."""
        return plane * self._scale + self._origin

    def to_plane(self, page: complex) -> complex:
        """A point of the page, on the projection's plane."""
        return (page - self._origin) / self._scale

    def _scale_for(self, size: complex) -> float:
        pairs = ((size.real, self._extent.real), (size.imag, self._extent.imag))
        return min((room / extent for room, extent in pairs if extent > 0), default=1.0)

    def _locate(self) -> Points:
        """A point on the plane for each site, and for each repeater that has its own."""
        digest, nodes = self._digest, self._digest.network.nodes
        index = {site: k for k, site in enumerate(digest.sites)}
        pairs = [(index[fibre.ends[0]], index[fibre.ends[1]]) for fibre in digest.fibres]
        plane = self._by_geography()
        if not _enough(plane[digest.sites]):
            self.projection = None
            plane = np.array([_drawing_position(node) for node in nodes])
        if not _enough(plane[digest.sites]):
            self.notes.append("Schematic: the places are not geographic.")
            plane = np.full(len(nodes), _UNKNOWN)
            lengths = [(*pair, fibre.length_km) for pair, fibre in zip(pairs, digest.fibres, strict=True)]
            plane[digest.sites] = lay_out(len(index), lengths)
        elif missing := int(np.isnan(plane[digest.sites]).sum()):
            self.notes.append(f"Nodes with no place ({missing}) are drawn among their neighbours.")
            plane[digest.sites] = fill_in(plane[digest.sites], pairs)
        return plane

    def _by_geography(self) -> Points:
        network = self._digest.network
        known = {n: place for n, node in enumerate(network.nodes) if (place := on_earth(node))}
        plane = np.full(len(network.nodes), _UNKNOWN)
        if known:
            links = [(known[a][1], known[b][1]) for a, b in network.link_ends if a in known and b in known]
            latitudes, longitudes = zip(*known.values(), strict=True)
            self.projection = fit_projection(latitudes, longitudes, links)
            plane[list(known)] = [self.projection.point(*place) for place in known.values()]
        return plane

    def _trace_links(self, spacing: float) -> None:
        world = 360 * self.projection.squeeze * self._scale if self.projection else math.inf
        fibres, points = self._digest.fibres, np.array(list(self.places.values()))
        index = {site: k for k, site in enumerate(self.places)}
        around: list[list[int]] = [[] for _ in index]
        for a, b in (fibre.ends for fibre in fibres):
            around[index[a]].append(index[b])
            around[index[b]].append(index[a])
        self.legs, self.winding = [], set()
        for position, fibre in enumerate(fibres):
            start, end = (self.places[site] for site in fibre.ends)
            between = _bends(self.to_page(self._plane[list(fibre.nodes)]), world)
            if between:
                self.winding.add(position)
            elif abs(end.real - start.real) <= world / 2:
                # A neighbour of either end needs more room: its link runs beside this one all the way.
                clearances = np.full(len(points), 0.35 * spacing)
                clearances[[k for site in fibre.ends for k in around[index[site]]]] = 0.85 * spacing
                between = bow(start, end, points, clearances)
            self.legs.append(self._legs([start, *between, end], world))

    def _legs(self, stops: list[complex], world: float) -> list[Leg]:
        legs: list[Leg] = []
        for start, end in pairwise(stops):
            if abs(end.real - start.real) <= world / 2 * 1.001:
                legs.append((start, end))
                continue
            leave, enter = (0.0, self.size.real) if start.real < end.real else (self.size.real, 0.0)
            before, after = abs(leave - start.real), abs(enter - end.real)
            y = start.imag + (end.imag - start.imag) * before / (before + after)
            legs += [(start, complex(leave, y)), (complex(enter, y), end)]
        return legs


def _bends(points: Points, world: float) -> list[complex]:
    """The inner points of a chain if they stray from the straight line between its ends, or else none."""
    if len(points) < 3 or np.isnan(points).any():
        return []
    unrolled = points if math.isinf(world) else np.unwrap(points.real, period=world) + 1j * points.imag
    course = unrolled[-1] - unrolled[0]
    aside = (unrolled - unrolled[0]) * np.exp(-1j * np.angle(course))
    return list(map(complex, points[1:-1])) if np.abs(aside.imag).max() > _LEAST_BEND else []


def _enough(points: Points) -> bool:
    """Whether at least half of the points are known, and not all in one spot."""
    known = points[~np.isnan(points)]
    return 2 * len(known) >= len(points) and len(np.unique(known)) > 1


def _drawing_position(node: Node) -> complex:
    if node.position is None or not all(abs(part) < 1e100 for part in node.position):
        return _UNKNOWN
    return complex(node.position[0], -node.position[1])
