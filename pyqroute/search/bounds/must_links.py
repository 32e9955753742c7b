"""The must-link bound: share out only the links that demands must use.

Each demand pays for the rest of its route as if it had the cheapest completion to itself. That is valid
because e(a + b) ≥ e(a) + stretch · b. Its least load, its least fixed noise and its least loss may each lie
on another completion. The bound keeps the true measures, and is exact once every route is decided.
"""

import math

from pyqroute.search.graph.decisions import BANNED, FREE, MUST
from pyqroute.search.graph.dijkstra import lightest_route, new_paths
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import Bytes, entry
from pyqroute.search.rates.newton import fit, guess_rates
from pyqroute.search.rates.routing import Routing

_LOAD, _NOISE, _LOSS = range(3)


def must_link_bound(graph: Graph, state: Bytes, relaxed: Routing, cutoff: float) -> float:
    """A bound on the routings that agree with `state`. Above `cutoff`, it leaves `relaxed` solved."""
    if not _relax(graph, state, relaxed):
        return -math.inf
    fit(graph, relaxed, cutoff, 1e-15 * graph.total_weight)
    return float(relaxed.totals[0]["bound"])


@entry
def _relax(graph: Graph, state: Bytes, relaxed: Routing) -> bool:
    """Sets up the relaxation. False if some demand has no route that can serve it."""
    paths, links = new_paths(graph), graph.links
    for i in range(len(graph.demands)):
        demand, flow = graph.demands[i], relaxed.flows[i]
        flow.hops, flow.log_unit, flow.fixed_noise, flow.loss = 0, demand.log_unit, 0.0, 0.0
        for j in range(len(links)):
            if state[i, j] == MUST:
                hop = relaxed.routes[i, flow.hops]
                hop.link, hop.share, flow.hops = j, graph.share[i, j], flow.hops + 1
                flow.fixed_noise, flow.loss = (
                    flow.fixed_noise + links[j].fixed_noise,
                    flow.loss + links[j].loss,
                )
        for term in range(1 if graph.ideal else 3):
            for j in range(len(links)):
                link = links[j]
                cost = (
                    graph.share[i, j] * link.stretch
                    if term == _LOAD
                    else link.fixed_noise
                    if term == _NOISE
                    else link.loss
                )
                paths.weight[j] = cost if state[i, j] == FREE else math.inf if state[i, j] == BANNED else 0.0
            least, _ = lightest_route(graph, paths, demand)
            if term == _LOAD:
                flow.private = least
            elif term == _NOISE:
                flow.fixed_noise = max(flow.fixed_noise + least - demand.end_noise, 0.0)
            else:
                flow.loss += least - demand.end_loss
        if flow.private == math.inf or flow.fixed_noise > demand.noise_limit:
            return False
    guess_rates(graph, relaxed)
    return True
