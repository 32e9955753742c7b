"""Turns a relaxation's fractional choices into a routing."""

import math

from pyqroute.search.graph.decisions import BANNED, MUST
from pyqroute.search.graph.dijkstra import lightest_route, new_paths
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import Bytes, Floats, entry
from pyqroute.search.rates.newton import guess_rates
from pyqroute.search.rates.routing import Routing
from pyqroute.search.rates.shortest_routes import take_if_it_serves


@entry
def round_usage(graph: Graph, state: Bytes, usage: Floats, routing: Routing) -> None:
    """Routes each demand over the links that it has chosen most often, and guesses the rates.

    A banned link is taken only for want of any other route.
    """
    paths = new_paths(graph)
    for i in range(len(graph.demands)):
        for j in range(len(graph.links)):
            weight = 1e-6 * min(graph.share[i, j], 1e6) - math.log(0.999 * usage[i, j] + 0.001)
            paths.weight[j] = 0.0 if state[i, j] == MUST else 1e9 if state[i, j] == BANNED else abs(weight)
        _, hops = lightest_route(graph, paths, graph.demands[i])
        take_if_it_serves(graph, routing, i, paths, hops)
    guess_rates(graph, routing)
