"""The trial rates of the demands, and the levels of the links."""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.jit import INT, Floats, Ints, entry
from pyqroute.search.graph.graph import Graph, link_noise
from pyqroute.search.parameters import SearchParameters
from pyqroute.search.rates.routing import Routing

NO_LOAD = -60.0
"""A load whose logarithm is no more than this counts as none."""


class Grid(NamedTuple):
    """Trial rate k is x = exp(k · step), for every whole number k.

    Attributes:
        slowest: A trial rate that loads no link. It stands for all below it, which cost the same.
        lowest: Under the simultaneous protocol, level 1 of link j is the load of trial rate `lowest[j]`, and
            each further level is that of the next trial rate. Level 0 is no load.
        counts: How many levels each link has.
        loads: σ_ℓ for each link and level; under the queued protocol, ρ_ℓ.
        noises: ẽ_ℓ, a broken line below e_j(σ); under the queued protocol ỹ_ℓ, one below 1 / (1 - ρ).
    """

    step: float
    slowest: int
    lowest: Ints
    counts: Ints
    loads: Floats
    noises: Floats


def new_grid(graph: Graph, routing: Routing, parameters: SearchParameters) -> Grid:
    """A grid that suits loads like those of this routing. It covers all loads."""
    step = parameters.first_step
    if graph.queued:
        return _grid(graph, step, np.zeros(len(graph.links), INT), parameters)
    flows, log_d = routing.flows, graph.links["log_d"]
    slopes = np.repeat(flows["slope"] / flows["worth_weight"], np.diff(routing.routes.first))
    steepest = np.full(len(log_d), np.median(slopes))
    np.maximum.at(
        steepest, routing.hops["link"], np.minimum(slopes, 1 / graph.demands["max_noise"].min() * 1e4)
    )
    least = np.maximum(
        routing.traffic["load"] * parameters.lowest_level, parameters.idle_cost / (steepest + 1.0)
    )
    least = np.minimum(least, _unbearable_load(graph) / 2)
    return _grid(graph, step, np.floor((np.log(least) + log_d) / step).astype(INT), parameters)


def finer_grid(graph: Graph, grid: Grid, parameters: SearchParameters) -> Grid:
    """With a new trial rate between each two, and a new level between each two above 0."""
    return _grid(graph, grid.step / 2, 2 * grid.lowest, parameters)


def _unbearable_load(graph: Graph) -> float:
    return -math.expm1(-graph.demands["max_noise"].max())


def _grid(graph: Graph, step: float, lowest: Ints, parameters: SearchParameters) -> Grid:
    log_d = graph.links["log_d"]
    if graph.queued:
        shares = _shares_of_time(graph, step, parameters)
        counts = np.full(len(log_d), len(shares))
        loads = np.tile(shares, (len(log_d), 1))
    else:
        highest = np.ceil((math.log(_unbearable_load(graph)) + log_d) / step + 1e-6).astype(INT)
        counts = highest - lowest + 2
        log_loads = (lowest[:, None] + np.arange(-1, counts.max() - 1)) * step - log_d[:, None]
        loads = np.exp(np.minimum(log_loads, 5.0))
        loads[:, 0] = 0.0
    grid = Grid(
        step,
        min(math.floor((log_d.min() + NO_LOAD) / step) - 1, int(lowest.min())),
        lowest,
        counts,
        loads,
        np.full(loads.shape, math.inf),
    )
    _draw_noises(graph, grid)
    return grid


def _shares_of_time(graph: Graph, step: float, parameters: SearchParameters) -> Floats:
    """Levels of ρ from 0 to 1, whose odds grow evenly. With no decay, ρ costs nothing and two will do."""
    if graph.demands["origins"].max() == 1:
        return np.array([0.0, 1.0])
    odds = np.exp(np.arange(math.log(parameters.least_odds), math.log(parameters.most_odds), 2 * step))
    return np.concatenate([[0.0], odds / (1 + odds), [1.0]])


@entry
def _draw_noises(graph: Graph, grid: Grid) -> None:
    """Each level takes the lower of two tangents, one for the interval on either side of it.

    A tangent touches at its interval's middle, or at the start of the first interval and of the last.
    """
    for j in range(len(grid.counts)):
        loads, noises = grid.loads[j], grid.noises[j]
        for level in range(grid.counts[j] - 1):
            middle = 0.5 * (loads[level] + min(loads[level + 1], 1.0))
            if level == 0 or level == grid.counts[j] - 2:
                middle = loads[level]
            if graph.queued:
                noise = 1.0 / (1.0 - middle)
                slope = noise * noise
            else:
                noise, slope = link_noise(graph.links[j], graph.spans, middle)
            for end in range(level, level + 2):
                noises[end] = min(noises[end], noise + slope * (loads[end] - middle))
        for level in range(grid.counts[j] - 2, -1, -1):  # so that the line never falls
            noises[level] = min(noises[level], noises[level + 1])
