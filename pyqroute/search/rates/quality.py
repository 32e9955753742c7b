"""The entanglement measures as functions of a route's noise E = -z, and straight lines above them."""

import math

from pyqroute.model.measures import NEGATIVITY, SKF
from pyqroute.search.jit import Record, kernel

CONCAVITY = 0.8
"""F(-E) is concave in E to this power, since -z F''/F' stays below 0.13 for all three measures."""

KNEES = (0.073453, 0.080051)
"""For SKF and DE, a noise just beyond the knee. From there on, each equals its concave envelope."""

KNEE_SLOPES = (7.93446, 6.58459)
"""For SKF and DE, just under the slope of the envelope's straight part."""

_BITS = 1 / math.log(2)
_BISECTIONS = 50


@kernel
def quality(measure: int, noise: float) -> tuple[float, float, float]:
    """f, F' and F'' at z = -noise. Where f is not positive, all three are 0."""
    error = max(-math.expm1(-noise), 1e-300)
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
def line_above(measure: int, noise: float) -> tuple[float, float]:
    """φ and λ of a line with F(z) ≤ φ + λ z for all z. It touches F's concave envelope at z = -noise."""
    if measure != NEGATIVITY and noise < KNEES[measure]:
        return 0.0, KNEE_SLOPES[measure]
    f, slope, _ = quality(measure, noise)
    return math.log(f) + slope * noise, slope


@kernel
def most_noise(demand: Record) -> float:
    """No less than the noise that the demand can bear, under its floor and its measure."""
    return min(demand.noise_cap, demand.noise_limit + 1e-12)


@kernel
def conjugate(demand: Record, slope: float) -> tuple[float, float]:
    """φ, no less than the most of F(-E) + slope · E over the noises E that the demand can have; and that E.

    F is convex near z = 0 and concave beyond. So the most is at the least noise, or where a bisection
    ends: at the floor, or at the point of the concave part that has this slope.
    """
    low, high = demand.least_noise, most_noise(demand)
    for _ in range(_BISECTIONS):
        middle = 0.5 * (low + high)
        f, first, second = quality(demand.measure, middle)
        if f == 0.0 or (second < 0.0 and first > slope):
            high = middle
        else:
            low = middle
    inner = math.log(quality(demand.measure, low)[0]) + slope * high
    outer = math.log(quality(demand.measure, demand.least_noise)[0]) + slope * demand.least_noise
    return max(inner, outer), high


@kernel
def least_useful_slope(demand: Record) -> float:
    """About the slope of F's concave envelope at the demand's least noise. No lesser one is tighter."""
    start, slope, curvature = quality(demand.measure, demand.least_noise)
    if curvature > 0.0:
        reach = min(most_noise(demand), KNEES[demand.measure]) - demand.least_noise
        slope = math.inf
        for step in range(1, 21):
            width = reach * step / 20
            fall = math.log(start / quality(demand.measure, demand.least_noise + width)[0])
            slope = min(slope, fall / width)
    return max(slope, 1.0)
