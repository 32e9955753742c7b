"""Best response: each demand in turn takes its best route and rate at the present prices.

A move costs one shortest path, and leaves the other rates and all slopes as they are. So this is the
descent for many demands, where one demand hardly changes the prices.
"""

import math
from collections.abc import Iterator

from numpy.random import Generator as Random

from pyqroute.search.graph.costs import fixed_cost, fixed_noise
from pyqroute.search.graph.dijkstra import lightest_route, new_paths
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import Floats, entry, kernel
from pyqroute.search.rates.routing import Routing, set_route

_CHUNK, _WORK = 100_000, 16  # demands × links in one call, and the work of each


def round_of_responses(graph: Graph, routing: Routing, random: Random) -> Iterator[int]:
    """Moves each demand once, and yields the work as it goes. The routing needs `fit` afterwards."""
    demands, links = graph.share.shape
    chunk = max(_CHUNK // links, 1)
    for first in range(0, demands, chunk):
        count = min(chunk, demands - first)
        respond(graph, routing, first, random.lognormal(0.0, 0.3, count))
        yield _WORK * count * links


@kernel
def _load(routing: Routing, i: int, sign: float) -> None:
    """Adds demand i to the traffic of its links, or takes it off."""
    flow = routing.flows[i]
    for s in range(flow.hops):
        link = routing.traffic[routing.routes[i, s].link]
        link.load = max(link.load + sign * routing.routes[i, s].share * flow.rate, 0.0)
        link.crowd = max(link.crowd + sign * flow.slope, 0.0)


@entry
def respond(graph: Graph, routing: Routing, first: int, speed_ups: Floats) -> None:
    """Moves the demands from `first` on. Each looks for its route at its rate times its speed-up.

    The routing must have been evaluated before the first call, and needs `fit` after the last.
    """
    paths, links, traffic = new_paths(graph), graph.links, routing.traffic
    for i in range(first, first + len(speed_ups)):
        flow, demand, slope = routing.flows[i], graph.demands[i], routing.flows[i].slope
        _load(routing, i, -1.0)
        rate = (
            speed_ups[i - first] * flow.rate * math.exp(max(min(flow.log_unit - demand.log_unit, 200), -200))
        )
        for j in range(len(links)):
            link = traffic[j]
            caused = (link.crowd + slope) * graph.share[i, j] * rate
            paths.weight[j] = link.first * (slope * link.load + caused) + fixed_cost(links[j], demand, slope)
        _, hops = lightest_route(graph, paths, demand)

        old_price = new_price = gain = 0.0
        for s in range(flow.hops):
            j, link = routing.routes[i, s].link, traffic[routing.routes[i, s].link]
            old_price += link.first * (link.crowd + slope) * graph.share[i, j]
            gain += link.first * slope * link.load + fixed_cost(links[j], demand, slope)
        for s in range(hops):
            j, link = paths.route[s], traffic[paths.route[s]]
            new_price += link.first * (link.crowd + slope) * graph.share[i, j]
            gain -= link.first * slope * link.load + fixed_cost(links[j], demand, slope)
        gain += demand.weight * math.log(old_price / new_price)
        if (
            gain > 1e-9 * demand.weight
            and fixed_noise(graph, demand, paths.route, hops) <= demand.noise_limit
        ):
            set_route(graph, routing, i, paths.route, hops)
            log_rate = demand.log_unit + math.log(demand.weight / new_price)
            flow.rate = math.exp(min(log_rate - flow.log_unit, -0.5))
        _load(routing, i, 1.0)
