"""What given routes and rates are worth, straight from the model's definition and apart from any engine."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from pyqroute.model.measures import log_quality
from pyqroute.model.problem import Path, Problem


class Evaluation(NamedTuple):
    """The state of the network under one routing.

    Attributes:
        route_links: The positions of each demand's links, in the order crossed.
        loads: σ = 1 - w for each link.
        log_werners: z for each demand; minus infinity across an overloaded link.
        terms: ln(delivered rate × measure) for each demand, before its weight.
        log_link_rates: ln of the rate at which each link of a demand's route makes pairs for it.
        fixed_noises, load_noises: The two parts of each demand's -z.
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


def evaluate(problem: Problem, paths: Sequence[Path], log_rates: Sequence[float]) -> Evaluation:
    """Loads, fidelities and log utility at these delivered rates. The paths must be routes of the demands."""
    network = problem.network
    route_links = [network.links_along(path) for path in paths]
    log_link_rates = [rate + network.swap_loss(path) for path, rate in zip(paths, log_rates, strict=True)]
    loads = [0.0] * len(network.links)
    for route, log_link_rate in zip(route_links, log_link_rates, strict=True):
        for j in route:
            log_load = log_link_rate - network.links[j].log_rate_constant
            loads[j] += math.exp(log_load) if log_load < 0 else math.inf
    noise = [-math.log1p(-load) if load < 1 else math.inf for load in loads]
    fixed_noises = [network.fixed_noise(path) for path in paths]
    load_noises, log_werners, terms, log_utility = [], [], [], 0.0
    for i, route in enumerate(route_links):
        load_noise = 0.0
        for j in route:  # not sum(), whose rounding depends on Python's version
            load_noise += noise[j]
        z = -(fixed_noises[i] + load_noise)
        term = log_rates[i] + log_quality(problem.measures[i], z)
        log_utility += problem.demands[i].weight * term
        load_noises.append(load_noise)
        log_werners.append(z)
        terms.append(term)
    return Evaluation(
        route_links, loads, log_werners, terms, log_utility, paths, log_link_rates, fixed_noises, load_noises
    )
