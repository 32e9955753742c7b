"""The entanglement measures as functions of a route's noise, E = -z."""

import math

from pyqroute.search.jit.decorators import kernel

SKF, DE, NEGATIVITY = 0, 1, 2

CONCAVITY = 0.8
"""F(-E) is concave in E to this power, since -z F''/F' stays below 0.13 for all three measures."""

_BITS = 1 / math.log(2)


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
