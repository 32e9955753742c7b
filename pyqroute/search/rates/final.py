"""Rates that are fit to hand to the user: exact, and inside every floor despite rounding."""

import math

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


@entry
def _meet_floors(graph: Graph, routing: Routing) -> None:
    largest_log, shrink = 0.0, 1.0
    for flow in routing.flows:  # the user gets log rates, whose rounding grows with their size
        largest_log = max(largest_log, abs(flow.log_unit) + abs(flow.loss) + abs(math.log(flow.rate)))
    for i in range(len(routing.flows)):
        flow, demand = routing.flows[i], graph.demands[i]
        room = demand.noise_cap - flow.fixed_noise - _ROUNDING * (flow.fixed_noise + demand.end_noise)
        shrink = min(shrink, (1.0 - _ROUNDING * (10.0 + largest_log)) * room / flow.noise)
    if shrink < 1.0:
        for flow in routing.flows:
            flow.rate, flow.multiplier = shrink * flow.rate, flow.floor_price * flow.noise
        routing.totals[0].stiffness = 1e-3  # keeps the floors' prices as they are
        evaluate(graph, routing)


@entry
def set_routes(graph: Graph, routing: Routing, links: Ints, hops: Ints) -> None:
    """Takes the routes from `links`, one after another with these numbers of `hops`, and guesses rates."""
    first = 0
    for i in range(len(hops)):
        set_route(graph, routing, i, links[first:], hops[i])
        first += hops[i]
    guess_rates(graph, routing)
