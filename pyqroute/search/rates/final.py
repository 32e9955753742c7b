"""Rates that are fit to hand to the user: exact, and inside every floor despite rounding."""

import math

import numpy as np

from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import Ints, entry
from pyqroute.search.rates.evaluation import evaluate
from pyqroute.search.rates.newton import fit, guess_rates
from pyqroute.search.rates.routing import Routing, set_route

_ROUNDING = 1e-15


def settle(graph: Graph, routing: Routing) -> None:
    """Finds the best rates, and shrinks them all by the little that it takes to meet each floor."""
    fit(graph, routing, -math.inf, 1e-17 * graph.least_weight)
    if graph.has_floors:
        _meet_floors(graph, routing)


def _meet_floors(graph: Graph, routing: Routing) -> None:
    flows, demands = routing.flows, graph.demands
    # The user gets log rates, whose rounding grows with their size.
    largest_log = (abs(flows["log_unit"]) + abs(flows["loss"]) + abs(np.log(flows["rate"]))).max()
    fixed = flows["fixed_noise"]
    rooms = demands["noise_cap"] - fixed - _ROUNDING * (fixed + demands["end_noise"])
    shrink = ((1.0 - _ROUNDING * (10.0 + largest_log)) * rooms / flows["noise"]).min()
    if shrink < 1.0:
        flows["rate"] *= shrink
        flows["multiplier"] = flows["floor_price"] * flows["noise"]
        routing.totals["stiffness"] = 1e-3  # keeps the floors' prices as they are
        evaluate(graph, routing)


@entry
def set_routes(graph: Graph, routing: Routing, links: Ints, hops: Ints) -> None:
    """Takes the routes from `links`, one after another with these numbers of `hops`, and guesses rates."""
    first = 0
    for i in range(len(hops)):
        set_route(graph, routing, i, links[first:], hops[i])
        first += hops[i]
    guess_rates(graph, routing)
