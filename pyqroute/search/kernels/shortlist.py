"""Every route of every demand, listed, for when there are few. A set of routes is then one word of bits."""

import math

from pyqroute.search.jit.decorators import shared
from pyqroute.search.jit.records import Bytes, Floats, Ints, Record, Size, array
from pyqroute.search.kernels.graph import BANNED, MUST, cost
from pyqroute.search.kernels.rates import Rates

MAX_ROUTES = 62


class Shortlist(Record):
    """Bit p of `takers[i][j]` says whether demand i's route p uses link j."""

    demands: Size
    nodes: Size
    links: Size
    relaxed: Rates  # the must-links of the routes that are alive, and the least noise of the rest
    takers: Ints = array("demands", "links")
    alive: Ints = array("demands")
    own_noise: Floats = array("demands")  # the least of any live route, at unit rate

    # The links that some of a demand's live routes use, but not all.
    choices: Ints = array("demands")
    choice_link: Ints = array("demands", "links")
    choice_takers: Ints = array("demands", "links")
    choice_cost: Floats = array("demands", "links")

    # What each live route takes off the bound, in the order of their bits.
    charge: Floats = array("demands", MAX_ROUTES)
    least_charge: Floats = array("demands")
    joining: Floats = array("links")  # the most Λ that can still join
    toll: Floats = array("links")  # for each unit of λ that does

    next_arc: Ints = array("nodes")
    stop: Ints = array("nodes")
    visited: Bytes = array("nodes")


@shared
def list_routes(shortlist: Shortlist, i: int, state: Bytes) -> int:
    """Lists demand i's routes that agree with `state`, and counts them; -1 if there are too many."""
    graph, takers, stop, next_arc = (
        shortlist.relaxed.graph,
        shortlist.takers[i],
        shortlist.stop,
        shortlist.next_arc,
    )
    missing = count = depth = 0
    for j in range(shortlist.links):
        takers[j], missing = 0, missing + (state[j] == MUST)
    for v in range(shortlist.nodes):
        shortlist.visited[v] = 0
    stop[0], next_arc[0], shortlist.visited[graph.source[i]] = (
        graph.source[i],
        graph.first_arc[graph.source[i]],
        1,
    )
    for _ in range(200 * MAX_ROUTES):
        u, arc = stop[depth], next_arc[depth]
        shortlist.relaxed.work += 1
        if u == graph.target[i] or arc == graph.first_arc[u + 1]:
            if u == graph.target[i] and missing == 0:
                if count == MAX_ROUTES:
                    break
                for s in range(depth):
                    takers[graph.route[s]] |= 1 << count
                count += 1
            if depth == 0:
                return count
            depth, shortlist.visited[u] = depth - 1, 0
            missing += state[graph.route[depth]] == MUST
            continue
        next_arc[depth], v, j = arc + 1, graph.arc_head[arc], graph.arc_link[arc]
        if state[j] != BANNED and not shortlist.visited[v]:
            graph.route[depth], depth, missing = j, depth + 1, missing - (state[j] == MUST)
            stop[depth], next_arc[depth], shortlist.visited[v] = v, graph.first_arc[v], 1
    return -1


@shared
def keep_routes(shortlist: Shortlist, i: int, alive: int) -> None:
    """Leaves demand i these routes."""
    rates, graph = shortlist.relaxed, shortlist.relaxed.graph
    hops = choices = 0
    noise, private = 0.0, math.inf
    for j in range(shortlist.links):
        takers = shortlist.takers[i][j] & alive
        if takers == alive:
            rates.route[i][hops], rates.share[i][hops] = j, cost(graph, i, j)
            noise, hops = noise + rates.share[i][hops] * graph.stretch[j], hops + 1
        elif takers:
            shortlist.choice_link[i][choices], shortlist.choice_takers[i][choices] = j, takers
            shortlist.choice_cost[i][choices], choices = cost(graph, i, j), choices + 1
    left = alive
    while left:
        route, rest = left & -left, 0.0
        left -= route
        for c in range(choices):
            if shortlist.choice_takers[i][c] & route:
                rest += shortlist.choice_cost[i][c] * graph.stretch[shortlist.choice_link[i][c]]
        private = min(private, rest)
    rates.hops[i], rates.private[i], rates.log_unit[i] = hops, private, graph.log_unit[i]
    shortlist.alive[i], shortlist.choices[i], shortlist.own_noise[i] = alive, choices, noise + private
    rates.work += 8 + shortlist.links
