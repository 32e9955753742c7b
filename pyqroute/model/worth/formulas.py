"""The built-in measures. Each gives f, f' and f'' by the Werner parameter u, before f is cut off at 0.

They take the noise 1 - u, which keeps its digits where u is almost 1.
"""

import math
from collections.abc import Callable
from typing import TypeAlias

Formula: TypeAlias = Callable[[float], tuple[float, float, float]]

_LN2 = math.log(2)
_LEAST_NOISE = 1e-300  # stands in for 1 - u = 0 inside a logarithm


def noise_at(z: float) -> float:
    """1 - u at u = e^z, kept above 0."""
    return -math.expm1(z) if z < -_LEAST_NOISE else _LEAST_NOISE


def secret_key_fraction(noise: float) -> tuple[float, float, float]:
    """1 - 2 h((1 - u) / 2), with h the binary entropy."""
    error = noise / 2
    worth = 1 + 2 * ((1 - error) * math.log(1 - error) + error * math.log(error)) / _LN2
    return worth, math.log((2 - noise) / noise) / _LN2, (1 / (2 - noise) + 1 / noise) / _LN2


def hashing_bound(noise: float) -> tuple[float, float, float]:
    """1 + p log₂ p + (1 - p) log₂((1 - p) / 3), with p the fidelity."""
    error = 0.75 * noise
    worth = 1 + ((1 - error) * math.log(1 - error) + error * math.log(error / 3)) / _LN2
    slope = 0.75 * math.log((4 - 3 * noise) / noise) / _LN2
    return worth, slope, 0.75 * (3 / (4 - 3 * noise) + 1 / noise) / _LN2


def negativity(noise: float) -> tuple[float, float, float]:
    """(3u - 1) / 4."""
    return 0.5 - 0.75 * noise, 0.75, 0.0


def log_negativity(noise: float) -> tuple[float, float, float]:
    """log₂((1 + 3u) / 2)."""
    trace_norm = 2 - 1.5 * noise
    return math.log2(trace_norm), 1.5 / trace_norm / _LN2, -((1.5 / trace_norm) ** 2) / _LN2


def rate(noise: float) -> tuple[float, float, float]:
    """1: every pair counts alike."""
    return 1.0, 0.0, 0.0


def zero_of(formula: Formula) -> float:
    """The greatest z at which the formula is not positive, by bisection; minus infinity if there is none."""
    low, high = -2.0, 0.0
    if formula(noise_at(low))[0] > 0:
        return -math.inf
    while low < (middle := (low + high) / 2) < high:
        if formula(noise_at(middle))[0] > 0:
            high = middle
        else:
            low = middle
    return low
