"""Best response: each demand in turn takes the route that is best for all, at the present prices.

A response is judged without solving any rates. So it is a guess, and its caller solves them afterwards.
"""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.jit import INT, Floats, Ints, Record, Records, entry, kernel
from pyqroute.search.graph.dijkstra import Paths, bar_arcs, grow_tree, trace_route
from pyqroute.search.graph.graph import Graph, ends_of, hop_terms, least_waiting_noise
from pyqroute.search.graph.routes import noted
from pyqroute.search.local.crowds import joining_cost
from pyqroute.search.local.reaction import Reactions, reaction_gain
from pyqroute.search.rates.routing import Routing


class Turns(NamedTuple):
    """Who responds, and how.

    Attributes:
        speed_ups: For each turn, the demand looks for a route at its rate times this.
        yieldings: And it expects the others to slow down for it this far, from 0 to 1.
        blur: Random factors on the links' costs while a route is sought, but not while it is judged.
        link_factors: Each link's cost is multiplied by this throughout.
        least_gains: For each turn, what a move must promise for each unit of weight.
        most_moves: The turns end after so many moves.
        firmness: As for `reaction_gain`.
        steepenings: For each turn, a factor on the slope with which a demand with a floor looks.
    """

    demands: Ints
    speed_ups: Floats
    yieldings: Floats
    blur: Floats
    link_factors: Floats
    least_gains: Floats
    most_moves: int
    firmness: float
    steepenings: Floats


@kernel
def _judge(
    graph: Graph, crowds: Records, factors: Floats, i: int, flow: Record, route: Ints
) -> tuple[float, float, float]:
    """About what a route is worth to demand i if no one reacts; its best ln x; and its noise then."""
    demand, links, arcs = graph.demands[i], graph.links, graph.arcs
    slope = flow.slope + 1e-9 * flow.worth_weight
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
        return -math.inf, 0.0, 0.0
    # With less room for load, its load noise and that of its neighbours must shrink in proportion.
    room = demand.max_noise - flow.least_noise
    shrinking = (demand.max_noise - least_noise - waiting) / room
    value = slope * (room * math.log(shrinking) + waiting)
    log_rate = flow.log_rate - flow.log_d + log_d
    cost = 0.0
    noise = 0.0
    for steps_left in range(3 if graph.queued else 1, -1, -1):
        cost = 0.0
        noise = 0.0
        spending = 1e-300
        for arc in route:
            j = arc // 2
            decay = hop_terms(arcs[arc], links[j], demand, origin)[2]
            load = math.exp(log_rate - links[j].log_d)
            joined = joining_cost(graph.queued, crowds[j], slope, load, decay, 0.0)
            cost += factors[j] * joined[0]
            spending += factors[j] * joined[1]
            noise += crowds[j].stretch * (crowds[j].load + load)
        if steps_left:
            log_rate += (1.4 if graph.queued else 1.0) * math.log(flow.worth_weight / spending)
            log_rate = min(log_rate, log_d - 0.5, demand.log_max_rate + loss)
    return (
        value + flow.worth_weight * (log_rate - loss) - cost,
        log_rate,
        noise - (shrinking - 1.0) * flow.load_noise,
    )


@kernel
def _weigh_arcs(
    graph: Graph, crowds: Records, turns: Turns, turn: int, flow: Record, origin: int, weights: Floats
) -> None:
    """What each arc would cost the demand of this turn, whose own links have a `change` of -1."""
    links, arcs, blur, factors = graph.links, graph.arcs, turns.blur, turns.link_factors
    demand = graph.demands[turns.demands[turn]]
    slope = flow.slope + 1e-9 * flow.worth_weight
    if demand.has_floor:
        slope = (
            max(slope, 0.5 * flow.worth_weight / (demand.max_noise - flow.least_noise))
            * turns.steepenings[turn]
        )
    log_rate = flow.log_rate + math.log(turns.speed_ups[turn])
    shift = turn * 37 % (len(blur) - len(links))
    for j in range(len(links)):
        crowd = crowds[j]
        yielding = turns.yieldings[turn]
        if crowd.change:  # the others would speed up if it left, so staying costs more than their load shows
            yielding *= -crowd.slope / (crowd.slope + slope)
        load = math.exp(min(log_rate - links[j].log_d, 100.0))
        for arc in range(2 * j, 2 * j + 2):
            noise, loss, decay = hop_terms(arcs[arc], links[j], demand, origin)
            cost = joining_cost(graph.queued, crowd, slope, load, decay, yielding)[0]
            weights[arc] = blur[shift + j] * (factors[j] * cost + slope * noise + flow.worth_weight * loss)
    bar_arcs(graph.barred, demand, weights)


