"""The parts that both MICPs share: logarithms, the estimator, and demands' terms."""

import math
from collections.abc import Sequence

import numpy as np

from pyqroute.programs.estimators import Floats
from pyqroute.programs.instance import Ints, Objective
from pyqroute.programs.program import Logs, Polyline, Program, Term

LEAST_RATE = 1e-7
"""Below this many units a rate's logarithm is continued by its tangent."""
LEAST_LOG_RATE = math.log(LEAST_RATE) - 1
_RATE_POINTS = (1e-3, 1e-2, 0.03, 0.1, 0.3)

_TYPICAL_SLOPE = 10.0  # of F, at the best rates


def max_loads(objective: Objective) -> Floats:
    """For each demand, the greatest σ on any link of its route: one link alone must leave z high enough."""
    return -np.expm1(objective.min_log_werners)


def log_werners(
    program: Program, objective: Objective, demands: Ints, loads: Ints, factors: Floats, *noises: Term
) -> Ints:
    """z = Σ v - `noises` over each demand's entries, where v ≤ ln(1 - factor load). Returns z."""
    count, least = len(objective.weights), objective.min_log_werners
    v = program.variables(len(loads), least[demands], 0.0)
    z = program.variables(count, least, 0.0)
    ones, weights = np.full(len(v), program.one), objective.weights[demands]
    lowest = min(0.25, math.exp(least.min()))  # Werner parameter of a link
    program.curves.append(Logs(v, loads, ones, 1.0, -factors, lowest, 1.0, (1.0,), weights, _TYPICAL_SLOPE))
    program.equate(count, Term(1.0, z), Term(-1.0, v, demands), *noises)
    return z


def least_log_rates(objective: Objective) -> Floats:
    """For each demand, the lower limit of t. It leaves room for a `max_rate`, however small."""
    return np.minimum(objective.log_max_rates, LEAST_LOG_RATE)


def add_plain_log_rates(program: Program, objective: Objective, rates: Ints) -> Term:
    """t ≤ ln x, each with its demand's weight in the objective. Returns t."""
    count = len(rates)
    t = program.variables(count, least_log_rates(objective), 0.0, gain=objective.weights)
    ones = np.full(count, program.one)
    program.curves.append(
        Logs(t, rates, ones, 0.0, np.ones(count), LEAST_RATE, 1.0, _RATE_POINTS, objective.weights)
    )
    return Term(1.0, t)


def add_fidelity_floors(program: Program, objective: Objective, z: Ints) -> None:
    """z ≥ floor, for the demands that have one."""
    floored = np.isfinite(objective.floors)
    program.constrain(int(floored.sum()), Term(1.0, z[floored]), lower=objective.floors[floored])


def add_estimator(program: Program, objective: Objective, z: Ints) -> Term:
    """f ≤ slope (z - least noise) + intercept for a demand's lines, weighted in the objective. Returns f."""
    every_f = np.empty_like(z)
    for start in np.unique(objective.line_starts):
        alike = np.flatnonzero(objective.line_starts == start)
        span = slice(start, objective.line_stops[alike[0]])
        slopes, intercepts = objective.line_slopes[span], objective.line_intercepts[span]
        shifts = objective.least_noises[alike]
        least = (np.outer(objective.min_log_werners[alike] - shifts, slopes) + intercepts).min(axis=1)
        f = program.variables(len(alike), least - 1, intercepts.min(), gain=objective.weights[alike])
        program.curves.append(Polyline(f, z[alike], shifts, slopes, intercepts, objective.weights[alike]))
        every_f[alike] = f
    return Term(1.0, every_f)


def add_max_rates(program: Program, objective: Objective, *log_rates: Term) -> None:
    """log rate ≤ ln max_rate. This only holds t down, but more x than t needs does nothing but harm."""
    capped = np.flatnonzero(np.isfinite(objective.log_max_rates))
    program.constrain(len(capped), *_of(capped, log_rates), upper=objective.log_max_rates[capped])


def add_min_utilities(program: Program, objective: Objective, *log_utilities: Term) -> None:
    """log rate + f ≥ ln min_utility - p / price, for one penalty p ≥ 0 that comes off the objective.

    With p = 0 these are the rows as asked for, so bounds stay valid. The penalty keeps the program feasible,
    so that it also tells how near the demands can come.
    """
    asking = np.flatnonzero(np.isfinite(objective.log_min_utilities))
    if count := len(asking):
        terms = _of(asking, log_utilities)
        least = objective.log_min_utilities[asking]
        price = objective.shortfall_price
        most_missed = max(float((least - program.least(count, *terms)).max()), 1.0)
        penalty = program.variables(1, 0.0, price * most_missed, gain=-1.0)
        program.constrain(count, *terms, Term(1 / price, penalty.repeat(count)), lower=least)


def _of(demands: Ints, terms: Sequence[Term]) -> list[Term]:
    """Terms with a row for each demand, cut down to a row for each of the sorted `demands`."""
    parts = []
    for factor, variables, rows in terms:
        owners = np.arange(len(variables)) if rows is None else rows
        kept = np.isin(owners, demands)
        parts.append(Term(factor, variables[kept], np.searchsorted(demands, owners[kept])))
    return parts
