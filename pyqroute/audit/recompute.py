"""The formulas of `docs/model.md`, written out once more, on the user's own network."""

from collections.abc import Sequence
from math import exp, expm1, fsum, log, log1p, nan
from typing import NamedTuple

from pyqroute.model.network import Network
from pyqroute.model.problem import Path, Problem

_ROUNDING = 1e-15
_LN2 = log(2)


class Recomputed(NamedTuple):
    """What routes and rates are worth.

    Attributes:
        size: The sum of the terms' magnitudes, which the log utility's rounding error goes by.
        doubt: A further rounding error, from measures that are so near 0 that few digits are left.
    """

    fidelities: list[float]
    log_utility: float
    size: float
    doubt: float


def recompute(problem: Problem, paths: Sequence[Path], log_rates: Sequence[float]) -> Recomputed:
    """The fidelities and the log utility at these delivered rates. The paths must be the demands' routes.

    If a link is overloaded or a measure is not positive, all figures are NaN, which no check accepts.
    """
    fidelities, terms, size, doubt = [], [], 0.0, 0.0
    try:
        log_werners = _log_werners(problem.network, paths, log_rates)
        for i, demand in enumerate(problem.demands):
            error = max(-expm1(log_werners[i]), 1e-300)  # 1 - u
            value = _measure(problem.measures[i], error)
            term = log_rates[i] + log(value)
            fidelities.append(1 - 0.75 * error)
            terms.append(demand.weight * term)
            size += demand.weight * (1 + abs(term))
            doubt += demand.weight * 4 / value
        return Recomputed(fidelities, fsum(terms), size, _ROUNDING * doubt)
    except (ValueError, OverflowError):
        return Recomputed([nan] * len(paths), nan, nan, nan)


def _log_werners(network: Network, paths: Sequence[Path], log_rates: Sequence[float]) -> list[float]:
    """Each demand's z."""
    links, routes = network.links, [network.links_along(path) for path in paths]
    log_link_rates, log_werners = list(log_rates), [0.0] * len(paths)
    if not network.is_ideal:
        for i, path in enumerate(paths):
            log_link_rates[i] += sum([network.swap_losses[node] for node in path[1:-1]])
            log_werners[i] -= sum([network.swap_noises[node] for node in path[1:-1]])
            log_werners[i] -= sum([network.link_noises[j] for j in routes[i]])

    loads = [0.0] * len(links)
    for i, route in enumerate(routes):
        for j in route:
            loads[j] += exp(log_link_rates[i] - links[j].log_rate_constant)
    for i, route in enumerate(routes):
        z = 0.0
        for j in route:
            z += log1p(-loads[j])
        log_werners[i] += z
    return log_werners


def _measure(name: str, error: float) -> float:
    """f at the Werner parameter 1 - error."""
    if name == "skf":
        wrong = error / 2
        return 1 + 2 / _LN2 * ((1 - wrong) * log1p(-wrong) + wrong * log(wrong))
    if name == "de":
        wrong = 0.75 * error
        return 1 + ((1 - wrong) * log1p(-wrong) + wrong * log(wrong / 3)) / _LN2
    return 0.5 - 0.75 * error
