"""Best response: each demand in turn takes the route that is best for all, at the present prices.

A response is judged from the links' loads and prices alone, without solving any rates. So it is a guess,
and whoever asks for it solves the rates afterwards.
"""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.jit import FLOAT, INT, Floats, Ints, Record, Records, entry, kernel, record
from pyqroute.search.graph.dijkstra import Paths, bar_arcs, grow_tree, trace_route
from pyqroute.search.graph.graph import Graph, ends_of, hop_terms, least_waiting_noise
from pyqroute.search.graph.routes import appended
from pyqroute.search.rates.routing import Routing

CROWD = record(
    load=FLOAT,  # simultaneous: σ. Queued: r = √q ρ, where q is the price of the link's time
    slope=FLOAT,  # simultaneous: Σ λ. Queued: A = Σ λ ε / σ
    stretch=FLOAT,  # simultaneous: e'(σ). Queued: 1
)
"""The users of a link, together."""


class Perturbation(NamedTuple):
    """How the demands of one pass judge their routes.

    Attributes:
        link_factors: Each link's cost is multiplied by this.
        speed_ups: For each turn, the demand looks for a route at its rate times this.
        yielding: From 0 to 1: how far the others are expected to slow down when it joins their link.
        least_gain: What a move must promise, for each unit of weight.
    """

    link_factors: Floats
    speed_ups: Floats
    yielding: float
    least_gain: float


@entry
def read_crowds(graph: Graph, routing: Routing, crowds: Records, parts: Records) -> None:
    """Sets each link's crowd, and each hop's part in it, from solved rates."""
    first, hops, traffic = routing.routes.first, routing.hops, routing.traffic
    for j in range(len(crowds)):
        crowds[j].load = 0.0
        crowds[j].slope = 0.0
        crowds[j].stretch = 1.0 if graph.queued else traffic[j].noise_slope
    for i in range(len(routing.flows)):
        for h in range(first[i], first[i + 1]):
            link = traffic[hops[h].link]
            parts[h].load = hops[h].load
            parts[h].slope = routing.flows[i].slope
            if graph.queued:
                wait = link.decays + link.load
                parts[h].load *= math.sqrt(link.price / wait)
                parts[h].slope *= hops[h].decay / (hops[h].setting * wait)
            crowds[hops[h].link].load += parts[h].load
            crowds[hops[h].link].slope += parts[h].slope


@kernel
def _joining_cost(
    queued: bool, crowd: Record, slope: float, load: float, decay: float, yielding: float
) -> tuple[float, float, float, float]:
    """What it costs all demands if one with this λ, x / d and ε joins a crowd, and the derivative by ln x.

    It also gives the load and the slope that the demand adds to the crowd. Under the queued protocol the
    link is taken as it is halfway through the change, by the formulas of `guess_settings`.
    """
    if not queued:
        suffered = crowd.load * crowd.slope / (crowd.slope + yielding * slope + 1e-300)
        caused = crowd.stretch * (crowd.slope + slope) * load
        return crowd.stretch * slope * suffered + caused, caused, load, slope
    alone = math.sqrt(slope * load)
    root = crowd.load + math.sqrt(crowd.slope) + 0.5 * alone
    wait = 1.0 + (crowd.load + 0.5 * alone) / math.sqrt(crowd.slope + 0.5 * slope * math.sqrt(decay) + 1e-200)
    setting = math.sqrt(decay * wait + root * root * load / slope) + 1e-300
    share = root * load / setting
    return 2.0 * slope * setting, root * share, share, slope * decay / setting


