"""Projecting latitudes and longitudes, with the map's seam where it cuts least."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_STEPS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60)


class Projection(NamedTuple):
    """An equirectangular projection that is true to scale at the network's middle latitude.

    Attributes:
        seam: The longitude of the left and right edge of the world.
        squeeze: The width of a degree of longitude, where one of latitude is 1.
    """

    seam: float
    squeeze: float

    def point(self, latitude: float, longitude: float) -> complex:
        """Where a place lies on the plane."""
        return complex((longitude - self.seam) % 360 * self.squeeze, -latitude)

    def meridians(self, left: float, right: float, most: float) -> list[tuple[float, str]]:
        """The x and the name of round longitudes between two x."""
        degrees = _round_degrees(left / self.squeeze + self.seam, right / self.squeeze + self.seam, most)
        return [
            ((east - self.seam) * self.squeeze, _named(math.remainder(east, 360), "EW")) for east in degrees
        ]

    def parallels(self, top: float, bottom: float, most: float) -> list[tuple[float, str]]:
        """The y and the name of round latitudes between two y."""
        return [
            (-north, _named(north, "NS")) for north in _round_degrees(max(-bottom, -90), min(-top, 90), most)
        ]


def fit_projection(
    latitudes: Sequence[float], longitudes: Sequence[float], links: Sequence[tuple[float, float]]
) -> Projection:
    """The projection for these places. `links` are pairs of longitudes, joined the short way round."""
    marks = np.unique(np.mod(longitudes, 360))
    gaps = np.diff(marks, append=marks[0] + 360)
    crossings = np.zeros(len(marks))
    for a, b in links:
        west, east = (a, b) if math.remainder(b - a, 360) >= 0 else (b, a)
        first, last = np.searchsorted(marks, np.mod([west, east], 360))
        if first <= last:
            crossings[first:last] += 1
        else:
            crossings[first:] += 1
            crossings[:last] += 1
    widest = int(np.argmax(gaps / (1 + crossings) ** 2))
    middle = (min(latitudes) + max(latitudes)) / 2
    return Projection(float(marks[widest] + gaps[widest] / 2), max(math.cos(math.radians(middle)), 0.2))


def _round_degrees(low: float, high: float, most: float) -> list[float]:
    step = next((step for step in _STEPS if (high - low) / step <= most), 90)
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _named(degrees: float, sides: str) -> str:
    size = round(abs(degrees), 6)
    return f"{size:g}°{'' if size in (0, 180) else sides[degrees < 0]}"
