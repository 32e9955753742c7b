"""Routes as strands that run side by side, as on a metro map."""

import cmath
import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cmp_to_key, partial
from typing import NamedTuple

from pyqroute.report.digest import Digest
from pyqroute.report.map.gauge import Gauge
from pyqroute.report.map.ground import Ground, Leg

_CURVE_STEPS = 6


class _Run(NamedTuple):
    """A demand's way along one leg: `offset` to the right of it, and cut short by `lead` and `tail`."""

    start: complex
    end: complex
    heading: complex
    offset: float
    lead: float
    tail: float


class _Crossing(NamedTuple):
    """A demand on the fibre at this step of its route. It may come back over the same fibre."""

    demand: int
    step: int


class Strands:
    """Gives each of the demands `shown` its own lane on every link that it crosses."""

    def __init__(self, digest: Digest, ground: Ground, gauge: Gauge, shown: Collection[int]) -> None:
        self._digest, self._ground = digest, ground
        self._lane, self._radii = gauge.lane, gauge.radii
        crossings = defaultdict(list)
        for demand in sorted(shown):
            for step, fibre in enumerate(digest.routes[demand].fibres):
                crossings[fibre].append(_Crossing(demand, step))
        self._offsets: dict[_Crossing, float] = {}
        for fibre, lanes in crossings.items():
            lanes.sort(key=cmp_to_key(partial(self._compare, fibre)))
            for place, crossing in enumerate(lanes):
                self._offsets[crossing] = (place - (len(lanes) - 1) / 2) * self._lane

    def strand(self, demand: int) -> list[list[complex]]:
        """The polylines of a demand, from its source to its target: one, unless it crosses the map's edge."""
        runs = self._runs(demand)
        lines: list[list[complex]] = []
        for before, run, after in zip([None, *runs[:-1]], runs, [*runs[1:], None], strict=True):
            # At each corner the strand leaves its lane, and curves over to the next one.
            lead = max(run.lead, _inside_corner(before, run, self._lane))
            tail = max(run.tail, _inside_corner(run, after, self._lane))
            share = min(1.0, 0.9 * abs(run.end - run.start) / (lead + tail))
            first = run.start + run.heading * complex(share * lead, run.offset)
            last = run.end + run.heading * complex(-share * tail, run.offset)
            if before and before.end == run.start:
                lines[-1] += [*_curve(lines[-1][-1], before.heading, first, run.heading), first, last]
            else:
                lines.append([first, last])
        return lines

    def _runs(self, demand: int) -> list[_Run]:
        route, runs = self._digest.routes[demand], []
        for step, fibre in enumerate(route.fibres):
            legs = self._legs_from(route.stops[step], fibre)
            offset = self._offsets[_Crossing(demand, step)] * self._sense(_Crossing(demand, step))
            entry, leaving = (0.85 * self._radii[site] for site in route.stops[step : step + 2])
            cuts = [entry, *[self._lane] * (len(legs) - 1), leaving]
            runs += [_Run(*leg, _heading(leg), offset, *cuts[k : k + 2]) for k, leg in enumerate(legs)]
        return runs

    def _legs_from(self, site: int, fibre: int) -> Sequence[Leg]:
        legs = self._ground.legs[fibre]
        return legs if self._digest.fibres[fibre].nodes[0] == site else [(b, a) for a, b in reversed(legs)]

    def _sense(self, crossing: _Crossing) -> int:
        """1 if the demand crosses the fibre from its first end to its last, and else -1."""
        route, step = self._digest.routes[crossing.demand], crossing.step
        return 1 if route.stops[step] == self._digest.fibres[route.fibres[step]].nodes[0] else -1

    def _compare(self, fibre: int, first: _Crossing, second: _Crossing) -> int:
        """Orders two strands by the side to which they part, so that they need not cross there.

        Looking ahead along the earlier demand first gives the same order on all of a shared stretch.
        """
        if first > second:
            return -self._compare(fibre, second, first)
        sense = self._sense(first)
        for way in (sense, -sense):
            if side := self._parting(fibre, way, first, second):
                return side * way
        return -sense

    def _parting(self, fibre: int, way: int, first: _Crossing, second: _Crossing) -> int:
        """Going `way` along the fibre: 1 if `first` later turns off to the right of `second`, -1 if left."""
        fibres = self._digest.fibres
        site = fibres[fibre].ends[way > 0]
        strides = [way * self._sense(crossing) for crossing in (first, second)]
        ahead = 0
        while True:
            onward, ahead = [], ahead + 1
            for crossing, stride in zip((first, second), strides, strict=True):
                crossed, step = self._digest.routes[crossing.demand].fibres, crossing.step + ahead * stride
                if not 0 <= step < len(crossed):
                    return 0
                onward.append(crossed[step])
            if onward[0] != onward[1]:
                arriving = -_heading(self._legs_from(site, fibre)[0])
                turns = [cmath.phase(_heading(self._legs_from(site, f)[0]) / arriving) for f in onward]
                return 1 if turns[0] > turns[1] else -1
            fibre = onward[0]
            site = sum(fibres[fibre].ends) - site


def _heading(leg: Leg) -> complex:
    return cmath.rect(1, cmath.phase(leg[1] - leg[0]))


def _inside_corner(before: _Run | None, after: _Run | None, lane: float) -> float:
    """How far short of a corner a strand on its inner side must turn, so as not to draw a loop."""
    if before is None or after is None or before.end != after.start:
        return 0.0
    turn = cmath.phase(after.heading / before.heading)
    inward = math.copysign(1, turn) * (before.offset + after.offset) / 2
    return (inward + 0.8 * lane) * min(math.tan(abs(turn) / 2), 3.5)


def _curve(start: complex, leaving: complex, end: complex, arriving: complex) -> list[complex]:
    """The inner points of a cubic Bézier curve with these ends and headings."""
    reach = 0.4 * abs(end - start)
    near, far = start + reach * leaving, end - reach * arriving
    shares = (step / _CURVE_STEPS for step in range(1, _CURVE_STEPS))
    return [(1 - t) ** 3 * start + 3 * t * (1 - t) * ((1 - t) * near + t * far) + t**3 * end for t in shares]
