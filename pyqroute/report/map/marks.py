"""The shapes of the network itself: the grid, links, nodes, routes and repeaters."""

from collections.abc import Sequence

import numpy as np

from pyqroute.report import style
from pyqroute.report.digest import Digest
from pyqroute.report.map.gauge import Gauge
from pyqroute.report.map.ground import Ground, Leg
from pyqroute.report.map.shapes import LEAST_TYPE, Dot, Group, Line, Words
from pyqroute.report.map.strands import Strands
from pyqroute.report.map.view import View

_LEAST_REPEATER_SPACING = 13.0
_LEAST_PICKED_WIDTH = 2.2


def graticule(ground: Ground) -> list[Group]:
    """Faint meridians and parallels, if the map is geographic."""
    if ground.projection is None:
        return []
    size, group = ground.size, Group()
    low, high = ground.to_plane(24 + 8j), ground.to_plane(size - (16 + 16j))
    for x, name in ground.projection.meridians(low.real, high.real, size.real / 75):
        top = ground.to_page(np.array([x + 0j]))[0].real
        group.lines.append(Line([complex(top, 0), complex(top, size.imag - 10)], style.GRID, 0.6))
        group.words.append(Words(complex(top, size.imag - 5), name, LEAST_TYPE, style.FAINT, "middle"))
    for y, name in ground.projection.parallels(low.imag, high.imag, max(size.imag / 75, 2)):
        left = 1j * ground.to_page(np.array([1j * y]))[0].imag
        group.lines.append(Line([left, left + size.real], style.GRID, 0.6))
        group.words.append(Words(left + 2 - 5j, name, LEAST_TYPE, style.FAINT))
    return [group]


def links(digest: Digest, ground: Ground, gauge: Gauge, view: View) -> list[Group]:
    """Hairlines for unused links. The others darken with their load: as a band, or a border to strands."""
    highest = max(fibre.load for fibre in digest.fibres) or 1.0
    groups = []
    for index, fibre in sorted(enumerate(digest.fibres), key=lambda item: item[1].load):
        share, width = fibre.load / highest, gauge.widths[index]
        if not fibre.users:
            coats = [(style.FAINT, 0.5 if view.by_load else min(0.9, 0.4 + gauge.lane / 4))]
        elif view.by_load:
            coats = [(style.load_colour(share), width)]
        else:
            coats = [(style.load_shade(share), width), (style.PAPER, gauge.lane * (fibre.lanes + 0.24))]
        courses = _joined(ground.legs[index])
        groups.append(Group(index, lines=[Line(course, *coat) for coat in coats for course in courses]))
    return groups


def nodes(digest: Digest, ground: Ground, gauge: Gauge, view: View) -> list[Group]:
    """A disc for each site. Where a demand that stands out ends, it is bolder, and among loads filled."""
    ends = {
        digest.routes[demand].stops[end]: colour
        for demand, colour in reversed(view.colours.items())
        for end in (0, -1)
    }
    visited = {stop for route in digest.routes for stop in route.stops}
    plan, groups = digest.solution.plan, []
    equipped = {step.source for step in plan.repeaters if step.source == step.target} if plan else set()
    for site, place in ground.places.items():
        edge, width = (
            (style.INK, 1.3) if site in ends else (style.MUTED if site in visited else style.FAINT, 0.9)
        )
        width *= min(1.0, 0.3 + (gauge.radii[site] / 8 if view.by_load else gauge.lane / 4))
        node = digest.network.nodes[site]
        repeater = node.repeater or node.id in equipped
        if node.id in equipped:
            edge, width = style.PLACED, 2.0
        radius = gauge.radii[site] * (1.3 if repeater else 1)
        disc = Dot(place, radius, style.PAPER if node.swap_success else style.END_ONLY, edge, width, repeater)
        if site in (digest.stations or ()):  # the gauge has made room for it
            disc = disc._replace(radius=gauge.radii[site], edge=style.INK, edge_width=1.1)
            disc = disc._replace(fill=style.PLACED) if node.id in equipped else disc
        elif view.by_load and site in ends:
            disc = disc._replace(fill=ends[site], edge_width=1.0)
        groups.append(Group(site, dots=[disc]))
    return groups


def routes(digest: Digest, ground: Ground, gauge: Gauge, view: View) -> list[Group]:
    """The strands of the demands that stand out, above the faded ones of the others or above the loads."""
    others = [] if view.by_load else [i for i in range(len(digest.routes)) if i not in view.colours]
    colours = {demand: style.faded(style.demand_colour(demand)) for demand in others} | view.colours
    strands, lane = Strands(digest, ground, gauge, colours), gauge.lane
    casings, groups = [], []
    for demand, colour in colours.items():
        pieces, width = strands.strand(demand), (0.76 if lane > 1.2 else 0.88) * lane
        if others and demand in view.colours:
            width = max(width, _LEAST_PICKED_WIDTH)
        group = Group(demand, [Line(points, colour, width) for points in pieces])
        if view.by_load:
            casings.append(Group(demand, [Line(points, style.PAPER, width + 1.6) for points in pieces]))
        else:
            radius, tips = max(0.87 * width, 1.2), (pieces[0][0], pieces[-1][-1])
            group.dots = [Dot(tip, radius, colour, style.PAPER, radius / 5) for tip in tips]
        groups.append(group)
    return [*casings, *groups]


def repeaters(digest: Digest, ground: Ground, gauge: Gauge) -> list[Group]:
    """Diamonds along each chain: one for each repeater, or fewer where they would crowd."""
    plan = digest.solution.plan
    placed = {digest.fibre_between(step.source, step.target) for step in plan.repeaters} if plan else set()
    groups = []
    for index, fibre in enumerate(digest.fibres):
        if len(fibre.links) == 1:
            continue
        legs = ground.legs[index]
        if index in ground.winding and len(legs) == len(fibre.links):
            lengths = [abs(end - start) for start, end in legs]
        else:
            lengths = [digest.network.links[link].length_km + 1e-9 for link in fibre.links]
        shares = np.cumsum(lengths)[:-1] / (sum(lengths) or 1)
        most = max(int(sum(abs(end - start) for start, end in legs) / _LEAST_REPEATER_SPACING) - 1, 1)
        if len(shares) > most:
            shares = np.linspace(0, 1, most // 2 + 3)[1:-1]
        radius = min(1.2 + gauge.lane / 2, 2.9)
        if index in placed:
            mark = Dot(0j, radius + 2.2, style.PLACED, style.PAPER, 0.9, diamond=True)
        elif fibre.users:
            mark = Dot(0j, radius, style.PAPER, style.INK, 0.55, diamond=True)
        else:
            mark = Dot(0j, 0.75 * radius, style.PAPER, style.FAINT, 0.55, diamond=True)
        groups.append(Group(index, dots=[mark._replace(centre=along(legs, share)) for share in shares]))
    return groups


def along(legs: Sequence[Leg], share: float) -> complex:
    """The point at this share of the way over `legs`."""
    left = share * sum(abs(end - start) for start, end in legs)
    for start, end in legs:
        if 0 < left <= abs(end - start):
            return complex(start + (end - start) * left / abs(end - start))
        left -= abs(end - start)
    return legs[0][0]


def _joined(legs: Sequence[Leg]) -> list[list[complex]]:
    courses: list[list[complex]] = []
    for start, end in legs:
        if not courses or courses[-1][-1] != start:
            courses.append([start])
        courses[-1].append(end)
    return courses
