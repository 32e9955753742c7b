"""Depth-first branch and bound over listed routes, one demand after another, under the overlap bound.

A node takes under a microsecond, since rates are solved only at the leaves. This alone proves small problems.
"""

import math

from pyqroute.search.bounds.overlap import Overlaps, charge_options, new_overlaps, tabulate, take_turn
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.route_lists import TOO_MANY, RouteLists, list_routes, new_route_lists
from pyqroute.search.jit import Bytes, Floats, Record, entry, inlined, kernel
from pyqroute.search.rates.newton import fit, guess_rates
from pyqroute.search.rates.routing import Routing, copy_routing, set_route


@kernel
def _next_pick(turn: Record, charge: Floats, depth: int) -> float:
    """Picks the least charged option that this turn has not tried, and gives the bound for it."""
    least = math.inf
    for at in range(turn.first, turn.end):
        if charge[depth, at] < least:
            least, turn.pick = charge[depth, at], at
    if least < math.inf:
        charge[depth, turn.pick] = math.inf
    return turn.uncharged - least


@inlined
def _solve_leaf(
    graph: Graph, lists: RouteLists, tables: Overlaps, leaf: Routing, cutoff: float, tolerance: float
) -> None:
    """Gives `leaf` the routes picked, and solves their rates unless they cannot pass `cutoff`."""
    for turn in tables.turns:
        route = lists.routes[tables.options[turn.pick].route]
        set_route(graph, leaf, turn.demand, lists.links[route.first_hop :], route.hops)
    guess_rates(graph, leaf)
    fit(graph, leaf, cutoff, tolerance)


@entry
def enumerate_routings(
    graph: Graph, state: Bytes, best: Routing, leaf: Routing, gap: float, work: int
) -> tuple[float, int]:
    """Searches the routings that agree with `state`, and leaves in `best` any that beats it.

    `best` must be evaluated, and `leaf` is scratch space. It gives a bound on those routings, and the
    number of nodes: 0 if there are too many routes. The bound is infinite if `work` did not suffice.
    """
    lists = new_route_lists(graph)
    count = list_routes(graph, state, lists)
    if count <= 0:
        return math.inf if count == TOO_MANY else -math.inf, 0
    tables, totals, found = new_overlaps(graph, lists), best.totals[0], leaf.totals[0]
    tabulate(graph, lists, tables, best)
    closed, depth, nodes, tabulated_at, is_stale = -math.inf, 0, 0, 0, False
    work += found.work
    while True:
        bound, was, nodes = charge_options(tables, depth), depth, nodes + 1
        found.work += 8 + count // 2
        if bound <= totals.value + gap:
            closed = max(closed, bound)
        elif depth < len(tables.turns):
            depth += 1
        else:
            _solve_leaf(graph, lists, tables, leaf, totals.value + gap, 0.1 * gap)
            closed = max(closed, found.bound)
            if found.value > totals.value:
                copy_routing(leaf, best)
                is_stale = True
            if is_stale and (found.value < totals.value or nodes > tabulated_at + count):
                tabulate(graph, lists, tables, best)  # charges made under the old lines stay valid
                for earlier in range(depth):
                    take_turn(tables, earlier)
                tabulated_at, is_stale = nodes, False
        while True:
            if depth == 0:
                return closed, nodes
            bound = _next_pick(tables.turns[depth - 1], tables.charge, depth - 1)
            if bound > totals.value + gap:
                break
            closed, depth = max(closed, bound), depth - 1
        if depth <= was and found.work > work:  # a dive is never cut short, so one routing is always finished
            return math.inf, nodes
        take_turn(tables, depth - 1)
