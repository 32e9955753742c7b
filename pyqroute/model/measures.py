"""The three entanglement measures, as functions of z = ln u for a Werner parameter u."""

import math

from pyqroute.model.checks import one_of

MEASURES = ("skf", "de", "negativity")
"""Secret key fraction, the hashing bound on distillable entanglement, and negativity."""

SKF, DE, NEGATIVITY = range(3)
MEASURE_CODES = dict(zip(MEASURES, (SKF, DE, NEGATIVITY), strict=True))

_LN2 = math.log(2)
_LEAST_NOISE = 1e-300  # stands in for 1 - u = 0 inside a logarithm


def known_measure(name: object) -> str:
    """The measure that `name` spells."""
    return one_of(name, MEASURES, "measure")


def measure_at(code: int, z: float) -> float:
    """f at u = e^z, before it is cut off at 0, for the measure with this position in `MEASURES`."""
    noise = -math.expm1(z) if z < -_LEAST_NOISE else _LEAST_NOISE
    if code == SKF:
        error = noise / 2
        return 1 + 2 * ((1 - error) * math.log(1 - error) + error * math.log(error)) / _LN2
    if code == DE:
        error = 0.75 * noise
        return 1 + ((1 - error) * math.log(1 - error) + error * math.log(error / 3)) / _LN2
    return 0.5 - 0.75 * noise


def _measure(measure: str, z: float) -> float:
    return measure_at(MEASURE_CODES[measure], z)


def _zero(measure: str) -> float:
    """The greatest z at which the measure is not positive, by bisection."""
    low, high = -2.0, 0.0
    while low < (middle := (low + high) / 2) < high:
        low, high = (low, middle) if _measure(measure, middle) > 0 else (middle, high)
    return low


LOG_WERNER_ZEROS = {measure: _zero(measure) for measure in MEASURES}
"""The z at and below which each measure is 0."""


def _derivatives(measure: str, z: float) -> tuple[float, float]:
    """f' and f'' at u = e^z."""
    u, noise = math.exp(z), max(-math.expm1(z), _LEAST_NOISE)
    if measure == "skf":
        return math.log((1 + u) / noise) / _LN2, (1 / (1 + u) + 1 / noise) / _LN2
    if measure == "de":
        return 0.75 * math.log((1 + 3 * u) / noise) / _LN2, 0.75 * (3 / (1 + 3 * u) + 1 / noise) / _LN2
    return 0.75, 0.0


def log_quality(measure: str, z: float) -> float:
    """F(z) = ln f(e^z), or minus infinity where the measure is 0."""
    f = _measure(measure, z)
    return math.log(f) if f > 0 else -math.inf


def log_quality_slope(measure: str, z: float) -> float:
    """F'(z), where the measure is positive."""
    return math.exp(z) * _derivatives(measure, z)[0] / _measure(measure, z)


def log_quality_curvature(measure: str, z: float) -> float:
    """F''(z), where the measure is positive."""
    slope = log_quality_slope(measure, z)
    return slope + math.exp(2 * z) * _derivatives(measure, z)[1] / _measure(measure, z) - slope * slope


def fidelity(z: float) -> float:
    """The fidelity (1 + 3u) / 4 of the Werner state with u = e^z."""
    return 1 + 0.75 * math.expm1(z)


def log_werner(fidelity: float) -> float:
    """The z of a fidelity; minus infinity at 1/4 and below, which every Werner state reaches."""
    return math.log1p((fidelity - 1) / 0.75) if fidelity > 0.25 else -math.inf
