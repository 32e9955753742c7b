"""The formulas of `docs/model.md`, written out once more, on the user's own network."""

from bisect import bisect_right
from collections.abc import Sequence
from math import exp, expm1, fsum, log, log1p, log2, nan
from typing import NamedTuple

from pyqroute.model.measures import Measure
from pyqroute.model.problem import Path, Problem

_ROUNDING = 1e-15
_FULL = 1e-9  # how far rounding may take a link past full use, if nothing decays there
_LN2 = log(2)


class Recomputed(NamedTuple):
    """What routes and rates are worth.

    Attributes:
        size: The sum of the terms' magnitudes, which the log utility's rounding error goes by.
        doubt: A further rounding error, from measures that are so near 0, or queues that are so near full,
            that few digits are left.
        log_utilities, doubts: ln U and that further error for each demand, before its weight.
        blurs: For each demand, how far the rounding of its waits may have moved its z.
    """

    fidelities: list[float]
    log_utility: float
    size: float
    doubt: float
    log_utilities: list[float]
    doubts: list[float]
    blurs: list[float]


def recompute(
    problem: Problem,
    paths: Sequence[Path],
    log_rates: Sequence[float],
    from_target: Sequence[bool] | None = None,
    log_settings: Sequence[Sequence[float]] | None = None,
) -> Recomputed:
    """The fidelities and the log utility at these delivered rates. The paths must be the demands' routes.

    If a link is overloaded or a measure is not positive, all figures are NaN, which no check accepts.
    """
    network, weights = problem.network, problem.weights
    routes = [network.links_along(path) for path in paths]
    log_link_rates, fixed = list(log_rates), [0.0] * len(paths)
    if not network.is_ideal:
        for i, path in enumerate(paths):
            log_link_rates[i] += sum([network.swap_losses[node] for node in path[1:-1]])
            fixed[i] -= sum([network.swap_noises[node] for node in path[1:-1]])
            fixed[i] -= sum([network.link_noises[j] for j in routes[i]])
    greatest = {measure: _worth(measure, 0.0) for measure in set(problem.resolved_measures)}
    fidelities, terms, doubts = [], [], []
    try:
        if problem.protocol == "queued":
            zs, blurs = _queued(problem, paths, routes, log_link_rates, from_target or (), log_settings or ())
        else:
            zs, blurs = _simultaneous(problem, routes, log_link_rates), [0.0] * len(paths)
        for i, measure in enumerate(problem.resolved_measures):
            z = fixed[i] + zs[i]
            worth = _worth(measure, z)
            fidelities.append(1 + 0.75 * expm1(z))
            terms.append(log_rates[i] + log(worth))
            doubts.append((_ROUNDING + blurs[i]) * 4 * greatest[measure] / worth)
    except (ValueError, OverflowError, ZeroDivisionError):
        unknown = [nan] * len(paths)
        return Recomputed(unknown, nan, nan, nan, unknown, unknown, unknown)
    log_utility = fsum(weight * term for weight, term in zip(weights, terms, strict=True))
    size = sum(weight * (1 + abs(term)) for weight, term in zip(weights, terms, strict=True))
    doubt = sum(weight * each for weight, each in zip(weights, doubts, strict=True))
    return Recomputed(fidelities, log_utility, size, doubt, terms, doubts, blurs)


def _simultaneous(problem: Problem, routes: list[list[int]], log_link_rates: list[float]) -> list[float]:
    """Each demand's z, but for its fixed noise."""
    links = problem.network.links
    loads = [0.0] * len(links)
    for i, route in enumerate(routes):
        for j in route:
            loads[j] += exp(log_link_rates[i] - links[j].log_rate_constant)
    zs = [0.0] * len(routes)
    for i, route in enumerate(routes):
        for j in route:
            zs[i] += log1p(-loads[j])
    return zs


def _queued(
    problem: Problem,
    paths: Sequence[Path],
    routes: list[list[int]],
    log_link_rates: list[float],
    from_target: Sequence[bool],
    log_settings: Sequence[Sequence[float]],
) -> tuple[list[float], list[float]]:
    """Each demand's z, but for its fixed noise; and what the rounding of 1 - ρ may do to it."""
    nodes, links = problem.network.nodes, problem.network.links
    busy, rounding = [0.0] * len(links), [0.0] * len(links)
    for route, log_link_rate, settings in zip(routes, log_link_rates, log_settings, strict=True):
        for j, log_setting in zip(route, settings, strict=True):
            share = exp(log_link_rate - links[j].log_rate_constant - log_setting)
            busy[j] += share
            rounding[j] += _ROUNDING * (1 + share * (abs(log_link_rate) + abs(log_setting)))
    if not all(share <= 1 + _FULL for share in busy):
        raise ValueError("a link is overloaded")
    zs, blurs = [0.0] * len(routes), [0.0] * len(routes)
    for i, (path, backward) in enumerate(zip(paths, from_target, strict=True)):
        origin = path[-1] if backward else path[0]
        measured = problem.resolved_measures[i].measured_at_once
        at_origin = 0.0 if measured else 1 / nodes[origin].coherence_time_s
        for hop, j in enumerate(routes[i]):
            zs[i] += log1p(-exp(log_settings[i][hop]))
            reached = path[hop + 1] if backward else path[hop]
            decay = 0.0 if reached == origin else at_origin + 1 / nodes[reached].coherence_time_s
            if decay:
                noise = exp(log(decay) - links[j].log_rate_constant - log_settings[i][hop] - log1p(-busy[j]))
                zs[i] -= noise
                blurs[i] += noise * rounding[j] / (1 - busy[j])
    return zs, blurs


def _worth(measure: Measure, z: float) -> float:
    """f at the Werner parameter e^z."""
    if not measure.is_built_in:
        knots, coefficients = measure.table
        t = max(log(max(-z, 1e-300)), knots[0])
        if not t <= knots[-1]:
            return 0.0
        piece = bisect_right(knots, t, hi=len(knots) - 1) - 1
        return fsum(coefficients[piece, power] * (t - knots[piece]) ** power for power in range(6))
    error = max(-expm1(z), 1e-300)  # 1 - u
    if measure.name == "skf":
        wrong = error / 2
        return 1 + 2 / _LN2 * ((1 - wrong) * log1p(-wrong) + wrong * log(wrong))
    if measure.name == "de":
        wrong = 0.75 * error
        return 1 + ((1 - wrong) * log1p(-wrong) + wrong * log(wrong / 3)) / _LN2
    return {"negativity": 0.5 - 0.75 * error, "log-negativity": 1 + log2(1 - 0.75 * error), "rate": 1.0}[
        measure.name
    ]
