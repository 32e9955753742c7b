"""The formulas of `docs/model.md`, written out once more, on the user's own network."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyqroute.model.problem import Path, Problem

Floats: TypeAlias = NDArray[np.float64]

_ROUNDING = 1e-15


class Recomputed(NamedTuple):
    """What routes and rates are worth.

    Attributes:
        size: The sum of the terms' magnitudes, which the log utility's rounding error goes by.
        doubt: A further rounding error, from measures that are so near 0 that few digits are left.
    """

    fidelities: Floats
    log_utility: float
    size: float
    doubt: float


def recompute(problem: Problem, paths: Sequence[Path], log_rates: Sequence[float]) -> Recomputed:
    """The fidelities and the log utility at these delivered rates. The paths must be the demands' routes."""
    network, count = problem.network, len(paths)
    routes = [network.links_along(path) for path in paths]
    link = np.array([j for route in routes for j in route])  # of each hop of each route
    user = np.array([i for i, route in enumerate(routes) for _ in route])
    log_d = np.array([each.log_rate_constant for each in network.links])
    delivered, weights = np.array(log_rates), np.array(problem.weights)

    log_link_rates, fixed_noises = delivered, np.zeros(count)
    if not network.is_ideal:
        swap = np.array([node for path in paths for node in path[1:-1]], int)
        swapper = np.array([i for i, path in enumerate(paths) for _ in path[1:-1]], int)
        log_link_rates = delivered + np.bincount(swapper, np.array(network.swap_losses)[swap], count)
        fixed_noises += np.bincount(swapper, np.array(network.swap_noises)[swap], count)
        fixed_noises += np.bincount(user, np.array(network.link_noises)[link], count)

    with np.errstate(all="ignore"):  # an overloaded link ends in NaN, which no check accepts
        loads = np.bincount(link, np.exp(log_link_rates[user] - log_d[link]))
        z = np.bincount(user, np.log1p(-loads[link])) - fixed_noises
        errors = np.maximum(-np.expm1(z), 1e-300)  # 1 - u
        values = _measure(problem.measure, errors)
        for other in set(problem.measures) - {problem.measure}:
            values = np.where(np.array(problem.measures) == other, _measure(other, errors), values)
        terms = delivered + np.log(values)
        size, doubt = weights @ (1 + abs(terms)), _ROUNDING * (weights @ (4 / values))
    return Recomputed(1 - 0.75 * errors, float(weights @ terms), float(size), float(doubt))


def _measure(name: str, errors: Floats) -> Floats:
    """f at the Werner parameters 1 - errors."""
    if name == "skf":
        wrong = errors / 2
        return 1 + 2 / math.log(2) * ((1 - wrong) * np.log1p(-wrong) + wrong * np.log(wrong))
    if name == "de":
        wrong = 0.75 * errors
        return 1 + ((1 - wrong) * np.log1p(-wrong) + wrong * np.log(wrong / 3)) / math.log(2)
    return 0.5 - 0.75 * errors