@entry
def respond(
    graph: Graph,
    routing: Routing,
    crowds: Records,
    parts: Records,
    paths: Paths,
    turns: Turns,
    log_rates: Floats,
) -> tuple[Ints, int]:
    """Takes the turns, and keeps `crowds` up to date. No demand may move twice.

    It gives a record of the new routes, and the number of turns taken. `log_rates` gets the movers' new ln x.
    """
    first, arcs = routing.routes
    links, factors = graph.links, turns.link_factors
    record = np.empty(64, INT)
    used = 0
    moves = 0
    reactions = Reactions(np.empty(len(log_rates), INT), np.zeros(len(log_rates)), np.zeros(len(log_rates)))
    changed = np.empty(2 * len(paths.route), INT)
    own_loads = np.empty(len(changed))
    for turn in range(len(turns.demands)):
        i = turns.demands[turn]
        flow, demand = routing.flows[i], graph.demands[i]
        present = arcs[first[i] : first[i + 1]]
        for h in range(first[i], first[i + 1]):
            crowd = crowds[arcs[h] // 2]
            crowd.load = max(crowd.load - parts[h].load, 0.0)
            crowd.slope = max(crowd.slope - parts[h].slope, 0.0)
            crowd.change = -1.0
        staying, _, present_noise = _judge(graph, crowds, factors, i, flow, present)
        to_beat = staying + turns.least_gains[turn] * flow.worth_weight
        end_of_move = used
        for side in range(demand.origins):
            origin, end = ends_of(demand, side)
            _weigh_arcs(graph, crowds, turns, turn, flow, origin, paths.weights)
            grow_tree(graph, paths, origin, end)
            route = trace_route(graph, paths, origin, end)
            if len(route) == 0 or _same(route, present):
                continue
            value, log_rate, noise = _judge(graph, crowds, factors, i, flow, route)
            if not graph.queued and value > -math.inf:
                count = 0
                for arc in route:
                    crowds[arc // 2].change += 1.0
                for hop in range(len(route) + len(present)):
                    j = (route[hop] if hop < len(route) else present[hop - len(route)]) // 2
                    if crowds[j].change:
                        changed[count] = j
                        own_loads[count] = math.exp(
                            (log_rate if hop < len(route) else flow.log_rate) - links[j].log_d
                        )
                        count += 1
                value += reaction_gain(
                    routing,
                    graph.demands,
                    crowds,
                    parts,
                    reactions,
                    i,
                    changed[:count],
                    own_loads,
                    noise - present_noise,
                    turns.firmness,
                )
                for arc in route:
                    crowds[arc // 2].change -= 1.0
            if value > to_beat:
                to_beat = value
                log_rates[i] = log_rate
                record, end_of_move = noted(record, used, i, route)

        for h in range(first[i], first[i + 1]):
            crowd = crowds[arcs[h] // 2]
            crowd.change = 0.0
            if end_of_move == used:
                crowd.load += parts[h].load
                crowd.slope += parts[h].slope
            else:
                parts[h].slope = 0.0
        if end_of_move > used:
            _join(graph, crowds, i, flow, log_rates[i], record[used + 1 : end_of_move])
            used = end_of_move
            moves += 1
            if moves == turns.most_moves:
                return record[:used], turn + 1
    return record[:used], len(turns.demands)


@kernel
def _join(graph: Graph, crowds: Records, i: int, flow: Record, log_rate: float, route: Ints) -> None:
    for arc in route:
        j = arc // 2
        decay = hop_terms(graph.arcs[arc], graph.links[j], graph.demands[i], graph.arcs[route[0]].tail)[2]
        load = math.exp(log_rate - graph.links[j].log_d)
        _, _, added_load, added_slope = joining_cost(
            graph.queued, crowds[j], flow.slope + 1e-9 * flow.worth_weight, load, decay, 0.0
        )
        crowds[j].load += added_load
        crowds[j].slope += added_slope


@kernel
def _same(one: Ints, other: Ints) -> bool:
    if len(one) != len(other):
        return False
    for hop in range(len(one)):  # noqa: SIM110, as numba compiles no generator expression
        if one[hop] != other[hop]:
            return False
    return True
