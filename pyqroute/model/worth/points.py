"""A smooth function of the fidelity through the rows of a user's table."""

import math
from collections.abc import Iterable

import numpy as np

from pyqroute.model.checks import as_number
from pyqroute.model.errors import InputError
from pyqroute.model.worth.sampling import Samples, local_polynomials, sample
from pyqroute.model.worth.shaping import SMALL_DENT, sound_part
from pyqroute.model.worth.table import Floats
from pyqroute.model.worth.werner import log_werner

_OVERHANG = 5e-5
"""How far in fidelity a table with no zero runs on below its last row, so that a floor may lie there."""


def sample_rows(fidelities: Iterable[float], worths: Iterable[float]) -> Samples:
    """Samples of the right shape along the rows, from the highest fidelity down to a zero or a fault.

    The rows alone decide whether the measure passes, so no wiggle of the curve between them is held
    against it. Above the highest row the worth stays as it is there.

    Raises:
        InputError: With a clause, if the rows are no table of a measure.
    """
    x, y = _columns(fidelities, worths)
    positive = len(y) if y.min() > 0 else int(np.argmax(y <= 0))
    if (y[positive:] > 0).any():
        at = positive + int(np.argmax(y[positive:] > 0))
        raise InputError(
            f"is worth {y[at]:g} at a fidelity of {x[at]:g}, but nothing at {x[positive]:g}; "
            "give worths that rise with the fidelity"
        )
    t = np.log([min(max(-log_werner(each), 1e-17), 40.0) for each in x.tolist()])
    if positive < len(y):
        rows = Samples(t[: positive + 1], np.append(y[:positive], 0.0), None)
    else:
        rows = Samples(t, y, "its table ends there, before the worth has fallen to 0")
    rows = sound_part(rows, max(SMALL_DENT, _last_digit(y) / y.max()))
    kept = np.searchsorted(t, rows.t)
    x_kept, y_kept = x[kept], rows.worths.copy()
    if rows.ending is None:
        y_kept[-1] = y[positive]
        if y[positive] == 0:
            x_kept[-1] = max(_hidden_zero(x_kept, y_kept) if positive + 1 < len(y) else x_kept[-1], 0.25)
    if len(kept) < 2:
        return rows
    curve = _Curve(x_kept[::-1], y_kept[::-1])
    slopes_by_t = -curve.slopes[::-1] * np.maximum(x_kept - 0.25, 0.0) * np.exp(rows.t)
    samples = sound_part(_under_tangents(sample(curve), rows, slopes_by_t), math.inf)
    return samples._replace(ending=samples.ending and (rows.ending or samples.ending))


def _under_tangents(samples: Samples, rows: Samples, slopes: Floats) -> Samples:
    """The samples, lowered to below a tangent of ln f at each row, so that filling a dent lifts no row."""
    positive = rows.worths > 0
    t, worths = rows.t[positive], rows.worths[positive]
    secants = np.diff(np.log(worths)) / np.diff(t)
    log_slopes = np.clip(slopes[positive] / worths, np.append(secants, -math.inf), np.append(0.0, secants))
    lowered = samples.worths
    after = np.searchsorted(t, samples.t)
    for row in (np.maximum(after - 1, 0), np.minimum(after, len(t) - 1)):
        rise = np.clip(log_slopes[row] * (samples.t - t[row]), -100, 100)
        lowered = np.minimum(lowered, worths[row] * np.exp(rise))
    return samples._replace(worths=lowered)


class _Curve:
    """A cubic Hermite spline that rises, with Hyman's limit on its slopes. `x` rises."""

    def __init__(self, x: Floats, y: Floats) -> None:
        secants = np.diff(y) / np.diff(x)
        steepest = 3 * np.minimum(np.append(secants, math.inf), np.append(math.inf, secants))
        self.x, self.y = x, y
        self.slopes = np.clip(local_polynomials(x, y, x, 3)[1], 0.0, steepest)

    def __call__(self, fidelity: float) -> float:
        x, y = self.x, self.y
        if fidelity >= x[-1]:
            return float(y[-1])
        if fidelity < x[0] and y[0] <= 0:
            return 0.0
        if fidelity < x[0]:
            short = x[0] - fidelity
            return float(y[0] - short * self.slopes[0]) if short < _OVERHANG else math.nan
        k = int(x.searchsorted(fidelity, "right")) - 1
        width, rise = x[k + 1] - x[k], y[k + 1] - y[k]
        s = (fidelity - x[k]) / width
        bulge = (1 - s) * (self.slopes[k] * width - rise) - s * (self.slopes[k + 1] * width - rise)
        return float(y[k] + s * rise + s * (1 - s) * bulge)


def _columns(fidelities: Iterable[float], worths: Iterable[float]) -> tuple[Floats, Floats]:
    """The checked rows, the highest fidelity first. Of those at 1/4 and below only one can matter."""
    if any(isinstance(column, str) or not isinstance(column, Iterable) for column in (fidelities, worths)):
        raise InputError("needs a list of fidelities and a list of worths; give both")
    columns = list(fidelities), list(worths)
    if len(columns[0]) != len(columns[1]):
        raise InputError(f"has {len(columns[0])} fidelities and {len(columns[1])} worths; give one for each")
    rows: dict[float, float] = {}
    for number, (fidelity, worth) in enumerate(zip(*columns, strict=True), 1):
        x, y = as_number(fidelity), as_number(worth)
        if not 0 <= x <= 1:
            raise InputError(f"has the fidelity {fidelity!r} in row {number}; give a number from 0 to 1")
        if not math.isfinite(y):
            raise InputError(f"has the worth {worth!r} in row {number}; give a finite number")
        if rows.setdefault(x, y) != y:
            raise InputError(f"has two worths at a fidelity of {x:g}; keep one")
    order = sorted(rows, reverse=True)
    order = order[: 1 + sum(x > 0.25 for x in order)]
    if len(order) < 2:
        raise InputError("has fewer than two rows that reach above a fidelity of 0.25; give more")
    if max(rows[x] for x in order) <= 0:
        raise InputError("is worth nothing at any fidelity; give worths above 0 for good pairs")
    return np.array(order), np.array([rows[x] for x in order])


def _last_digit(worths: Floats) -> float:
    """The unit that the worths seem to be rounded to, if that is at most a fiftieth of the greatest."""
    unit = 10.0 ** math.floor(math.log10(worths.max() / 50))
    for _ in range(3):
        if np.abs(worths / unit - np.round(worths / unit)).max() < 1e-6:
            return unit
        unit /= 10
    return 0.0


def _hidden_zero(x: Floats, y: Floats) -> float:
    """Where the lowest positive rows point to, if that is above the last row, which was cut off at 0."""
    if len(x) < 3:
        return float(x[-1])
    between = np.linspace(x[-1], x[-2], 1001)[:-1]
    foretold = local_polynomials(x[-2::-1], y[-2::-1], between, 3)[0]
    return float(between[foretold <= 0].max(initial=x[-1]))
