"""The overlap bound, for listed routes that the demands pick in turn. It solves no rates.

Put a line φ + λz above each F, and a tangent below each link's noise. Maximising over each rate then
shows that no routing is worth more than

    Σ_i (credit(P_i) - weight_i · ln W_i),    W_i = Σ_k λ(P_k) · overlap(P_k, P_i),

where an overlap adds up the tangents' slopes, at demand i's unit rate, over the links that both routes
use, and a credit holds all that depends on one route alone. Any lines will do, and each route may have
its own. Those of a good routing fit its rivals too.

A route that is still to be picked has at least the W that it has met, plus the least that each demand to
come adds. The W of a picked route lies between two such sums, and ln lies above its chord between them.
So what a later route adds to that W can be charged to the later route. Each term then depends on one
demand's route alone, and each demand can take its least charged.
"""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.search.graph.costs import end_refund, fixed_cost
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.route_lists import RouteLists
from pyqroute.search.jit import FLOAT, INDEX, INT, Floats, Records, kernel, record
from pyqroute.search.rates.quality import line_above, most_noise
from pyqroute.search.rates.routing import Routing

_ROUNDING = 1e-9  # allowed for each unit of weight; it covers ln d up to its limit of 1e6

# The listed routes in the order of the turns. Those of one turn are the options from `first` up to `end`.
TURN = record(demand=INT, first=INDEX, end=INDEX, doubt=FLOAT, pick=INDEX, uncharged=FLOAT)
OPTION = record(route=INT, weight=FLOAT, slope=FLOAT, credit=FLOAT)


class Overlaps(NamedTuple):
    """The tables of the bound. All but `overlap` have a row for each number of turns taken.

    Attributes:
        overlap: What the first option adds to the second one's W.
        least, most: What the turns to come add to each option's W, at least and at most.
        met: What the turns taken have added.
        charge: What an option that is still to be picked would take off its turn's `uncharged` bound.
    """

    turns: Records
    options: Records
    overlap: Floats
    least: Floats
    most: Floats
    met: Floats
    charge: Floats


@kernel
def new_overlaps(graph: Graph, lists: RouteLists) -> Overlaps:
    """Demands with a clear best route go first, which keeps the top of the tree narrow.

    So do heavy ones, and those with little room for noise, since the others' choices hang on theirs.
    """
    demands, first, count = len(graph.demands), lists.first, lists.first[-1]
    turns, options = np.empty(demands, TURN), np.empty(count, OPTION)
    for i in range(demands):
        least, doubt, at = math.inf, 0.0, i  # about how many of its routes are serious choices
        for route in range(first[i], first[i + 1]):
            least = min(least, lists.routes[route].own_noise)
        for route in range(first[i], first[i + 1]):
            doubt += least / lists.routes[route].own_noise
        demand = graph.demands[i]
        doubt *= math.sqrt(max(most_noise(demand) - demand.least_noise, 0.0)) / demand.weight
        while at and turns[at - 1].doubt > doubt:
            turns[at], at = turns[at - 1], at - 1
        turns[at].demand, turns[at].doubt = i, doubt
    option = 0
    for turn in turns:
        turn.first = option
        for route in range(first[turn.demand], first[turn.demand + 1]):
            options[option].route, option = route, option + 1
        turn.end = option
    rows = demands + 1, count
    overlap = np.empty((count, count))
    return Overlaps(turns, options, overlap, np.zeros(rows), np.zeros(rows), np.zeros(rows), np.zeros(rows))


