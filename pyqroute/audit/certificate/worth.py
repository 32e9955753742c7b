"""The measures, the line above each, and the weights that stand for an objective and its terms."""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.audit.certificate.graph import Floats, Ints
from pyqroute.model.measures import Measure
from pyqroute.model.problem import Problem

ROUNDING = 1e-13
"""What a bound is raised by, for each unit of the sizes of its terms."""

_LN2 = math.log(2)


class Weights(NamedTuple):
    """w and b. If B bounds their sum, (B + offset) / scale bounds the objective. `size` is the offset's."""

    w: Floats
    b: Floats
    offset: float
    scale: float
    size: float

    def bound(self, total: float, size: float) -> float:
        """The bound on the objective, from a B whose terms have this size."""
        return (total + self.offset + ROUNDING * (size + self.size)) / self.scale


def weights(problem: Problem, demands: Ints, shares: Floats, w: Floats, b: Floats) -> Weights:
    """The nearest w and b that the demands' terms allow: w = s with no `min_utility`, b = w with no cap."""
    least, cap = np.array(problem.log_min_utilities)[demands], np.array(problem.log_max_rates)[demands]
    w = np.where(least > -np.inf, np.maximum(w, shares), shares)
    b = np.where(cap < np.inf, np.minimum(b, w), w)
    terms = [(w - b) * np.where(b < w, cap, 0.0), (shares - w) * np.where(shares < w, least, 0.0)]
    scale = 1.0
    if problem.objective == "max-min":
        terms.append(-shares * np.log(problem.weights)[demands])
        scale = math.fsum(shares)
    return Weights(w, b, float(np.sum(terms)), scale, float(np.abs(terms).sum()))


def log_worth(measure: Measure, t: Floats) -> tuple[Floats, Floats]:
    """F at the noise n = e^t, and its slope by t. The noise must be one at which the worth is positive."""
    if not measure.is_built_in:
        knots, coefficients = measure.table
        piece = np.clip(np.searchsorted(knots, t, side="right") - 1, 0, len(knots) - 2)
        powers = np.maximum(t - knots[piece], 0.0)[..., None] ** np.arange(6)
        f = (coefficients[piece] * powers).sum(axis=-1)
        by_t = (coefficients[piece, 1:] * np.arange(1, 6) * powers[..., :5]).sum(axis=-1) * (t >= knots[0])
    else:
        noise = np.exp(np.maximum(t, -600.0))
        f, by_error = _formula(measure.name, -np.expm1(-noise))
        by_t = by_error * noise * np.exp(-noise)
    f = np.maximum(f, 1e-17)  # where rounding has eaten it
    return np.log(f), by_t / f


def _formula(name: str, error: Floats) -> tuple[Floats, Floats]:
    """A built-in f and its slope, by 1 - u."""
    if name == "skf":
        q = error / 2
        return 1 + 2 * (q * np.log(q) + (1 - q) * np.log1p(-q)) / _LN2, np.log2(q / (1 - q))
    if name == "de":
        q = 0.75 * error
        return 1 + (q * np.log(q / 3) + (1 - q) * np.log1p(-q)) / _LN2, 0.75 * np.log2(q / 3 / (1 - q))
    if name == "log-negativity":
        return np.log2(2 - 1.5 * error), -1.5 / (2 - 1.5 * error) / _LN2
    worth, slope = {"negativity": (0.5, -0.75), "rate": (1.0, 0.0)}[name]
    return worth + slope * error, np.full_like(error, slope)


def intercepts(problem: Problem, max_noise: Floats, w: Floats, slopes: Floats) -> Floats:
    """Φ for each demand: at least the greatest w F(n) + λ n over 0 ≤ n ≤ n̄, and within 1e-10 w of it."""
    found = np.empty(len(w))
    for measure in set(problem.resolved_measures):
        own = np.flatnonzero([each == measure for each in problem.resolved_measures])
        found[own] = w[own] * _intercepts(measure, np.log(max_noise[own]), slopes[own] / w[own])
    return found


def _intercepts(measure: Measure, tops: Floats, slopes: Floats) -> Floats:
    """Cuts up intervals of t = ln n. On each, F lies below its tangent, and that plus λ n peaks at an end."""
    width = 40.0
    demands, starts = np.arange(len(tops)), tops - width
    proved = log_worth(measure, np.array([-600.0]))[0] + slopes * np.exp(starts)  # below all intervals
    reached = np.full(len(tops), -np.inf)
    while len(demands):
        width /= 16
        demands, starts = np.repeat(demands, 16), (starts[:, None] + width * np.arange(16)).ravel()
        worth, slope = log_worth(measure, starts + width / 2)
        line = slopes[demands] * np.exp(starts)
        above = worth + np.maximum(line - slope * width / 2, line * math.exp(width) + slope * width / 2)
        np.maximum.at(reached, demands, worth + line * math.exp(width / 2))
        settled = above <= np.maximum(reached, proved)[demands] + 1e-10
        settled |= width < 1e-13 or len(demands) > 2e6
        np.maximum.at(proved, demands[settled], above[settled])
        demands, starts = demands[~settled], starts[~settled]
    return proved
