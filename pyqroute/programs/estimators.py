"""The concave stand-ins for F(z) = ln f(e^z), and their piecewise-linear forms.

F is concave up to its inflection point and convex beyond it. Each estimator follows F up to a
joint and goes straight on from there: the envelope F̂ ≥ F from the knee, whose tangent passes through
(0, F(0)), and the underestimator F̆ ≤ F from the inflection point. For negativity and
log-negativity both are F. Measures of unknown shape get theirs from `hulls`.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyqroute.model.errors import InputError
from pyqroute.model.measures import (
    Measure,
    known_measure,
    log_quality,
    log_quality_curvature,
    log_quality_slope,
    resolved_measure,
)

Floats: TypeAlias = NDArray[np.float64]

CLEARANCE = 1e-4  # the first breakpoint stays this share of z away from F's pole, to keep slopes modest
_ROUNDING = 1e-11  # each line is moved this far to its safe side


class Landmarks(NamedTuple):
    """The values of z at which F changes character. The last two are 0 if F is concave throughout.

    Attributes:
        zero: The measure is 0 up to here.
        knee: ẑ, up to which the envelope equals F.
        inflection: z̆, up to which F is concave.
    """

    zero: float
    knee: float
    inflection: float


class Lines(NamedTuple):
    """The concave function min(slopes z + intercepts), for z from `start` to 0."""

    slopes: Floats
    intercepts: Floats
    start: float

    def at(self, z: float) -> float:
        """The function's value."""
        return float(np.min(self.slopes * z + self.intercepts))


def has_landmarks(measure: Measure) -> bool:
    """Whether a measure is known to have the shape that the paper's estimators need."""
    return measure.is_built_in and measure.zero > -math.inf


@cache
def landmarks(measure: str) -> Landmarks:
    """The zero, knee and inflection point of a measure, by bisection."""
    known = resolved_measure(known_measure(measure))
    if not has_landmarks(known):
        raise InputError(
            f"The paper's estimators do not fit the measure {known.name!r}; give a built-in one with a zero."
        )
    zero = known.zero
    if log_quality_curvature(measure, 0.0) < 0:
        return Landmarks(zero, 0.0, 0.0)
    inflection = last_holding(lambda z: log_quality_curvature(measure, z) < 0, zero, 0.0)

    def tangent_passes_above_the_end(z: float) -> bool:
        return log_quality(measure, z) - z * log_quality_slope(measure, z) > log_quality(measure, 0.0)

    return Landmarks(zero, last_holding(tangent_passes_above_the_end, zero, inflection), inflection)


def estimate(measure: str, estimator: str, z: float) -> float:
    """F̂(z) for the "envelope", F̆(z) for the "underestimator"."""
    joint = _joint(measure, estimator)
    if z <= joint:
        return log_quality(measure, z)
    return log_quality(measure, joint) + log_quality_slope(measure, joint) * (z - joint)


def largest_error(measure: str, estimator: str) -> float:
    """The greatest distance between F and an estimator."""
    _, knee, inflection = landmarks(measure)
    if estimator == "underestimator":
        return log_quality(measure, 0.0) - estimate(measure, estimator, 0.0)
    slope = log_quality_slope(measure, knee)
    worst = last_holding(lambda z: log_quality_slope(measure, z) < slope, inflection, 0.0)
    return estimate(measure, estimator, worst) - log_quality(measure, worst)


def clearance_for(measure: str | Measure, least_noise: float) -> float:
    """How near to F's pole, as a share of z, the lines of a demand with this fixed noise must go.

    It is a power of ten, so that many demands share their lines.
    """
    return CLEARANCE * 10.0 ** round(math.log10(1 + least_noise / resolved_measure(measure).zero))


@lru_cache(maxsize=64)
def lines(measure: str, estimator: str, tolerance: float, clearance: float | None = None) -> Lines:
    """An estimator as lines that err only on its safe side: tangents above F̂, chords below F̆.

    The error is within `tolerance` wherever -z F'(z) ≤ 4. It grows towards F's pole, which optima
    avoid: at the best rates the weighted mean of -z F'(z) is at most 1. Fixed noise, or another
    demand's `min_utility`, can push an optimum towards the pole. So with a `clearance` the error is within
    `tolerance` all the way to it.
    """
    points = _breakpoints(measure, _joint(measure, estimator), tolerance, clearance)
    if estimator == "underestimator" and points[-1] < 0:
        points.append(0.0)
    z = np.array(points)
    values = np.array([estimate(measure, estimator, point) for point in points])
    if estimator == "envelope":
        slopes = np.array([log_quality_slope(measure, point) for point in points])
        return Lines(slopes, values - slopes * z + _ROUNDING, landmarks(measure).zero)
    slopes = np.diff(values) / np.diff(z)
    return Lines(slopes, values[1:] - slopes * z[1:] - _ROUNDING, points[0])


def _joint(measure: str, estimator: str) -> float:
    marks = landmarks(measure)
    return marks.knee if estimator == "envelope" else marks.inflection


def _breakpoints(measure: str, joint: float, tolerance: float, clearance: float | None) -> list[float]:
    """Points from near the pole to `joint`. A step h errs by at most |F''| h² / 8, and |F''| falls with z."""
    zero = landmarks(measure).zero
    points, z = [], zero * (1 - (clearance or CLEARANCE))
    while z < joint - 1e-6:
        points.append(z)
        allowed = tolerance * (1.0 if clearance else max(1.0, -z * log_quality_slope(measure, z) / 5) ** 2)
        z += min(math.sqrt(8 * allowed / -log_quality_curvature(measure, z)), z - zero)
    return [*points, joint]


def last_holding(holds: Callable[[float], bool], low: float, high: float) -> float:
    """The greatest z between `low` and `high` at which `holds`, which is true first and false later."""
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
