"""Finding the places near a given one, without looking at the whole map."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from pyqroute.io.values.globe import EARTH_RADIUS_KM, Place, between, distance_km

_CROWD = 100
_LEAST_SIDE_KM = 0.001

_Point = tuple[float, float, float]


class Nearby:
    """Places in space, sorted into cubes of whichever sizes the questions need."""

    def __init__(self, places: Sequence[Place]) -> None:
        self._points = [_in_space(place) for place in places]
        self._grids: dict[float, dict[tuple[int, ...], list[int]]] = {}

    def within(self, place: Place, km: float) -> list[tuple[float, int]]:
        """The straight distance and the position of each place that is at most `km` from `place`."""
        centre = _in_space(place)
        positions = (position for cube in self._cubes(centre, km) for position in cube)
        return [(gap, i) for i in positions if (gap := math.dist(centre, self._points[i])) <= km]

    def beside(self, a: Place, b: Place, km: float) -> set[int]:
        """The positions of all places within `km` of the stretch from `a` to `b`, and of a few others."""
        middle = between(a, b, 0.5)
        half_km = max(distance_km(a, middle), distance_km(middle, b))
        cubes = self._cubes(_in_space(middle), half_km + km)
        if sum(map(len, cubes)) > _CROWD and half_km > 2 * km + _LEAST_SIDE_KM:
            return self.beside(a, middle, km) | self.beside(middle, b, km)
        return {position for _, position in self.within(middle, half_km + km)} if any(cubes) else set()

    def _cubes(self, centre: _Point, km: float) -> list[list[int]]:
        """What is in the cubes, at most eight, that a ball touches."""
        reach = min(km, 2 * EARTH_RADIUS_KM)
        side = 2.0 ** math.ceil(math.log2(max(2 * reach, _LEAST_SIDE_KM)))
        if side not in self._grids:
            self._grids[side] = defaultdict(list)
            for position, point in enumerate(self._points):
                self._grids[side][tuple(int(x // side) for x in point)].append(position)
        corners = product(*(range(int((x - reach) // side), int((x + reach) // side) + 1) for x in centre))
        return [self._grids[side].get(corner, []) for corner in corners]


def _in_space(place: Place) -> _Point:
    north, east = math.radians(place.latitude), math.radians(place.longitude)
    across = EARTH_RADIUS_KM * math.cos(north)
    return across * math.cos(east), across * math.sin(east), EARTH_RADIUS_KM * math.sin(north)