@kernel
def _draw_lines(graph: Graph, lists: RouteLists, tables: Overlaps, model: Routing) -> Floats:
    """Sets each option's line and credit, and gives each link's tangent slope for each option that uses it.

    A route with more fixed noise than the model's has less room for load, and so gets a steeper line.
    """
    tangents = np.zeros((len(graph.links), len(tables.options)))
    for turn in tables.turns:
        demand, flow = graph.demands[turn.demand], model.flows[turn.demand]
        weight, lined_noise, height, slope = demand.weight, -1.0, 0.0, 0.0
        for at in range(turn.first, turn.end):
            option, route = tables.options[at], lists.routes[tables.options[at].route]
            if route.fixed_noise != lined_noise:
                room, lined_noise = most_noise(demand) - route.fixed_noise, route.fixed_noise
                scale = room / (most_noise(demand) - flow.fixed_noise)
                noise = min(route.fixed_noise + scale * flow.noise, demand.noise_limit)
                height, slope = line_above(demand.measure, noise)
                height, slope = weight * height, weight * slope + flow.floor_price / scale
                height += flow.floor_price / scale * demand.noise_cap if flow.floor_price else 0.0
                height += weight * (demand.log_unit + math.log(weight) - 1.0 + _ROUNDING)
                height += 1e-15 * slope * (noise + demand.end_noise)
            option.weight, option.slope, option.credit = weight, slope, height + end_refund(demand, slope)
            for hop in range(route.first_hop, route.first_hop + route.hops):
                j, link = lists.links[hop], model.traffic[lists.links[hop]]
                tangents[j, at] = link.first * graph.share[turn.demand, j]
                option.credit += slope * (link.first * link.load - link.noise)
                option.credit -= fixed_cost(graph.links[j], demand, slope)
    return tangents


@kernel
def tabulate(graph: Graph, lists: RouteLists, tables: Overlaps, model: Routing) -> None:
    """Fills in the tables, with the lines and tangents of the evaluated routing `model`."""
    tangents, overlap, count = _draw_lines(graph, lists, tables, model), tables.overlap, len(tables.options)
    least, most = tables.least, tables.most
    for depth in range(len(tables.turns) - 1, -1, -1):
        turn = tables.turns[depth]
        for other in range(count):
            least[depth, other], most[depth, other] = math.inf, 0.0
        for at in range(turn.first, turn.end):
            route, slope = lists.routes[tables.options[at].route], tables.options[at].slope
            for other in range(count):
                overlap[at, other] = 0.0
            for hop in range(route.first_hop, route.first_hop + route.hops):
                j = lists.links[hop]
                for other in range(count):
                    overlap[at, other] += slope * tangents[j, other]
            for other in range(count):
                least[depth, other] = min(least[depth, other], overlap[at, other])
                most[depth, other] = max(most[depth, other], overlap[at, other])
        for at in range(turn.first, turn.end):  # a route meets itself, and no other of its demand
            least[depth, at] = overlap[at, at]
        for other in range(count):
            least[depth, other] += least[depth + 1, other]
            most[depth, other] += most[depth + 1, other]


@kernel
def take_turn(tables: Overlaps, depth: int) -> None:
    """Lets the option picked in this turn meet all others."""
    met, overlap, pick = tables.met, tables.overlap, tables.turns[depth].pick
    for other in range(len(tables.options)):
        met[depth + 1, other] = met[depth, other] + overlap[pick, other]


@kernel
def charge_options(tables: Overlaps, depth: int) -> float:
    """Sets the charges of the options that are still open after `depth` turns, and gives the bound."""
    turns, options, met, least, charge = tables.turns, tables.options, tables.met, tables.least, tables.charge
    first, bound = int(turns[depth].first) if depth < len(turns) else len(options), 0.0
    for other in range(first, len(options)):
        charge[depth, other] = 0.0
    for earlier in range(depth):
        pick = turns[earlier].pick
        low, high = met[depth, pick] + least[depth, pick], met[depth, pick] + tables.most[depth, pick]
        # No steeper than the chord: the logarithmic mean is at most (arithmetic + 2 · geometric) / 3.
        chord = 6.0 * options[pick].weight / (low + high + 4.0 * math.sqrt(low * high))
        bound += options[pick].credit - options[pick].weight * math.log(low) + chord * least[depth, pick]
        for other in range(first, len(options)):
            charge[depth, other] += chord * tables.overlap[other, pick]
    for later in range(len(turns) - 1, depth - 1, -1):
        cheapest = math.inf
        for at in range(turns[later].first, turns[later].end):
            own = options[at].weight * math.log(met[depth, at] + least[depth, at]) - options[at].credit
            charge[depth, at] += own
            cheapest = min(cheapest, charge[depth, at])
        turns[later].uncharged = bound
        bound -= cheapest
    return bound
