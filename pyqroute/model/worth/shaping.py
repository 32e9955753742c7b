"""Turns samples into a table on which F = ln f is concave and never rises with t = ln(-z).

Small dents, as from rounded figures, are filled. The table ends before the first dent that is not small.
"""

import math

import numpy as np

from pyqroute.model.worth.sampling import FINEST, Samples, local_polynomials
from pyqroute.model.worth.table import (
    ROUNDING,
    Floats,
    MeasureTable,
    concave_majorant,
    hermite,
    joined,
    sound_pieces,
)
from pyqroute.model.worth.werner import fidelity

SMALL_DENT = 3e-3
"""The most that a worth is raised to fill a dent, as a share of the greatest worth."""

_NO_DENT = 1e-13  # in nats
_EXPONENTIAL_STEP = 0.02  # over this change in F, a quintic follows e^F to 1e-15
_MOST_BEND = 3  # how many times as much as the next knot a side of a smooth knot may bend
_SHORTEST_PIECE = 1e-9  # in t


def sound_part(samples: Samples, small_dent: float = SMALL_DENT) -> Samples:
    """The samples before the first dent that is not small, less those that lie in a small one."""
    t, worths, ending = samples
    positive = len(t) if ending else len(t) - 1

    def dents(count: int) -> Floats:
        log_worths = np.log(worths[:count])
        return concave_majorant(t[:count], log_worths) - log_worths

    def passes(count: int) -> bool:
        return bool((worths[:count] * np.expm1(dents(count))).max() <= small_dent * worths[:count].max())

    count = positive
    if not passes(count):
        count, failing = 1, positive
        while failing - count > 1:
            middle = (count + failing) // 2
            if passes(middle):
                count = middle
            else:
                failing = middle
        rises = worths[count] > worths[count - 1]
        # The dent's shallow rim is no rounding error, so it is left out as well.
        while count > 2 and dents(count)[-2] > _NO_DENT:
            count -= 1
        ending = _fault(t, worths, count, rises)
    kept = np.flatnonzero(dents(count) <= _NO_DENT)
    raised = np.maximum.accumulate(worths[:count][::-1])[::-1]
    kept = np.union1d(kept, [0])
    if ending is None:
        return Samples(np.append(t[kept], t[-1]), np.append(raised[kept], 0.0), None)
    return Samples(t[kept], raised[kept], ending)


def shaped(samples: Samples) -> MeasureTable:
    """The table through two or more samples that `sound_part` has passed.

    A piece is the quintic that the neighbouring samples suggest, if that has the right shape. Otherwise
    it is a curve that has the right shape by construction.
    """
    t, worths = _without_corners(samples.t, samples.worths)
    _, slopes, curvatures = local_polynomials(t, worths, t, 7)
    positive = np.count_nonzero(worths)
    log_slopes = _concave_slopes(t, worths[:positive], slopes[:positive] / worths[:positive])
    slopes[:positive] = log_slopes * worths[:positive]
    suggested = hermite(t, worths, slopes, curvatures)
    parts = []
    for k, sound in enumerate(sound_pieces(suggested, ROUNDING / 100)):
        if sound:
            parts.append(MeasureTable(t[k : k + 2], suggested.coefficients[k : k + 1]))
        elif k + 1 < positive:
            parts += _two_parabolas(t[k : k + 2], np.log(worths[k : k + 2]), log_slopes[k : k + 2])
        else:
            parts.append(_fall_to_zero(t[k], t[k + 1], worths[k], log_slopes[k]))
    return joined(parts)


def _fault(t: Floats, worths: Floats, count: int, rises: bool) -> str:
    """What is wrong after the first `count` samples, and at which fidelities."""
    first = max(count - 1, 0)
    positive = first + np.flatnonzero(worths[first:] > 0)
    if rises:
        last = first + int(np.argmax(worths[first:]))
        fault = "its worth falls as the fidelity rises"
    else:
        log_worths = np.log(worths[positive])
        secants = np.diff(log_worths) / np.diff(t[positive])
        last = first + 1 + int(np.argmax(secants[np.argmin(secants[:2]) :])) + int(np.argmin(secants[:2]))
        fault = "its worth levels off as the fidelity falls (ln f is not concave in ln(−z))"
    low, high = (fidelity(-math.exp(t[k])) for k in (last, first))
    return f"{fault} between fidelities of {low:.4f} and {high:.4f}"


