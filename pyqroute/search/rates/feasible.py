"""Rates that keep every floor and cap exactly, from rates that nearly do."""

import math

import numpy as np

from pyqroute.jit import Floats, entry, kernel
from pyqroute.search.graph.graph import Graph, quietest_setting
from pyqroute.search.graph.worth import log_worth
from pyqroute.search.rates import queued, simultaneous
from pyqroute.search.rates.lagrangian import UTILITY_TOLERANCE, noise_room
from pyqroute.search.rates.routing import Routing

_RETREAT = 80.0  # nats of rate that leave no load noise to speak of


@kernel
def point_of(graph: Graph, routing: Routing) -> Floats:
    """The routing's rates, level and settings, in the form that `evaluate` takes."""
    count = len(routing.flows)
    point = np.empty(count + 1 + (len(routing.hops) if graph.queued else 0))
    for i in range(count):
        point[i] = routing.flows[i].log_rate
    point[count] = routing.totals[0].level
    for h in range(len(point) - count - 1):
        point[count + 1 + h] = math.log(routing.hops[h].setting)
    return point


@kernel
def retreat(graph: Graph, routing: Routing, point: Floats, to_start: bool) -> None:
    """Moves the point towards no load and the quietest settings, until every demand bears its noise.

    `to_start` leaves floors to the solver, but stays well clear of the measures' zeros, where F is steep.
    """
    flows, hops = routing.flows, routing.hops
    count = len(flows)
    done = 0.0  # how much of the way it has come
    while True:
        if graph.queued:
            queued.spread_load(graph, routing, point)
        else:
            simultaneous.spread_load(graph, routing, point)
        excess = -math.inf
        for i in range(count):
            demand = graph.demands[i]
            room, margin = noise_room(demand, flows[i])
            if not to_start:
                excess = max(excess, math.log(flows[i].load_noise / room) + 0.5 * margin)
            elif not demand.has_floor:
                excess = max(
                    excess, math.log(flows[i].load_noise / room) + (margin if done == 0.0 else 1e5 * margin)
                )
        if excess <= 0.0 or done > 16.0:
            return
        further = max(0.5 * done, min(1.01 * excess / _RETREAT, 0.01), 1e-16)
        for i in range(count):
            point[i] -= further * _RETREAT
        for h in range(len(point) - count - 1):
            at = count + 1 + h
            if hops[h].decay:
                point[at] += min(8.0 * further, 1.0) * (math.log(quietest_setting(hops[h].decay)) - point[at])
            elif done < 1.0:
                point[at] -= 0.5 * further * _RETREAT
        done += further


@entry
def make_feasible(graph: Graph, routing: Routing) -> None:
    """Lowers the rates until every cap and floor is kept, and sets the routing's `value`.

    That is minus infinity if a least utility is missed.
    """
    flows, totals = routing.flows, routing.totals[0]
    point = point_of(graph, routing)
    for i in range(len(flows)):
        point[i] = min(point[i], graph.demands[i].log_max_rate + flows[i].loss)
    retreat(graph, routing, point, False)
    totals.value = math.inf if graph.max_min else 0.0
    for i in range(len(flows)):
        flow, demand = flows[i], graph.demands[i]
        flow.log_rate = point[i]
        worth = log_worth(graph.pieces, demand, math.log(flow.fixed_noise + flow.load_noise))[0]
        flow.log_utility = point[i] - flow.loss + worth
        if not flow.log_utility >= demand.log_min_utility - 0.9 * UTILITY_TOLERANCE:
            totals.value = -math.inf
        elif graph.max_min:
            totals.value = min(totals.value, flow.log_utility - demand.log_norm)
        else:
            totals.value += demand.weight * flow.log_utility
