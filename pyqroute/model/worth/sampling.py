"""Samples a user's function of the fidelity, from almost 1 down to its zero, more closely where it bends."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pyqroute.model.errors import InputError
from pyqroute.model.worth.table import Floats
from pyqroute.model.worth.werner import fidelity, log_werner

FINEST = 2.0**-11
"""The least step in t. A kink is rounded off over about this width."""

_FIRST_GRID = [*np.arange(-30, -8, 0.5).tolist(), *np.arange(-8, 3.1, 0.125).tolist()]
"""In t: from a fidelity of 1 - 7e-14 down to 1/4 + 1e-9."""

_LATEST_START = -14.0  # a function may fail above a fidelity of 1 - 6e-7, as 0 log 0 does
_ACCURACY = 1e-11  # as a share of the greatest worth
_NOTHING = 1e-13  # a share of the greatest worth that counts as 0
_NEARLY_NOTHING = 1e-6  # and one that does so where the function ends
_MOST_SAMPLES = 2000


class Samples(NamedTuple):
    """Worths at rising t, which is falling fidelity. All are positive, but the last is 0 at a zero.

    Attributes:
        ending: With no zero, why the samples end, as a clause.
    """

    t: Floats
    worths: Floats
    ending: str | None


class _Reader:
    """Calls the function at a t. Where it fails, the worth is NaN, and `failure` says how."""

    def __init__(self, function: Callable[[float], float]) -> None:
        self.function = function
        self.failure = ""

    def __call__(self, t: float) -> float:
        at = fidelity(-math.exp(t))
        try:
            with np.errstate(all="ignore"):
                worth = self.function(at)
        except Exception as error:
            self.failure = f"raises {type(error).__name__} ({error})"
            return math.nan
        if not isinstance(worth, str | bytes | complex):
            with suppress(TypeError, ValueError, OverflowError):
                if float(worth) < math.inf:
                    return float(worth)
        self.failure = f"gives {worth!r}"
        return math.nan


def sample(function: Callable[[float], float]) -> Samples:
    """The function's samples.

    Raises:
        InputError: With a clause, if the function has no positive worth near a fidelity of 1.
    """
    read = _Reader(function)
    points: dict[float, float] = {}
    ending: str | None = "it does not fall to 0 at any fidelity"
    for at in map(_representable, _FIRST_GRID):
        worth = read(at)
        if worth > _NOTHING * max(points.values(), default=0.0):
            points[at] = worth
        elif points:
            ending = _add_edge(read, points, at)
            break
        elif at > _LATEST_START:
            found = read.failure if math.isnan(worth) else f"gives {worth:g}"
            raise InputError(
                f"{found} at a fidelity of {fidelity(-math.exp(at)):.7f}; give a function that takes a "
                "fidelity and returns a pair's worth, which is above 0 for a good pair"
            )
    last = max(points)
    if points[last] <= _NEARLY_NOTHING * max(points.values()):
        points[last] = 0.0
        ending = None
    _refine(read, points)
    t, worths = _columns(points)
    again = [each for each in _FIRST_GRID if each > last and read(each) > _NEARLY_NOTHING * worths.max()]
    if ending is None and again:
        at = fidelity(-math.exp(again[0]))
        return Samples(t[:-1], worths[:-1], f"its worth falls to 0, and is above 0 again at {at:.4f}")
    return Samples(t, worths, ending)


def local_polynomials(x: Floats, y: Floats, at: Floats, size: int) -> tuple[Floats, Floats, Floats]:
    """At each of `at`, the value and two derivatives of the polynomial through the nearest `size` points."""
    size = min(size, len(x))
    first = np.clip(np.searchsorted(x, at) - size // 2, 0, len(x) - size)
    near = first[:, None] + np.arange(size)
    nodes, differences = x[near], y[near]
    for order in range(1, size):  # Newton's divided differences
        rises = differences[:, order:] - differences[:, order - 1 : -1]
        differences[:, order:] = rises / (nodes[:, order:] - nodes[:, :-order])
    value, slope, curvature = np.zeros((3, len(at)))
    for order in reversed(range(size)):
        step = at - nodes[:, order]
        curvature = curvature * step + 2 * slope
        slope = slope * step + value
        value = value * step + differences[:, order]
    return value, slope, curvature


def _representable(t: float) -> float:
    """The t of the double nearest to its fidelity. Near 1 that moves it; elsewhere it stays as it is."""
    return math.log(-log_werner(fidelity(-math.exp(t)))) if t < -4 else t


def _add_edge(read: _Reader, points: dict[float, float], outside: float) -> str | None:
    """Adds the point at which the function reaches 0, or fails. In that case it says how."""
    inside = max(points)
    nothing = _NOTHING * max(points.values())
    while inside < (middle := (inside + outside) / 2) < outside:
        if read(middle) > nothing:
            inside = middle
        else:
            outside = middle
    for t in [t for t in sorted(points)[1:] if t > inside - 0.03]:
        del points[t]
    if math.isnan(read(outside)):
        ending = f"just below that it {read.failure}"
        points[inside] = read(inside)
        return ending
    points[outside] = 0.0
    return None


def _refine(read: _Reader, points: dict[float, float]) -> None:
    """Halves each step whose middle the neighbouring samples do not foretell, the worst first."""
    seen: dict[float, float] = {}
    while len(points) < _MOST_SAMPLES:
        t, worths = _columns(points)
        middles = [
            _representable(each) for each in ((t[1:] + t[:-1]) / 2)[np.diff(t) > 1.5 * FINEST].tolist()
        ]
        seen.update({middle: read(middle) for middle in middles if middle not in seen})
        found = np.array([seen[middle] for middle in middles])
        errors = np.abs(local_polynomials(t, worths, np.array(middles), 6)[0] - found)
        wanted = [k for k in np.argsort(-errors) if errors[k] > _ACCURACY * worths.max()]
        # A worth of 0 between positive ones stays in sight as a deep dent.
        new = {middles[k]: max(found[k], _NOTHING * worths.max()) for k in wanted if middles[k] not in points}
        if not new:
            return
        points.update(list(new.items())[: _MOST_SAMPLES - len(points)])


def _columns(points: dict[float, float]) -> tuple[Floats, Floats]:
    order = sorted(points)
    return np.array(order), np.array([points[t] for t in order])
