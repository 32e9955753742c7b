"""Every route that a state leaves to each demand, listed, for when there are few."""

from typing import NamedTuple

import numpy as np

from pyqroute.search.graph.costs import fixed_noise
from pyqroute.search.graph.decisions import BANNED, MUST
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import FLOAT, INDEX, INT, Bytes, Ints, Records, kernel, record

MAX_ROUTES = 512
TOO_MANY = -1

_MAX_HOPS = 32 * MAX_ROUTES
_MAX_STEPS = 32 * MAX_ROUTES  # for one demand, dead ends included

ROUTE = record(
    demand=INT,
    first_hop=INT,
    hops=INT,
    fixed_noise=FLOAT,
    own_noise=FLOAT,  # from its load at unit rate, with the network to itself
)
_STOP = record(node=INT, next_arc=INDEX)


class RouteLists(NamedTuple):
    """Demand i has the routes from `first[i]` up to `first[i + 1]`. `links` holds each from its source on."""

    first: Ints
    routes: Records
    links: Ints


@kernel
def new_route_lists(graph: Graph) -> RouteLists:
    first, links = np.zeros(len(graph.demands) + 1, INT), np.empty(_MAX_HOPS + len(graph.nodes), INT)
    return RouteLists(first, np.empty(MAX_ROUTES, ROUTE), links)


@kernel
def list_routes(graph: Graph, state: Bytes, lists: RouteLists) -> int:
    """Lists the routes that agree with `state` and can serve, and counts them.

    It gives 0 if some demand has none, and TOO_MANY beyond any of the limits.
    """
    nodes, arcs = graph.nodes, graph.arcs
    stops, trail, visited = (
        np.empty(len(nodes), _STOP),
        np.empty(len(nodes), INT),
        np.zeros(len(nodes), np.int8),
    )
    count = stored = 0
    for i in range(len(graph.demands)):
        demand, missing, depth, steps = graph.demands[i], 0, 0, 0
        for j in range(len(graph.links)):
            missing += int(state[i, j] == MUST)
        stops[0].node, stops[0].next_arc, visited[demand.source] = (
            demand.source,
            nodes[demand.source].first_arc,
            1,
        )
        while depth >= 0:
            stop, steps = stops[depth], steps + 1
            if steps > _MAX_STEPS:
                return TOO_MANY
            if stop.next_arc == nodes[stop.node].end_arc:
                depth, visited[stop.node] = depth - 1, 0
                missing += int(depth >= 0 and state[i, trail[depth]] == MUST)
                continue
            v, j = arcs[stop.next_arc].head, arcs[stop.next_arc].link
            stop.next_arc += 1
            if visited[v] or state[i, j] == BANNED:
                continue
            trail[depth], left = j, missing - int(state[i, j] == MUST)
            if v != demand.target:
                if nodes[v].swaps:
                    depth, missing, visited[v] = depth + 1, left, 1
                    stops[depth].node, stops[depth].next_arc = v, nodes[v].first_arc
                continue
            noise = fixed_noise(graph, demand, trail, depth + 1)
            if left or noise > demand.noise_limit:
                continue
            if count == MAX_ROUTES or stored > _MAX_HOPS:
                return TOO_MANY
            route = lists.routes[count]
            route.demand, route.first_hop, route.hops = i, stored, depth + 1
            route.fixed_noise, route.own_noise = noise, 0.0
            for s in range(route.hops):
                lists.links[stored + s] = trail[s]
                route.own_noise += graph.share[i, trail[s]] * graph.links[trail[s]].stretch
            count, stored = count + 1, stored + route.hops
        if count == lists.first[i]:
            return 0
        lists.first[i + 1] = count
    return count
