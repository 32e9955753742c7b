"""Finding the places near a given one, in time that does not grow with the size of the map."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from pyqroute.io.globe import EARTH_RADIUS_KM, Place

_Point = tuple[float, float, float]


class Nearby:
    """Places in space, sorted into cubes of whichever sizes the questions need."""

    def __init__(self, places: Sequence[Place]) -> None:
        self._points = [_in_space(place) for place in places]
        self._grids: dict[float, dict[tuple[int, ...], list[int]]] = {}

    def within(self, place: Place, km: float) -> list[tuple[float, int]]:
        """The straight distance and the position of each place that is at most `km` from `place`."""
        side = 4.0 ** math.ceil(math.log(min(max(4 * km, 1e-3), 1e5), 4))
        if side not in self._grids:
            self._grids[side] = defaultdict(list)
            for position, point in enumerate(self._points):
                self._grids[side][tuple(int(x // side) for x in point)].append(position)
        centre, reach = _in_space(place), min(km, 2 * EARTH_RADIUS_KM)
        cubes = product(*(range(int((x - reach) // side), int((x + reach) // side) + 1) for x in centre))
        positions = (position for cube in cubes for position in self._grids[side].get(cube, ()))
        return [(gap, i) for i in positions if (gap := math.dist(centre, self._points[i])) <= km]


def _in_space(place: Place) -> _Point:
    north, east = math.radians(place.latitude), math.radians(place.longitude)
    across = EARTH_RADIUS_KM * math.cos(north)
    return across * math.cos(east), across * math.sin(east), EARTH_RADIUS_KM * math.sin(north)
