"""The marks of the demands that cannot be served."""

import cmath
import math
from collections import Counter

from pyqroute.report import style
from pyqroute.report.digest import Digest
from pyqroute.report.map.gauge import Gauge
from pyqroute.report.map.ground import Ground
from pyqroute.report.map.shapes import Group, Line

MOST_ARCS = 20
"""With more demands left out than this, their arcs would hide the network."""

RING_ROOM = 3.4
"""How far a ring reaches beyond its node's disc."""

_BOW = 0.12
_STEPS = 16


def arcs(digest: Digest, ground: Ground) -> list[Group]:
    """A dashed arc between the ends of each, unless they are many. It is bowed, so as to hide no link."""
    if len(digest.left_out_ends) > MOST_ARCS:
        return []
    groups, seen = [], Counter[frozenset[int]]()
    width = 1.1 if len(digest.left_out_ends) <= 5 else 0.65
    for index, ends in enumerate(digest.left_out_ends):
        start, end = (ground.places[site] for site in sorted(ends))
        seen[frozenset(ends)] += 1
        bow = 4j * _BOW * math.sqrt(seen[frozenset(ends)])
        middle = (start + end) / 2
        # It bows towards the middle of the page, where it cannot leave the map.
        if ((ground.size / 2 - middle) * (end - start).conjugate()).imag < 0:
            bow = -bow
        shares = (step / _STEPS for step in range(_STEPS + 1))
        points = [start + (end - start) * (t + bow * t * (1 - t)) for t in shares]
        groups.append(Group(index, [Line(points, style.FAILURE, width, dashed=True)]))
    return groups


def rings(digest: Digest, ground: Ground, gauge: Gauge) -> list[Group]:
    """Round each node at which some end, a ring that is filled by their share of the node's demands."""
    served = Counter(end for ends in digest.solution.problem.ends for end in ends)
    lacking = Counter(end for ends in digest.left_out_ends for end in ends)
    return [
        Group(site, ring(ground.places[site], gauge.radii[site] + 2.3, count / (count + served[site])))
        for site, count in lacking.items()
    ]


def ring(centre: complex, radius: float, share: float) -> list[Line]:
    """A pale ring, of which this share is dark, clockwise from the top."""

    def arc(part: float) -> list[complex]:
        turns = (part * step / (2 * _STEPS) for step in range(2 * _STEPS + 1))
        return [centre + cmath.rect(radius, math.tau * (turn - 0.25)) for turn in turns]

    return [Line(arc(1), style.faded(style.FAILURE), 2.2), Line(arc(share), style.FAILURE, 2.2)]
