"""The parts that the link MICP and the min-congestion MICP share: logarithms, floors and the estimator."""

import math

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
    program.curves.append(Logs(v, loads, ones, 1.0, -factors, 0.25, 1.0, (1.0,), weights, _TYPICAL_SLOPE))
    program.equate(count, Term(1.0, z), Term(-1.0, v, demands), *noises)
    return z


def add_plain_log_rates(program: Program, objective: Objective, rates: Ints) -> None:
    """t ≤ ln x, each with its demand's weight in the objective."""
    count = len(rates)
    t = program.variables(count, LEAST_LOG_RATE, 0.0, gain=objective.weights)
    ones = np.full(count, program.one)
    program.curves.append(
        Logs(t, rates, ones, 0.0, np.ones(count), LEAST_RATE, 1.0, _RATE_POINTS, objective.weights)
    )


def add_fidelity_floors(program: Program, objective: Objective, z: Ints) -> None:
    """z ≥ floor, for the demands that have one."""
    floored = np.isfinite(objective.floors)
    program.constrain(int(floored.sum()), Term(1.0, z[floored]), lower=objective.floors[floored])


def add_estimator(program: Program, objective: Objective, z: Ints) -> None:
    """f ≤ slope (z - least noise) + intercept for each of a demand's lines, weighted in the objective."""
    for start in np.unique(objective.line_starts):
        alike = np.flatnonzero(objective.line_starts == start)
        span = slice(start, objective.line_stops[alike[0]])
        slopes, intercepts = objective.line_slopes[span], objective.line_intercepts[span]
        shifts = objective.least_noises[alike]
        least = (np.outer(objective.min_log_werners[alike] - shifts, slopes) + intercepts).min(axis=1)
        f = program.variables(len(alike), least - 1, intercepts.min(), gain=objective.weights[alike])
        program.curves.append(Polyline(f, z[alike], shifts, slopes, intercepts, objective.weights[alike]))
