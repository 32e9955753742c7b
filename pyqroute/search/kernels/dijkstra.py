"""One demand's lightest route."""

import math

from pyqroute.jit.decorators import shared
from pyqroute.search.kernels.graph import Graph

SUM, HEAVIEST = 0, 1


@shared
def lightest_route(graph: Graph, i: int, rule: int) -> float:
    """The least weight of a route of demand i under `graph.link_weight`, or infinity if it has none.

    The route goes to `graph.route`. By `rule`, a route weighs the SUM of its links or as its HEAVIEST.
    """
    distance, key, node = graph.distance, graph.heap_key, graph.heap_node
    for v in range(graph.nodes):
        distance[v] = math.inf
    # The search runs backwards, so that `via` leads from the source to the target.
    source, u = graph.source[i], graph.target[i]
    distance[u] = here = 0.0
    size = 0
    while u != source:
        if here <= distance[u]:
            for arc in range(graph.first_arc[u], graph.first_arc[u + 1]):
                v, weight = graph.arc_head[arc], graph.link_weight[graph.arc_link[arc]]
                there = max(here, weight) if rule == HEAVIEST else here + weight
                if there < distance[v]:
                    distance[v], graph.via[v] = there, graph.arc_link[arc]
                    size += 1
                    at = size
                    while at > 1 and key[at >> 1] > there:
                        key[at], node[at] = key[at >> 1], node[at >> 1]
                        at >>= 1
                    key[at], node[at] = there, v
        if size == 0:
            return math.inf
        here, u = key[1], node[1]
        at, child = 1, 2
        while child < size:
            child += key[child + 1] < key[child]
            if key[child] >= key[size]:
                break
            key[at], node[at] = key[child], node[child]
            at, child = child, 2 * child
        key[at], node[at] = key[size], node[size]
        size -= 1

    hops = 0
    while u != graph.target[i]:
        j = graph.route[hops] = graph.via[u]
        u = graph.ends[j][0] + graph.ends[j][1] - u
        hops += 1
    graph.hops = hops
    return here
