"""The three entanglement measures, as functions of z = ln u for a Werner parameter u."""

import math

from pyqroute.model.checks import one_of

MEASURES = ("skf", "de", "negativity")
"""Secret key fraction, the hashing bound on distillable entanglement, and negativity."""

_LN2 = math.log(2)
_LEAST_NOISE = 1e-300  # stands in for 1 - u = 0 inside a logarithm


def known_measure(name: object) -> str:
    """The measure that `name` spells."""
    return one_of(name, MEASURES, "measure")


def _measure_and_derivatives(measure: str, z: float) -> tuple[float, float, float]:
    """f, f' and f'' at u = e^z, before f is cut off at 0."""
    u, noise = math.exp(z), max(-math.expm1(z), _LEAST_NOISE)
    if measure == "skf":
        good, bad = math.log((1 + u) / 2), math.log(noise / 2)
        return (
            1 + ((1 + u) * good + noise * bad) / _LN2,
            (good - bad) / _LN2,
            (1 / (1 + u) + 1 / noise) / _LN2,
        )
    if measure == "de":
        good, bad = math.log((1 + 3 * u) / 4), math.log(noise / 4)
        f = 1 + ((1 + 3 * u) * good + 3 * noise * bad) / (4 * _LN2)
        return f, 0.75 * (good - bad) / _LN2, 0.75 * (3 / (1 + 3 * u) + 1 / noise) / _LN2
    return (3 * u - 1) / 4, 0.75, 0.0


def log_quality(measure: str, z: float) -> float:
    """F(z) = ln f(e^z), or minus infinity where the measure is 0."""
    f = _measure_and_derivatives(measure, z)[0]
    return math.log(f) if f > 0 else -math.inf


def log_quality_slope(measure: str, z: float) -> float:
    """F'(z), where the measure is positive."""
    f, first, _ = _measure_and_derivatives(measure, z)
    return math.exp(z) * first / f


def log_quality_curvature(measure: str, z: float) -> float:
    """F''(z), where the measure is positive."""
    f, first, second = _measure_and_derivatives(measure, z)
    u = math.exp(z)
    slope = u * first / f
    return slope + u * u * second / f - slope * slope


def fidelity(z: float) -> float:
    """The fidelity (1 + 3u) / 4 of the Werner state with u = e^z."""
    return 1 + 0.75 * math.expm1(z)


def log_werner(fidelity: float) -> float:
    """The z of a fidelity; minus infinity at 1/4 and below, which every Werner state reaches."""
    return math.log1p((fidelity - 1) / 0.75) if fidelity > 0.25 else -math.inf
