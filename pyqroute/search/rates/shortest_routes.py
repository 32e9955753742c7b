"""Routings in which each demand takes its own best route, whatever the others do."""

from pyqroute.search.graph.costs import fixed_noise
from pyqroute.search.graph.dijkstra import Paths, grow_tree, lightest_route, new_paths, trace_route
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import entry, inlined
from pyqroute.search.rates.newton import guess_rates
from pyqroute.search.rates.routing import Routing, set_route


@inlined
def take_if_it_serves(graph: Graph, routing: Routing, i: int, paths: Paths, hops: int) -> None:
    """Puts demand i on the route in `paths`, or on its least-noise route if that one cannot serve it."""
    demand = graph.demands[i]
    if fixed_noise(graph, demand, paths.route, hops) > demand.noise_limit:
        paths = new_paths(graph)
        for j in range(len(graph.links)):
            paths.weight[j] = graph.links[j].fixed_noise
        _, hops = lightest_route(graph, paths, demand)
    set_route(graph, routing, i, paths.route, hops)


@entry
def route_by_length(graph: Graph, routing: Routing) -> None:
    """The routes of least km, with a guess at their rates."""
    paths, source = new_paths(graph), -1
    for j in range(len(graph.links)):
        paths.weight[j] = graph.links[j].length_km
    for place in graph.demands:
        i, demand = place.by_source, graph.demands[place.by_source]
        if demand.source != source:
            source = demand.source
            grow_tree(graph, paths, source)
        take_if_it_serves(graph, routing, i, paths, trace_route(paths, demand))
    guess_rates(graph, routing)
