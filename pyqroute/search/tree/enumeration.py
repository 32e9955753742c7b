"""Depth-first branch and bound over listed routes, one demand after another, under the overlap bound.

A node takes about a microsecond, since rates are solved only at the leaves. This alone proves small problems.
"""

import math
from collections.abc import Callable

import numpy as np

from pyqroute.jit import FLOAT, INT, Floats, Ints, Record, Records, entry, kernel, record
from pyqroute.search.bounds.overlap import (
    Overlaps,
    charge_options,
    is_sound,
    new_overlaps,
    tabulate,
    take_turn,
)
from pyqroute.search.bounds.weights import weights_of
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.routes import Options, chosen
from pyqroute.search.incumbent import Incumbent
from pyqroute.search.rates.routing import Routing

_PLACE = record(depth=INT, must_back_up=INT, nodes=INT, work=INT, closed=FLOAT)
_LEAF, _PAUSED, _FINISHED = range(3)
_SLICE = 5_000_000  # of work between two looks at the clock
_LEAF_WORK = 20_000


def enumerate_routings(
    incumbent: Incumbent, listed: Options, model: Routing, work: int, check_time: Callable[[], object]
) -> tuple[float, int]:
    """A bound on all routings of these routes, infinite if `work` runs out; and the number of nodes.

    Better routings go to the incumbent. `model` is a routing like the best among them.
    """
    graph = incumbent.graph
    listed = listed.only(_order_of_turns(graph, listed))
    tables, places = new_overlaps(listed.owners), np.zeros(1, _PLACE)
    place, by_demand = places[0], tables.turns["demand"].argsort()
    place["closed"] = -math.inf
    weights = weights_of(graph, model)  # these stay, so that charges under older lines can still be compared
    tabulate(graph, listed, tables, model, weights.worth_weights, weights.rate_weights, 0)
    of_leaves = -math.inf
    while place["work"] < work and is_sound(tables):
        cutoff = incumbent.cutoff * weights.scale - weights.offset
        outcome = _advance(tables, places, cutoff, min(place["work"] + _SLICE, work))
        if outcome == _FINISHED:
            return max(of_leaves, float(place["closed"] + weights.offset) / weights.scale), int(
                place["nodes"]
            )
        if outcome == _LEAF:
            best = incumbent.routing
            leaf = incumbent.try_routes(chosen(listed.routes, tables.turns["pick"][by_demand].astype(INT)))
            of_leaves = max(of_leaves, leaf.bound)
            place["work"] += _LEAF_WORK
            if incumbent.routing is not best:
                tabulate(
                    graph, listed, tables, leaf, weights.worth_weights, weights.rate_weights, len(by_demand)
                )
        check_time()
    return math.inf, int(place["nodes"])


def _order_of_turns(graph: Graph, listed: Options) -> Ints:
    """Demands with a clear best route go first, which keeps the top of the tree narrow.

    So do heavy ones, and those with little room for noise, since the others' choices hang on theirs.
    """
    (first, arcs), owners, demands = listed.routes, listed.owners, graph.demands
    log_rates = -np.logaddexp.reduceat(-graph.links["log_d"][arcs // 2], first[:-1])
    starts = np.searchsorted(owners, np.arange(len(demands)))
    serious = np.add.reduceat(np.exp(log_rates - np.maximum.reduceat(log_rates, starts)[owners]), starts)
    doubts = serious * np.sqrt(demands["max_noise"]) / demands["weight"]
    return np.lexsort((owners, doubts[owners]))


@kernel
def _next_pick(turn: Record, charge: Floats, depth: int) -> float:
    """Picks the least charged option that this turn has not tried, and gives the bound for it."""
    least = math.inf
    for at in range(turn.first, turn.end):
        if charge[depth, at] < least:
            least = charge[depth, at]
            turn.pick = at
    if least < math.inf:
        charge[depth, turn.pick] = math.inf
    return turn.uncharged - least


@entry
def _advance(tables: Overlaps, places: Records, cutoff: float, work: int) -> int:
    """Goes on from `places[0]` to the next leaf above `cutoff`, or until it has done `work` in all."""
    place = places[0]
    while place.work < work:
        if not place.must_back_up:
            bound = charge_options(tables, place.depth)
            place.nodes += 1
            place.work += 8 + len(tables.options) // 2
            if bound <= cutoff:
                place.closed = max(place.closed, bound)
            elif place.depth == len(tables.turns):
                place.must_back_up = 1
                return _LEAF
            else:
                place.depth += 1
        place.must_back_up = 0
        while True:
            if place.depth == 0:
                return _FINISHED
            bound = _next_pick(tables.turns[place.depth - 1], tables.charge, place.depth - 1)
            if bound > cutoff:
                break
            place.closed = max(place.closed, bound)
            place.depth -= 1
        take_turn(tables, place.depth - 1)
    return _PAUSED
