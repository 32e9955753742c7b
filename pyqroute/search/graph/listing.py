"""Lists every route of a demand that can serve it and stays within some budget."""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.jit import INT, Floats, Ints, entry
from pyqroute.search.graph.dijkstra import bar_arcs
from pyqroute.search.graph.graph import Graph, ends_of, hop_terms, least_waiting_noise
from pyqroute.search.graph.routes import Options, from_record, noted

_STEPS_FOR_A_ROUTE = 64  # for each route that the walk may list. It may also try each arc once


class Budgets(NamedTuple):
    """A route is listed if, in any one column, its arcs' costs add up to less than that column's limit.

    Attributes:
        remaining: For each node and column, no more than the least cost on to the far end.
    """

    costs: Floats
    remaining: Floats
    limits: Floats


def all_routes(graph: Graph, most: int) -> Options | None:
    """Every serving route of every demand, in the demands' order; None if there are more than `most`."""
    if len(graph.demands) > most:
        return None
    free = Budgets(np.zeros((len(graph.arcs), 1)), np.zeros((len(graph.first_out), 1)), np.ones(1))
    options, is_whole = listed_routes(graph, range(len(graph.demands)), range(2), free, most)
    return options if is_whole else None


def listed_routes(
    graph: Graph, demands: range, sides: range, budgets: Budgets, most: int
) -> tuple[Options, bool]:
    """Up to `most` routes of these demands from these of their origins, and whether those are all."""
    record, is_whole = _walk(graph, demands.start, demands.stop, sides.start, sides.stop, budgets, most)
    return from_record(record), is_whole


@entry
def _walk(
    graph: Graph,
    first_demand: int,
    end_demand: int,
    first_side: int,
    end_side: int,
    budgets: Budgets,
    most: int,
) -> tuple[Ints, bool]:
    """A depth-first walk over simple routes."""
    costs, remaining, limits = budgets
    nodes = len(graph.first_out)
    record = np.empty(256, INT)
    used = 0
    trail = np.empty(nodes, INT)  # the arcs so far
    next_out = np.empty(nodes, INT)  # at each depth, the place in `out_arcs` to try next
    noises = np.zeros(nodes)  # at each depth, the least noise so far
    spent = np.zeros((nodes, len(limits)))
    visited = np.zeros(nodes, INT)
    barred = np.empty(len(graph.arcs))
    steps = _STEPS_FOR_A_ROUTE * most + (end_demand - first_demand) * len(graph.arcs)
    for i in range(first_demand, end_demand):
        demand = graph.demands[i]
        barred[:] = 0.0
        bar_arcs(graph.barred, demand, barred)
        for side in range(first_side, min(end_side, demand.origins)):
            origin, end = ends_of(demand, side)
            depth = 0
            next_out[0] = graph.first_out[origin]
            visited[origin] = 1
            while depth >= 0:
                node = graph.arcs[trail[depth - 1]].head if depth else origin
                if next_out[depth] == graph.first_out[node + 1]:
                    visited[node] = 0
                    depth -= 1
                    continue
                arc = graph.out_arcs[next_out[depth]]
                next_out[depth] += 1
                head = graph.arcs[arc].head
                if visited[head] or barred[arc]:
                    continue
                steps -= 1
                if steps < 0:
                    return record[:used], False
                noise, loss, decay = hop_terms(graph.arcs[arc], graph.links[arc // 2], demand, origin)
                noises[depth + 1] = noises[depth] + noise + least_waiting_noise(decay)
                is_within = False
                for column in range(len(limits)):
                    spent[depth + 1, column] = spent[depth, column] + costs[arc, column]
                    is_within |= spent[depth + 1, column] + remaining[head, column] < limits[column]
                if not is_within or loss == math.inf or noises[depth + 1] > demand.noise_limit:
                    continue
                trail[depth] = arc
                if head == end:
                    most -= 1
                    if most < 0:
                        return record[:used], False
                    record, used = noted(record, used, i, trail[: depth + 1])
                else:
                    depth += 1
                    next_out[depth] = graph.first_out[head]
                    visited[head] = 1
    return record[:used], True
