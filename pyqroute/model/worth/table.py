"""A measure as a piecewise quintic in t = ln(-z), and the test of its shape."""

import math
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyqroute.model.worth.formulas import Formula, noise_at

Floats: TypeAlias = NDArray[np.float64]

ROUNDING = 1e-11
"""How far one piece of ln f may bend the wrong way, in nats. It is far below any gap that is reported."""


class MeasureTable(NamedTuple):
    """The worth f against t = ln(-z). On piece k, f = Σ_m coefficients[k, m] (t - knots[k])^m.

    Below the first knot f is constant. The last knot is the measure's zero, or else lies beyond every
    floor that the measure accepts.
    """

    knots: Floats
    coefficients: Floats


def derivatives(table: MeasureTable, t: float) -> tuple[float, float, float]:
    """f and its first two derivatives by t. Beyond the last knot nothing is known, and f counts as 0."""
    knots = table.knots
    if t < knots[0]:
        return float(table.coefficients[0, 0]), 0.0, 0.0
    if not t <= knots[-1]:
        return 0.0, 0.0, 0.0
    piece = min(int(knots.searchsorted(t, "right")), len(knots) - 1) - 1
    step = t - float(knots[piece])
    worth = slope = curvature = 0.0
    for coefficient in reversed(table.coefficients[piece].tolist()):
        curvature = curvature * step + 2 * slope
        slope = slope * step + worth
        worth = worth * step + coefficient
    return worth, slope, curvature


def hermite(knots: Floats, worths: Floats, slopes: Floats, curvatures: Floats) -> MeasureTable:
    """The table that has these values and first two derivatives at its knots."""
    width = np.diff(knots)
    worth_left = np.diff(worths) - width * (slopes[:-1] + width * curvatures[:-1] / 2)
    slope_left = (np.diff(slopes) - width * curvatures[:-1]) * width
    curvature_left = np.diff(curvatures) * width**2
    columns = [
        worths[:-1],
        slopes[:-1],
        curvatures[:-1] / 2,
        (10 * worth_left - 4 * slope_left + curvature_left / 2) / width**3,
        (-15 * worth_left + 7 * slope_left - curvature_left) / width**4,
        (6 * worth_left - 3 * slope_left + curvature_left / 2) / width**5,
    ]
    return MeasureTable(knots, np.stack(columns, axis=1))


def table_of_formula(formula: Formula, zero: float) -> MeasureTable:
    """A built-in measure's table, to 1e-13. The knots are closer where the worth changes more."""
    if zero == -math.inf:  # it is constant; no fidelity above 1/4 has a t beyond 4
        knots = np.array([-40.0, 4.0])
    else:
        stretches = [(-40, -18, 55), (-18, -7, 132), (-7, -3, 144), (-3, math.log(-zero), 192)]
        parts = [np.linspace(first, last, pieces + 1)[1:] for first, last, pieces in stretches]
        knots = np.concatenate(parts)
    z = -np.exp(knots)
    worths, by_u, by_u_twice = np.array([formula(noise_at(each)) for each in z.tolist()]).T
    u_by_t = np.exp(z) * z
    if zero > -math.inf:
        worths[-1] = 0.0
    return hermite(knots, worths, by_u * u_by_t, by_u_twice * u_by_t**2 + by_u * u_by_t * (1 + z))


def sound_pieces(table: MeasureTable, rounding: float = ROUNDING) -> NDArray[np.bool_]:
    """For each piece, whether f is not negative on it and ln f is concave: f'² - f f'' ≥ 0.

    Both are polynomials, and a polynomial is never below the least of its Bernstein coefficients.
    """
    worth = _on_unit_interval(table)
    scale = np.maximum(worth[:, 0], np.finfo(float).tiny)
    worth = worth / scale[:, None]
    slope = worth[:, 1:] * np.arange(1, 6)
    curvature = slope[:, 1:] * np.arange(1, 5)
    concavity = _product(slope, slope) - _product(worth, curvature)
    sound: NDArray[np.bool_] = (_least(concavity) >= -rounding) & (_least(worth) >= -rounding)
    return sound


def is_sound(table: MeasureTable) -> bool:
    """Whether this is a table that the proofs can take: ln f never rises with t, and is concave."""
    knots, coefficients = table
    if knots.ndim != 1 or len(knots) < 2 or coefficients.shape != (len(knots) - 1, 6):
        return False
    with np.errstate(all="ignore"):
        widths = np.diff(knots)
        unit = _on_unit_interval(table)
        worths = unit[:, 0]
        if not (np.isfinite(unit).all() and np.abs(knots).max() <= 100 and min(*widths, *worths) > 0):
            return False
        steps = unit.sum(axis=1)[:-1] - worths[1:]
        log_slopes = coefficients[:, 1] / worths
        log_slopes_before = (unit @ np.arange(6.0) / widths)[:-1] / worths[1:]
        bends = (log_slopes[1:] - log_slopes_before) * np.minimum(widths[1:], widths[:-1])
        # Many pieces, each within rounding, must not add up to a dent.
        log_worths = np.log(worths)
        return bool(
            sound_pieces(table).all()
            and (np.abs(steps) <= ROUNDING * worths[:-1]).all()
            and (bends <= ROUNDING).all()
            and log_slopes[0] <= 0
            and (concave_majorant(knots[:-1], log_worths) - log_worths).max() <= 10 * ROUNDING
        )


def concave_majorant(t: Floats, log_worths: Floats) -> Floats:
    """At each t, the least concave and nonincreasing function that is nowhere below these points."""
    x = t.tolist()
    y = np.maximum.accumulate(log_worths[::-1])[::-1].tolist()
    corners: list[int] = []
    for k in range(len(x)):
        while len(corners) > 1:
            a, b = corners[-2:]
            if (y[b] - y[a]) * (x[k] - x[b]) >= (y[k] - y[b]) * (x[b] - x[a]):
                break
            corners.pop()
        corners.append(k)
    majorant: Floats = np.interp(t, t[corners], np.array(y)[corners])
    return majorant


def joined(parts: list[MeasureTable]) -> MeasureTable:
    """One table of parts that each begin where the last one ends."""
    assert all(before.knots[-1] == after.knots[0] for before, after in pairwise(parts))
    knots = np.concatenate([parts[0].knots[:1], *(part.knots[1:] for part in parts)])
    return MeasureTable(knots, np.concatenate([part.coefficients for part in parts]))


def _on_unit_interval(table: MeasureTable) -> Floats:
    """The coefficients once each piece is stretched to run from 0 to 1."""
    stretched: Floats = table.coefficients * np.diff(table.knots)[:, None] ** np.arange(6)
    return stretched


def _product(first: Floats, second: Floats) -> Floats:
    """The product of two polynomials, row by row."""
    product = np.zeros((len(first), first.shape[1] + second.shape[1] - 1))
    for power in range(first.shape[1]):
        product[:, power : power + second.shape[1]] += first[:, power, None] * second
    return product


def _least(polynomials: Floats) -> Floats:
    """The least Bernstein coefficient of each row."""
    powers = range(polynomials.shape[1])
    basis = [[math.comb(k, power) / math.comb(powers[-1], power) for k in powers] for power in powers]
    least: Floats = (polynomials @ np.array(basis)).min(axis=1)
    return least
