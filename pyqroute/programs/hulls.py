"""Concave estimators of any measure, as lines, from its values and slopes alone.

The paper's estimators need F to be concave up to one inflection point and convex beyond it. These need only
what the model guarantees: F rises with z, and is concave in t = ln(-z). Between two points F then lies below
its tangent in t, and above its chord in t. Both are convex in z, since ln(-z) is concave.
"""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from pyqroute.model.measures import Measure
from pyqroute.programs.estimators import Floats, Lines, last_holding

_ROUNDING = 1e-9  # each line is moved this far to its safe side
_DEPTH = 25.0  # F is followed down to this many nats below F(0). Beyond that a table is mostly rounding
_TABLE_NOISE = 1e-14  # in the worth, as a share of the greatest


@lru_cache(maxsize=64)
def hull_lines(measure: Measure, estimator: str, tolerance: float, clearance: float, least: float) -> Lines:
    """The "envelope" or the "underestimator" for z from `least` to 0, to within `tolerance`.

    The lines err only on the safe side. They are fine up to `clearance`, as a share of z, from F's pole.
    """
    z = _points(measure, tolerance / 2, max(least, measure.zero * (1 - clearance)))
    if estimator == "envelope":
        return _envelope(measure, z, least)
    return _underestimator(measure, z, tolerance / 2)


def _points(measure: Measure, allowed: float, start: float) -> list[float]:
    """Rising values of z. F is within `allowed` of F(0) at the last, and well followed between them."""
    top = measure.log_worth(0.0)
    if measure.log_worth(start) < top - _DEPTH:
        start = last_holding(lambda z: measure.log_worth(z) < top - _DEPTH, start, 0.0)
    end = start
    while measure.log_worth(end) < top - allowed:
        end /= 2
    points = [start]
    ahead = [end] if end > start else []
    while ahead:
        left, right = points[-1], ahead[-1]
        middle = -math.sqrt(left * right)
        low, high = measure.log_worth(left), measure.log_worth(right)
        above_left, above_right = _tangent(measure, middle, left, right)
        lift = max(above_left - low, above_right - high) - _TABLE_NOISE * math.exp(top - low)
        # A chord in t sags below the chord in z by at most an eighth of its rise times its length.
        sag = (high - low) * math.log(left / right) / 8
        if max(lift, sag) > allowed and left < middle < right:
            ahead.append(middle)
        else:
            points.append(ahead.pop())
    return points


def _tangent(measure: Measure, touching: float, *at: float) -> list[float]:
    """The heights of F's tangent in t."""
    height = measure.log_worth(touching)
    slope = touching * measure.slope(touching)
    return [height + slope * math.log(z / touching) for z in at]


def _envelope(measure: Measure, z: list[float], least: float) -> Lines:
    """The upper hull of the ends of the tangents. A tangent is convex in z, so it stays below that hull."""
    top = measure.log_worth(0.0)
    heights = dict.fromkeys(z, -math.inf) | {z[-1]: top, 0.0: top}
    pieces = [(-math.sqrt(left * right), left, right) for left, right in pairwise(z)]
    if least < z[0]:
        pieces.append((z[0], least, z[0]))
    for touching, *ends in pieces:
        for end, height in zip(ends, _tangent(measure, touching, *ends), strict=True):
            heights[end] = max(heights.get(end, -math.inf), height)
    corners = np.array(sorted(heights))
    rising = np.maximum.accumulate([heights[corner] for corner in corners.tolist()])
    hull = _upper_hull(corners.tolist(), rising.tolist())
    return _through(corners[hull], rising[hull] + _ROUNDING)


def _upper_hull(z: list[float], heights: list[float]) -> list[int]:
    """The positions of the points that the least concave function above them all passes through."""

    def slope(left: int, right: int) -> float:
        return (heights[right] - heights[left]) / (z[right] - z[left])

    hull: list[int] = []
    for point in range(len(z)):
        while len(hull) > 1 and slope(hull[-2], hull[-1]) <= slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    return hull


def _underestimator(measure: Measure, z: list[float], sag: float) -> Lines:
    """Follows the chords, lowered by their `sag`, and goes straight on wherever they bend upwards."""
    limits = [measure.log_worth(point) - sag - _ROUNDING for point in z]
    slopes, intercepts = [math.inf], [0.0]
    for (left, right), limit in zip(pairwise([*z, 0.0]), [*limits[1:], limits[-1]], strict=True):
        height = limits[0] if left == z[0] else slopes[-1] * left + intercepts[-1]
        slope = max((limit - height) / (right - left), 0.0)
        if slope < slopes[-1]:
            slopes.append(slope)
            intercepts.append(height - slope * left)
    return Lines(np.array(slopes[1:]), np.array(intercepts[1:]), z[0])


def _through(z: Floats, heights: Floats) -> Lines:
    slopes = np.diff(heights) / np.diff(z)
    return Lines(slopes, heights[1:] - slopes * z[1:], float(z[0]))
