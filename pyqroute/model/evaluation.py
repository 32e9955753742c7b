"""What given routes and rates are worth, straight from the model's definition and apart from any engine."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from pyqroute.model.problem import Path, Problem
from pyqroute.model.queueing import FULL, decay_rates


class Evaluation(NamedTuple):
    """The state of the network under one routing. Figures for hops run from source to target.

    Attributes:
        route_links: The positions of each demand's links.
        loads: For each link σ = 1 - w; under the queued protocol ρ, the share of its time in use.
        log_werners: z for each demand; minus infinity across an overloaded link.
        terms: ln(delivered rate × measure) for each demand, before its weight.
        log_link_rates: ln of the rate at which each link of a demand's route makes pairs for it.
        fixed_noises, load_noises, waiting_noises: The three parts of each demand's -z. The simultaneous
            protocol has no waiting noise.
        settings: σ for each hop.
        waits_s: For each hop, the mean time until it has a pair for the demand. Infinite on a full link.
    """

    route_links: list[list[int]]
    loads: list[float]
    log_werners: list[float]
    terms: list[float]
    log_utility: float
    paths: Sequence[Path]
    log_link_rates: list[float]
    fixed_noises: list[float]
    load_noises: list[float]
    waiting_noises: list[float]
    settings: list[list[float]]
    waits_s: list[list[float]]
    from_target: Sequence[bool]
    objective_value: float


class _Links(NamedTuple):
    """The part of an `Evaluation` that depends on the protocol."""

    loads: list[float]
    settings: list[list[float]]
    waits_s: list[list[float]]
    waiting_noises: list[float]


def evaluate(
    problem: Problem,
    paths: Sequence[Path],
    log_rates: Sequence[float],
    from_target: Sequence[bool] | None = None,
    log_settings: Sequence[Sequence[float]] | None = None,
) -> Evaluation:
    """Loads, fidelities and log utility at these delivered rates. The paths must be routes of the demands.

    The last two arguments are those of an `Allocation`. The queued protocol needs them.
    """
    network = problem.network
    route_links = [network.links_along(path) for path in paths]
    log_link_rates = [rate + network.swap_loss(path) for path, rate in zip(paths, log_rates, strict=True)]
    from_target = from_target or [False] * len(paths)
    if problem.protocol == "queued":
        assert log_settings is not None, "the queued protocol needs a setting for each hop"
        decays = [
            decay_rates(network, path, backward, measure.measured_at_once)
            for path, backward, measure in zip(paths, from_target, problem.resolved_measures, strict=True)
        ]
        links = _queued(problem, route_links, log_link_rates, log_settings, decays)
    else:
        links = _simultaneous(problem, route_links, log_link_rates)
    fixed_noises = [network.fixed_noise(path) for path in paths]
    load_noises, log_werners, terms, log_utility = [], [], [], 0.0
    for i, measure in enumerate(problem.resolved_measures):
        load_noise = 0.0
        for setting in links.settings[i]:  # not sum(), whose rounding depends on Python's version
            load_noise += -math.log1p(-setting) if setting < 1 else math.inf
        z = -(fixed_noises[i] + load_noise + links.waiting_noises[i])
        term = log_rates[i] + measure.log_worth(z) if z > -math.inf else -math.inf
        log_utility += problem.demands[i].weight * term
        load_noises.append(load_noise)
        log_werners.append(z)
        terms.append(term)
    return Evaluation(
        route_links=route_links,
        loads=links.loads,
        log_werners=log_werners,
        terms=terms,
        log_utility=log_utility,
        paths=paths,
        log_link_rates=log_link_rates,
        fixed_noises=fixed_noises,
        load_noises=load_noises,
        waiting_noises=links.waiting_noises,
        settings=links.settings,
        waits_s=links.waits_s,
        from_target=from_target,
        objective_value=min(fair_terms(problem, terms)) if problem.objective == "max-min" else log_utility,
    )


def fair_terms(problem: Problem, terms: Sequence[float]) -> list[float]:
    """ln(U / weight) for each demand. The max-min objective is the least of them."""
    return [term - math.log(demand.weight) for term, demand in zip(terms, problem.demands, strict=True)]


def exp_or_inf(exponent: float) -> float:
    """e to this power, or infinity where a double cannot hold it."""
    return math.exp(exponent) if exponent < 709 else math.inf


def _simultaneous(problem: Problem, route_links: list[list[int]], log_link_rates: list[float]) -> _Links:
    """A link has one setting, which is its load."""
    links = problem.network.links
    loads = [0.0] * len(links)
    for route, log_link_rate in zip(route_links, log_link_rates, strict=True):
        for j in route:
            log_load = log_link_rate - links[j].log_rate_constant
            loads[j] += math.exp(log_load) if log_load < 0 else math.inf
    settings = [[loads[j] for j in route] for route in route_links]
    waits_s = [
        [exp_or_inf(-rate)] * len(route) for route, rate in zip(route_links, log_link_rates, strict=True)
    ]
    return _Links(loads, settings, waits_s, [0.0] * len(route_links))


def _queued(
    problem: Problem,
    route_links: list[list[int]],
    log_link_rates: list[float],
    log_settings: Sequence[Sequence[float]],
    decays: list[list[float]],
) -> _Links:
    """Each link is a processor-sharing queue, which serves a demand at the rate d σ."""
    links = problem.network.links
    log_services = [
        [links[j].log_rate_constant + log_setting for j, log_setting in zip(route, own, strict=True)]
        for route, own in zip(route_links, log_settings, strict=True)
    ]
    shares: list[list[float]] = [[] for _ in links]
    decaying = set()
    for i, route in enumerate(route_links):
        for j, log_service, decay in zip(route, log_services[i], decays[i], strict=True):
            shares[j].append(exp_or_inf(min(log_link_rates[i] - log_service, 600.0)))
            if decay:
                decaying.add(j)
    loads = [math.fsum(of_link) for of_link in shares]
    log_idle = [
        math.log1p(-load) if load < (1 if j in decaying else 1 - FULL) else -math.inf
        for j, load in enumerate(loads)
    ]
    waits_s, waiting_noises = [], []
    for i, route in enumerate(route_links):
        log_waits = [
            -log_service - log_idle[j] for j, log_service in zip(route, log_services[i], strict=True)
        ]
        hops = zip(decays[i], log_waits, strict=True)
        noise = math.fsum(
            math.exp(min(math.log(decay) + log_wait, 600.0)) for decay, log_wait in hops if decay
        )
        overloaded = any(loads[j] > 1 + FULL or (loads[j] >= 1 and j in decaying) for j in route)
        waits_s.append([exp_or_inf(log_wait) for log_wait in log_waits])
        waiting_noises.append(math.inf if overloaded else noise)
    settings = [[exp_or_inf(log_setting) for log_setting in own] for own in log_settings]
    return _Links(loads, settings, waits_s, waiting_noises)