def _without_corners(t: Floats, worths: Floats) -> tuple[Floats, Floats]:
    """Puts two points on the chords in place of each that sits on a kink, where no smooth curve can pass."""
    positive = np.count_nonzero(worths)
    widths = np.diff(t[:positive])
    log_worths = np.log(worths[:positive])
    bends = -np.diff(np.diff(log_worths) / widths, prepend=0.0)
    corners = 1 + np.flatnonzero(bends[1:-1] > _MOST_BEND * (bends[:-2] + bends[2:]) + 1e-8)
    cut = np.minimum(np.minimum(widths[corners - 1], widths[corners]) / 3, FINEST / 2)
    added = np.concatenate([t[corners] - cut, t[corners] + cut])
    worths = np.append(np.delete(worths, corners), np.exp(np.interp(added, t[:positive], log_worths)))
    t = np.append(np.delete(t, corners), added)
    order = np.argsort(t)
    return t[order], worths[order]


def _concave_slopes(t: Floats, worths: Floats, estimates: Floats) -> Floats:
    """The estimates of F' at the positive samples, each moved to where a smooth concave curve can have it.

    That is between the secants on its two sides, and close to a secant beyond which F hardly bends.
    """
    secants = np.diff(np.log(worths)) / np.diff(t[: len(worths)])
    before = np.append(0.0, secants)
    after = np.append(secants, before[-1] - 4 * abs(before[-1] - min(estimates[-1], before[-1])))
    bends = np.maximum(before - after, 0.0)
    bends_before = np.append(math.inf, bends[:-1])
    bends_after = np.append(bends[1:], math.inf)
    if len(t) > len(worths):  # the fall to the zero is a bend without end
        bends_after[-2:] = math.inf
    least = np.maximum(np.minimum(bends / 20, bends_before), bends - _MOST_BEND * bends_after)
    most = np.minimum(bends - np.minimum(bends / 20, bends_after), _MOST_BEND * bends_before)
    drops = np.clip(before - estimates, np.minimum(least, most), np.maximum(least, most))
    slopes: Floats = before - drops
    return slopes


def _two_parabolas(t: Floats, log_worths: Floats, log_slopes: Floats) -> list[MeasureTable]:
    """Schumaker's concave spline of F between two samples: two parabolas that meet at the secant's slope."""
    width = t[1] - t[0]
    secant = (log_worths[1] - log_worths[0]) / width
    above, below = max(log_slopes[0] - secant, 0.0), max(secant - log_slopes[1], 0.0)
    meeting = t[0] + width * below / (above + below) if above + below else t[0]
    if min(meeting - t[0], t[1] - meeting) < _SHORTEST_PIECE:
        return [_exponential(t[0], t[1], log_worths[0], secant, secant)]
    log_worth = log_worths[0] + (meeting - t[0]) * (log_slopes[0] + secant) / 2
    return [
        _exponential(t[0], meeting, log_worths[0], log_slopes[0], secant),
        _exponential(meeting, t[1], log_worth, secant, log_slopes[1]),
    ]


def _exponential(start: float, end: float, log_worth: float, first: float, last: float) -> MeasureTable:
    """The table of e^F, where F begins at `log_worth` and its slope runs evenly from `first` to `last`."""
    bend = (last - first) / (end - start)
    knots = np.linspace(start, end, 2 + int(abs(last) * (end - start) / _EXPONENTIAL_STEP))
    step = knots - start
    worths = np.exp(log_worth + step * (first + bend * step / 2))
    log_slopes = first + bend * step
    return hermite(knots, worths, worths * log_slopes, worths * (log_slopes**2 + bend))


def _fall_to_zero(start: float, zero: float, worth: float, log_slope: float) -> MeasureTable:
    """A falling line times an exponential, which is log-concave whatever slope it must begin with."""
    width = zero - start
    growth = log_slope + 1 / width
    knots = np.linspace(start, zero, 3 + int(4 * abs(growth) * width))
    line = (zero - knots) / width
    factor = worth * np.exp(growth * (knots - start))
    slopes = factor * (growth * line - 1 / width)
    return hermite(knots, factor * line, slopes, factor * growth * (growth * line - 2 / width))
