"""The entanglement measures as functions of a route's noise, E = -z."""

import math

from pyqroute.jit.decorators import entry, kernel
from pyqroute.model.measures import NEGATIVITY, SKF

CONCAVITY = 0.8
"""F(-E) is concave in E to this power, since -z F''/F' stays below 0.13 for all three measures."""

KNEES = (0.073453, 0.080051)
"""For SKF and DE, a noise just beyond the knee. From there on, each equals its concave envelope."""

KNEE_SLOPES = (7.93446, 6.58459)
"""For SKF and DE, just under the slope of the envelope's straight part."""

_BITS = 1 / math.log(2)


@kernel
def quality(measure: int, noise: float) -> tuple[float, float, float]:
    """f, F' and F'' at z = -noise. Where f is not positive, all three are 0."""
    error = 1.0 - math.exp(-noise) if noise > 0.01 else max(-math.expm1(-noise), 1e-300)  # exp is faster
    u = 1.0 - error
    f, first, second = 0.75 * u - 0.25, 0.75, 0.0
    if measure != NEGATIVITY and f > 0.0:
        # SKF is 1 less twice the entropy of one kind of error; DE is 1 less that of three equal kinds.
        share, kinds, bits = (0.5, 1.0, 2 * _BITS) if measure == SKF else (0.75, 3.0, _BITS)
        wrong = share * error
        log_right, log_wrong = math.log(1.0 - wrong), math.log(wrong / kinds)
        f = 1.0 + bits * ((1.0 - wrong) * log_right + wrong * log_wrong)
        first = bits * share * (log_right - log_wrong)
        second = bits * share * share / (wrong * (1.0 - wrong))
    if not f > 0.0:
        return 0.0, 0.0, 0.0
    slope = u * first / f
    return f, slope, slope + u * u * second / f - slope * slope


@kernel
def tangent_excess(measure: int, noise: float) -> float:
    """No less than the most by which F rises above its tangent at z = -noise."""
    if measure == NEGATIVITY or noise >= KNEES[measure]:
        return 0.0
    f, slope, curvature = quality(measure, noise)
    at_zero = -math.log(f) - slope * noise
    if curvature < 0.0:
        return max(at_zero, 0.0)
    # F lies below the line through 0 with the knee's slope, and is positive only up to a noise of 0.3.
    return at_zero + 0.3 * max(slope - KNEE_SLOPES[measure], 0.0)


@kernel
def line_above(measure: int, noise: float) -> tuple[float, float]:
    """φ and λ of a line with F(z) ≤ φ + λ z for all z. It touches F's concave envelope at z = -noise."""
    if measure != NEGATIVITY and noise < KNEES[measure]:
        return 0.0, KNEE_SLOPES[measure]
    f, slope, _ = quality(measure, noise)
    return math.log(f) + slope * noise, slope


@entry
def conjugate(measure: int, slope: float, cap: float) -> float:
    """φ: no less than the most that F(z) - slope · z can be, for noise -z from 0 to `cap`.

    F is convex near z = 0 and concave beyond. So the most is at 0, or where a bisection ends: at the
    cap, or at the point of the concave part that has this slope.
    """
    low, high = 0.0, min(cap, 1.1)
    for _ in range(48):
        middle = 0.5 * (low + high)
        f, first, second = quality(measure, middle)
        if f == 0.0 or (second < 0.0 and first > slope):
            high = middle
        else:
            low = middle
    return max(math.log(quality(measure, low)[0]) + slope * high, math.log(quality(measure, 0.0)[0]))
