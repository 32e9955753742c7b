"""What the crowding bound says about single links: which are ruled out, which are certain, which likely."""

import math

from pyqroute.jit.decorators import entry, kernel
from pyqroute.jit.lanes import LANES, load, minimum, store
from pyqroute.search.kernels.crowding import Crowding
from pyqroute.search.kernels.crowding_demand import best_rate, weigh_links
from pyqroute.search.kernels.crowding_link import best_level
from pyqroute.search.kernels.dijkstra import SUM, lightest_route
from pyqroute.search.kernels.graph import BANNED, FREE, cost
from pyqroute.search.kernels.lane_routes import spread
from pyqroute.search.kernels.rates import Rates, set_route
from pyqroute.search.kernels.routings import guess_rate


@kernel
def _bound_with(crowding: Crowding, i: int) -> float:
    """`last_bound`, if demand i's free links cost it `total` instead."""
    if crowding.total[LANES - 1] == math.inf:
        return -math.inf
    store(crowding.total, 0, load(crowding.total, 0) + load(crowding.must_cost, 0))
    return crowding.last_bound - crowding.demand_value[i] + best_rate(crowding, i)


@entry
def settle_links(crowding: Crowding, cutoff: float, must_work: int) -> int:
    """Decides each free slot where the other decision would bring `last_bound` to `cutoff`; counts them.

    Each is judged at the same tolls and state, so the verdicts enter `state` only at the end.
    Musts take longer to find than bans, and are looked for only until `must_work` is spent.
    """
    lanes, graph, usual = crowding.lanes, crowding.lanes.graph, 0.0
    must_work += lanes.work
    for slot in range(crowding.slots):
        crowding.verdict[slot], usual = FREE, max(usual, crowding.usage[slot])
    for i in range(crowding.demands):
        if crowding.size[i] == 0:
            continue
        state, source, target = crowding.state[i], graph.source[i], graph.target[i]
        weigh_links(crowding, i)
        spread(lanes, state, target, -1)
        for v in range(crowding.nodes):
            store(crowding.onward[v], 0, load(lanes.distance[v], 0))
        spread(lanes, state, source, -1)
        for verdict in range(BANNED, FREE, -1):
            for at in range(crowding.open_count[i]):
                j = crowding.open_links[i][at]
                slot, u, v, link_loss = i * crowding.links + j, graph.ends[j][0], graph.ends[j][1], 0.0
                if state[j] != FREE:
                    continue
                if verdict == BANNED:  # the best walk through the link
                    forth = load(lanes.distance[u], 0) + load(crowding.onward[v], 0)
                    back = load(lanes.distance[v], 0) + load(crowding.onward[u], 0)
                    store(crowding.total, 0, minimum(forth, back) + load(lanes.weight[j], 0))
                elif (
                    crowding.usage[slot] > 0.7 * usual and lanes.work < must_work
                ):  # both sides do without the other
                    active, crowding.active[slot], state[j] = crowding.active[slot], 0, BANNED
                    spread(lanes, state, target, source)
                    store(crowding.total, 0, load(lanes.distance[source], 0))
                    link_loss = crowding.link_value[j] - best_level(crowding, j)
                    crowding.active[slot], state[j] = active, FREE
                else:
                    continue
                bound = _bound_with(crowding, i) - link_loss
                if bound <= cutoff:
                    crowding.verdict[slot], crowding.closed = verdict, max(crowding.closed, bound)
        lanes.work += 20 * crowding.open_count[i]
    count = 0
    for i in range(crowding.demands):
        for j in range(crowding.links):
            crowding.state[i][j] += crowding.verdict[i * crowding.links + j]
            count += crowding.verdict[i * crowding.links + j] != FREE
    return count


@entry
def follow_usage(crowding: Crowding, rates: Rates) -> None:
    """Routes each demand over the links that it has lately chosen most: a start for the local search."""
    graph = rates.graph
    for i in range(crowding.demands):
        for j in range(crowding.links):
            usage = crowding.usage[i * crowding.links + j]
            graph.link_weight[j] = (1.0 + 1e-6 * cost(graph, i, j)) / (usage + 0.01)
        lightest_route(graph, i, SUM)
        set_route(rates, i, graph.route, graph.hops)
        guess_rate(rates, i)
