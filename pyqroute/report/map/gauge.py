"""How wide the links and nodes of a map are drawn, in either of its two views."""

import math
from collections import Counter
from collections.abc import Collection
from statistics import median
from typing import NamedTuple

from pyqroute.report.digest import Digest
from pyqroute.report.map.ground import Ground

_WIDEST_LANE, _NARROWEST_LANE = 3.4, 0.5
_WIDEST_BAND, _NARROWEST_BAND = 12.0, 1.1
_PICKED_END = 1.2


class Gauge(NamedTuple):
    """The sizes that a map's shapes and labels agree on.

    Attributes:
        lane: The distance between two neighbouring strands.
        widths: For each fibre, the width of its band, were it in use.
        radii: For each site, the radius of a disc wide enough for what meets there.
    """

    lane: float
    widths: list[float]
    radii: dict[int, float]


def strand_gauge(digest: Digest, ground: Ground) -> Gauge:
    """Room on each link for a lane for each of its demands."""
    reach, crowd = _typical_length(digest, ground), max(fibre.lanes for fibre in digest.fibres)
    lane = max(min(_WIDEST_LANE, reach / 11, min(0.42 * reach, 26) / crowd), _NARROWEST_LANE)
    widths = [lane * fibre.lanes + min(0.8 * lane + 2, 4.4) for fibre in digest.fibres]
    needs = [lane * (0.55 * fibre.lanes + 1.1) for fibre in digest.fibres]
    return Gauge(lane, widths, _radii(digest, reach, needs))


def load_gauge(digest: Digest, ground: Ground, picked: Collection[int]) -> Gauge:
    """Bands that widen with the square root of their demands, so that a link with few still shows."""
    reach, crowd = _typical_length(digest, ground), max(len(fibre.users) for fibre in digest.fibres)
    widest = max(min(reach / 5, _WIDEST_BAND, 3.5 * math.sqrt(crowd)), 3 * _NARROWEST_BAND)
    widths = [max(widest * math.sqrt(len(fibre.users) / crowd), _NARROWEST_BAND) for fibre in digest.fibres]
    strands = Counter(fibre for demand in picked for fibre in digest.routes[demand].fibres)
    lane = max(min(_WIDEST_LANE, 2 * widest / max(strands.values(), default=1)), _NARROWEST_LANE)
    needs = [0.56 * max(width, lane * (strands[index] + 0.7)) for index, width in enumerate(widths)]
    radii = _radii(digest, reach, needs)
    for end in {digest.routes[demand].stops[end] for demand in picked for end in (0, -1)}:
        radii[end] += _PICKED_END
    return Gauge(lane, widths, radii)


def _typical_length(digest: Digest, ground: Ground) -> float:
    return median(
        sum(abs(end - start) for start, end in legs)
        for legs, fibre in zip(ground.legs, digest.fibres, strict=True)
        if fibre.users
    )


def _radii(digest: Digest, reach: float, needs: list[float]) -> dict[int, float]:
    radii = dict.fromkeys(digest.sites, min(max(reach / 18, 1.5), 3.2))
    for fibre, need in zip(digest.fibres, needs, strict=True):
        for end in fibre.ends if fibre.users else ():
            radii[end] = max(radii[end], need)
    for site in digest.stations or ():  # a diamond that shows on both sides of what crosses it
        radii[site] = 1.3 * radii[site] + 3
    return radii
