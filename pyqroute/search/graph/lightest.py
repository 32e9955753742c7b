"""Each demand's own lightest route, whatever the other demands do."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from pyqroute.jit import INT, Floats, Ints, entry
from pyqroute.search.graph.dijkstra import EVERYWHERE, Paths, bar_arcs, grow_tree, new_paths, trace_route
from pyqroute.search.graph.graph import Graph, ends_of, hop_terms, least_route_noise, least_waiting_noise
from pyqroute.search.graph.routes import Routes, appended, chosen, joined
from pyqroute.search.team import Team

_TASK_LINKS = 500_000  # trees × links in one task


class Lightest(NamedTuple):
    """For each demand: its route, the route's weight, and whether the route can serve it."""

    routes: Routes
    weights: Floats
    serves: Ints


def lightest_routes(
    graph: Graph,
    link_weights: Floats | None,
    *,
    noise: float = 0.0,
    loss: float = 0.0,
    side: int = 0,
    team: Team | None = None,
) -> Lightest:
    """A hop weighs its link's weight, plus `noise` times its noise at a vanishing rate, plus `loss` times c.

    Routes start at the source, or with `side` 1 at the target.
    """
    order = graph.demands["target" if side else "source"].argsort(kind="stable")
    given = np.zeros(len(graph.links)) if link_weights is None else link_weights
    weights, serves = np.empty(len(order)), np.empty(len(order), INT)

    def route(some: Ints) -> Routes:
        first = np.zeros(len(some) + 1, INT)
        arcs = _route_in_order(
            graph, new_paths(graph), given, noise, loss, side, some, first, weights, serves
        )
        return Routes(first, arcs[: first[-1]])

    pieces = min(len(order), len(graph.first_out)) * len(graph.links) // _TASK_LINKS
    if team and pieces > 1:
        routes = joined(team.run([partial(route, some) for some in np.array_split(order, pieces)]))
    else:
        routes = route(order)
    return Lightest(chosen(routes, order.argsort()), weights, serves)


@entry
def _route_in_order(
    graph: Graph,
    paths: Paths,
    link_weights: Floats,
    per_noise: float,
    per_loss: float,
    side: int,
    order: Ints,
    first: Ints,
    weights: Floats,
    serves: Ints,
) -> Ints:
    """Demands that follow one another from one origin share a tree, unless their weights differ."""
    arcs = np.empty(4 * len(order), INT)
    grown = -1  # the origin of a tree that the next demand may share
    grown_decay = 0.0
    for at in range(len(order)):
        i = order[at]
        demand = graph.demands[i]
        origin, end = ends_of(demand, side)
        decay_there = demand.source_decay if side == 0 else demand.target_decay
        is_plain = demand.first_barred == demand.end_barred
        if not (is_plain and origin == grown and decay_there == grown_decay):
            for arc in range(len(graph.arcs)):
                noise, loss, decay = hop_terms(graph.arcs[arc], graph.links[arc // 2], demand, origin)
                if per_noise:
                    noise += least_waiting_noise(decay)
                weight = link_weights[arc // 2] + per_noise * noise + per_loss * loss
                paths.weights[arc] = weight if loss < math.inf else math.inf
            bar_arcs(graph.barred, demand, paths.weights)
            is_shared = at + 1 < len(order) and ends_of(graph.demands[order[at + 1]], side)[0] == origin
            grow_tree(graph, paths, origin, EVERYWHERE if is_shared else end)
            grown = origin if is_plain else -1
            grown_decay = decay_there
        route = trace_route(graph, paths, origin, end)
        weights[i] = paths.distances[end]
        serves[i] = len(route) > 0 and least_route_noise(graph, demand, route) <= demand.noise_limit
        arcs = appended(arcs, first[at], route)
        first[at + 1] = first[at] + len(route)
    return arcs
