"""Distances on the Earth, taken as a sphere."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

EARTH_RADIUS_KM = 6371.0


class Place(NamedTuple):
    """A point in degrees, in the order of maps."""

    longitude: float
    latitude: float

    @property
    def on_the_globe(self) -> bool:
        """Whether the figures can be degrees at all."""
        return abs(self.latitude) <= 90 and abs(self.longitude) <= 180


def distance_km(a: Place, b: Place) -> float:
    """The great circle, by the haversine formula."""
    north, east = math.radians(b.latitude - a.latitude), math.radians(b.longitude - a.longitude)
    narrowing = math.cos(math.radians(a.latitude)) * math.cos(math.radians(b.latitude))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))


def along_km(line: Sequence[Place]) -> float:
    """The length of a line through these places."""
    return sum(distance_km(a, b) for a, b in pairwise(line))


def between(a: Place, b: Place, share: float) -> Place:
    """The point at this share of the way from `a` to `b`, as a map draws it."""
    return Place(a.longitude + share * _eastward(a, b), a.latitude + share * (b.latitude - a.latitude))


def nearest_between(place: Place, a: Place, b: Place) -> Place:
    """The point closest to `place` on the stretch from `a` to `b`, as a map draws it."""
    narrowing = math.cos(math.radians(place.latitude))
    east, north = _eastward(a, b), b.latitude - a.latitude
    reach = _eastward(a, place) * east * narrowing**2 + (place.latitude - a.latitude) * north
    square = (east * narrowing) ** 2 + north**2
    share = min(1.0, max(0.0, reach / square)) if square else 0.0
    return between(a, b, share)


def _eastward(a: Place, b: Place) -> float:
    """Degrees east from `a` to `b`, the short way round."""
    return math.remainder(b.longitude - a.longitude, 360)
