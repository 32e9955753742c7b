"""The shapes of the network itself: the grid, links, nodes, routes and repeaters."""

from collections.abc import Sequence

import numpy as np

from pyqroute.report import style
from pyqroute.report.digest import Digest
from pyqroute.report.map.ground import Ground, Leg
from pyqroute.report.map.shapes import Dot, Group, Line, Words
from pyqroute.report.map.strands import Strands

_LEAST_REPEATER_SPACING = 13.0


def graticule(ground: Ground) -> list[Group]:
    """Faint meridians and parallels, if the map is geographic."""
    if ground.projection is None:
        return []
    size, group = ground.size, Group()
    low, high = ground.to_plane(24 + 8j), ground.to_plane(size - (16 + 16j))
    for x, name in ground.projection.meridians(low.real, high.real, size.real / 75):
        top = ground.to_page(np.array([x + 0j]))[0].real
        group.lines.append(Line([complex(top, 0), complex(top, size.imag - 10)], style.GRID, 0.6))
        group.words.append(Words(complex(top, size.imag - 5), name, 6.5, style.FAINT, "middle"))
    for y, name in ground.projection.parallels(low.imag, high.imag, max(size.imag / 75, 2)):
        left = 1j * ground.to_page(np.array([1j * y]))[0].imag
        group.lines.append(Line([left, left + size.real], style.GRID, 0.6))
        group.words.append(Words(left + 2 - 5j, name, 6.5, style.FAINT))
    return [group]


def links(digest: Digest, ground: Ground, strands: Strands) -> list[Group]:
    """Hairlines for unused links. Along the strands of the others, a border that darkens with the load."""
    highest = max(fibre.load for fibre in digest.fibres) or 1.0
    groups = []
    for index, fibre in sorted(enumerate(digest.fibres), key=lambda item: item[1].load):
        coats = [(style.FAINT, min(0.9, 0.4 + strands.lane / 4))]
        if users := len(fibre.users):
            border = style.load_shade(fibre.load / highest), band_width(strands, users)
            coats = [border, (style.PAPER, strands.lane * (users + 0.24))]
        courses = _joined(ground.legs[index])
        groups.append(Group(index, lines=[Line(course, *coat) for coat in coats for course in courses]))
    return groups


def band_width(strands: Strands, users: int) -> float:
    """How wide a link with this many demands is drawn."""
    return strands.lane * users + min(0.8 * strands.lane + 2, 4.4)


def nodes(digest: Digest, ground: Ground, strands: Strands) -> list[Group]:
    """A disc for each site, outlined more heavily where a demand ends."""
    ends = {route.stops[end] for route in digest.routes for end in (0, -1)}
    visited = {stop for route in digest.routes for stop in route.stops}
    weight = min(1.0, 0.3 + strands.lane / 4)
    groups = []
    for site, place in ground.places.items():
        edge, width = (
            (style.INK, 1.3) if site in ends else (style.MUTED if site in visited else style.FAINT, 0.9)
        )
        repeater = digest.network.nodes[site].repeater
        radius = strands.radii[site] * (1.3 if repeater else 1)
        groups.append(Group(site, dots=[Dot(place, radius, style.PAPER, edge, width * weight, repeater)]))
    return groups


def routes(digest: Digest, strands: Strands) -> list[Group]:
    """A strand for each demand, with a dot at either end."""
    groups = []
    for demand in range(len(digest.routes)):
        colour, pieces = style.demand_colour(demand), strands.strand(demand)
        lines = [
            Line(points, colour, (0.76 if strands.lane > 1.2 else 0.88) * strands.lane) for points in pieces
        ]
        radius = max(0.66 * strands.lane, 1.2)
        tips = [Dot(tip, radius, colour, style.PAPER, radius / 5) for tip in (pieces[0][0], pieces[-1][-1])]
        groups.append(Group(demand, lines, tips))
    return groups


def repeaters(digest: Digest, ground: Ground, strands: Strands) -> list[Group]:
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
        radius = min(1.2 + strands.lane / 2, 2.9)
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
