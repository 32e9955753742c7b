"""What given routes and rates are worth, straight from the model's definition and apart from any engine."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from pyqroute.model.measures import log_quality, log_quality_slope
from pyqroute.model.problem import Path, Problem


class Evaluation(NamedTuple):
    """The state of the network under one routing.

    Attributes:
        route_links: The positions of each demand's links, in the order crossed.
        loads: σ = 1 - w for each link.
        log_werners: z for each demand; minus infinity across an overloaded link.
        terms: ln(rate × measure) for each demand, before its weight.
    """

    route_links: list[list[int]]
    loads: list[float]
    log_werners: list[float]
    terms: list[float]
    log_utility: float


def evaluate(problem: Problem, paths: Sequence[Path], log_rates: Sequence[float]) -> Evaluation:
    """Loads, fidelities and log utility with the true measures. The paths must be routes of the demands."""
    links, between = problem.network.links, problem.network.link_between
    route_links, loads = [], [0.0] * len(links)
    for path, log_rate in zip(paths, log_rates, strict=True):
        route = []
        for step in pairwise(path):
            j = between[step]
            log_load = log_rate - links[j].log_rate_constant
            loads[j] += math.exp(log_load) if log_load < 0 else math.inf
            route.append(j)
        route_links.append(route)
    noise = [math.log1p(-load) if load < 1 else -math.inf for load in loads]
    log_werners, terms, log_utility = [], [], 0.0
    for route, log_rate, measure, demand in zip(
        route_links, log_rates, problem.measures, problem.demands, strict=True
    ):
        z = 0.0
        for j in route:
            z += noise[j]
        term = log_rate + log_quality(measure, z)
        log_utility += demand.weight * term
        log_werners.append(z)
        terms.append(term)
    return Evaluation(route_links, loads, log_werners, terms, log_utility)


def upgrade_values(problem: Problem, evaluation: Evaluation, floor_prices: Sequence[float]) -> list[float]:
    """Θ = ∂(log utility) / ∂(ln d) for each link, at the best rates for the routes.

    By the envelope theorem Θ = Λ σ / (1 - σ), where Λ adds up, over the link's users, what a unit of
    z is worth to each: its weight times F'(z), plus the price of its fidelity floor.
    """
    worth = [0.0] * len(evaluation.loads)
    for i, route in enumerate(evaluation.route_links):
        slope = problem.demands[i].weight * log_quality_slope(problem.measures[i], evaluation.log_werners[i])
        for j in route:
            worth[j] += slope + floor_prices[i]
    return [crowd * load / (1 - load) for crowd, load in zip(worth, evaluation.loads, strict=True)]