@kernel
def _judge(
    graph: Graph, crowds: Records, factors: Floats, yieldings: Floats, i: int, flow: Record, route: Ints
) -> tuple[float, float]:
    """About what a route is worth to the objective if demand i takes it, and its best ln x there."""
    demand, links, arcs = graph.demands[i], graph.links, graph.arcs
    slope = flow.slope + 1e-9 * flow.weight
    origin = arcs[route[0]].tail
    least_noise = 0.0
    waiting = 0.0
    loss = 0.0
    log_d = math.inf
    for arc in route:
        hop_noise, hop_loss, decay = hop_terms(arcs[arc], links[arc // 2], demand, origin)
        least_noise += hop_noise
        waiting += least_waiting_noise(decay)
        loss += hop_loss
        log_d = min(log_d, links[arc // 2].log_d)
    if least_noise + waiting > demand.noise_limit:
        return -math.inf, 0.0
    # With less room for load, its load noise and that of its neighbours must shrink in proportion.
    room = demand.max_noise - flow.least_noise
    value = slope * (room * math.log((demand.max_noise - least_noise - waiting) / room) + waiting)
    log_rate = flow.log_rate - flow.log_d + log_d
    cost = 0.0
    for steps_left in range(3 if graph.queued else 1, -1, -1):
        cost = 0.0
        spending = 1e-300
        for arc in route:
            j = arc // 2
            decay = hop_terms(arcs[arc], links[j], demand, origin)[2]
            load = math.exp(log_rate - links[j].log_d)
            joined = _joining_cost(graph.queued, crowds[j], slope, load, decay, yieldings[j])
            cost += factors[j] * joined[0]
            spending += factors[j] * joined[1]
        if steps_left:
            log_rate += (1.4 if graph.queued else 1.0) * math.log(flow.weight / spending)
            log_rate = min(log_rate, log_d - 0.5, demand.log_max_rate + loss)
    return value + flow.weight * (log_rate - loss) - cost, log_rate


@entry
def respond(
    graph: Graph,
    routing: Routing,
    crowds: Records,
    parts: Records,
    paths: Paths,
    turns: Ints,
    perturbation: Perturbation,
    log_rates: Floats,
    first: Ints,
) -> Ints:
    """Lets the demands in `turns` respond, each at most once, and keeps `crowds` up to date.

    It gives the arcs of their new routes, with `first` as in `Routes`. One that stays has an empty route.
    `log_rates` gets the movers' new ln x.
    """
    old_first, old_arcs = routing.routes
    factors, speed_ups, yielding, least_gain = perturbation
    queued, links, weights = graph.queued, graph.links, paths.weights
    arcs = np.empty(64, INT)
    yieldings = np.full(len(crowds), yielding)
    for turn in range(len(turns)):
        i = turns[turn]
        flow, demand = routing.flows[i], graph.demands[i]
        slope = flow.slope + 1e-9 * flow.weight
        present = old_arcs[old_first[i] : old_first[i + 1]]
        for h in range(old_first[i], old_first[i + 1]):
            crowd = crowds[old_arcs[h] // 2]
            crowd.load = max(crowd.load - parts[h].load, 0.0)
            crowd.slope = max(crowd.slope - parts[h].slope, 0.0)
            # The others would speed up if it left, so staying costs more than their present load shows.
            yieldings[old_arcs[h] // 2] = -yielding * crowd.slope / (crowd.slope + slope)
        to_beat = _judge(graph, crowds, factors, yieldings, i, flow, present)[0] + least_gain * flow.weight
        first[turn + 1] = first[turn]
        log_rate = flow.log_rate + math.log(speed_ups[turn])
        for side in range(demand.origins):
            origin, end = ends_of(demand, side)
            for j in range(len(links)):
                load = math.exp(min(log_rate - links[j].log_d, 100.0))
                for arc in range(2 * j, 2 * j + 2):
                    noise, loss, decay = hop_terms(graph.arcs[arc], links[j], demand, origin)
                    cost = _joining_cost(queued, crowds[j], slope, load, decay, yieldings[j])[0]
                    weights[arc] = factors[j] * cost + slope * noise + flow.weight * loss
            bar_arcs(graph.barred, demand, weights)
            grow_tree(graph, paths, origin, end)
            route = trace_route(graph, paths, origin, end)
            if len(route) == 0 or _same(route, present):
                continue
            value, best_rate = _judge(graph, crowds, factors, yieldings, i, flow, route)
            if value > to_beat:
                to_beat = value
                log_rates[i] = best_rate
                arcs = appended(arcs, first[turn], route)
                first[turn + 1] = first[turn] + len(route)
        for arc in present:
            yieldings[arc // 2] = yielding
        if first[turn + 1] == first[turn]:
            for h in range(old_first[i], old_first[i + 1]):
                crowds[old_arcs[h] // 2].load += parts[h].load
                crowds[old_arcs[h] // 2].slope += parts[h].slope
        for h in range(first[turn], first[turn + 1]):
            j = arcs[h] // 2
            decay = hop_terms(graph.arcs[arcs[h]], links[j], demand, graph.arcs[arcs[first[turn]]].tail)[2]
            load = math.exp(log_rates[i] - links[j].log_d)
            _, _, added_load, added_slope = _joining_cost(queued, crowds[j], slope, load, decay, 0.0)
            crowds[j].load += added_load
            crowds[j].slope += added_slope
    return arcs[: first[len(turns)]]


@kernel
def _same(one: Ints, other: Ints) -> bool:
    if len(one) != len(other):
        return False
    for hop in range(len(one)):  # noqa: SIM110, as numba compiles no generator expression
        if one[hop] != other[hop]:
            return False
    return True
