"""Depth-first branch and bound over listed routes. It strikes out every route that its bound rules out."""

import math

from pyqroute.jit.decorators import entry, kernel
from pyqroute.jit.records import Floats, Ints, Record, Size, array
from pyqroute.search.kernels.catalogue import Catalogue
from pyqroute.search.kernels.dijkstra import SUM, lightest_route
from pyqroute.search.kernels.newton import fit
from pyqroute.search.kernels.rates import set_route
from pyqroute.search.kernels.routings import guess_rate
from pyqroute.search.kernels.shortlist import MAX_ROUTES, Shortlist, keep_routes, mark_takers
from pyqroute.search.kernels.shortlist_bound import charge_routes
from pyqroute.search.kernels.subtree import FINISHED, TOO_MANY_ROUTES, UNFINISHED, Subtree, try_leaf


class Stack(Record):
    """The nodes still to be visited."""

    demands: Size
    max_depth: Size
    bound: Floats = array("max_depth")
    alive: Ints = array("max_depth", "demands")
    noise: Floats = array("max_depth", "demands")  # each demand's own, at its rate in the parent


@kernel
def _split(tree: Subtree, shortlist: Shortlist, stack: Stack, depth: int, bound: float, cutoff: float) -> int:
    """Stacks the node's children from `depth` on, the more promising on top, and counts them.

    It branches on a dear link that many demands may yet join, since the bound cannot see them meet.
    """
    rates, kept, room = shortlist.relaxed, stack.alive[depth], bound - cutoff
    top, pick, first, other_drop = -1.0, -1, 0, 0.0
    for i in range(tree.demands):
        charge, least, count = shortlist.charge[i], shortlist.least_charge[i], 0
        kept[i] = left = shortlist.alive[i]
        while left:
            bit = left & -left
            if charge[count] - least >= room:
                kept[i] -= bit
                tree.closed = max(tree.closed, bound - charge[count] + least)
            left, count = left - bit, count + 1
        for c in range(shortlist.choices[i]):
            takers, left, count = shortlist.choice_takers[i][c] & kept[i], shortlist.alive[i], 0
            if takers == 0 or takers == kept[i]:
                continue
            must = ban = math.inf
            while left:
                bit = left & -left
                must = min(must, charge[count] if takers & bit else math.inf)
                ban = min(ban, math.inf if takers & bit else charge[count])
                left, count = left - bit, count + 1
            drop, weight = max(must, ban) - least, rates.graph.weight[i]
            share = min(shortlist.choice_cost[i][c] * rates.rate[i] * rates.slope[i], 2.0 * weight)
            score = share * shortlist.joining[shortlist.choice_link[i][c]] * (0.3 * weight + drop)
            if not score <= top:
                top, pick, first, other_drop = score, i, takers if must <= ban else kept[i] - takers, drop
        stack.alive[depth + 1][i] = kept[i]
        # The children start from rates that are already part of the way to the best ones.
        better = (rates.spend[i] + rates.graph.weight[i]) / (2.0 * rates.spend[i])
        noise = rates.rate[i] * min(better, 2.0) * shortlist.own_noise[i]
        stack.noise[depth][i] = stack.noise[depth + 1][i] = noise
    stack.bound[depth], stack.bound[depth + 1] = bound - other_drop, bound
    if pick < 0:
        return 1
    stack.alive[depth + 1][pick], kept[pick] = first, kept[pick] - first
    return 2


@entry
def sift(
    tree: Subtree, catalogue: Catalogue, shortlist: Shortlist, stack: Stack, gap: float, work: int
) -> int:
    """Searches the catalogued subtree until it is FINISHED or `work` is spent, or finds TOO_MANY_ROUTES."""
    rates, graph = tree.relaxed, tree.relaxed.graph
    tree.closed = tree.top_bound = -math.inf
    work += rates.work
    for i in range(tree.demands):
        count = catalogue.first_route[i + 1] - catalogue.first_route[i]
        if count > MAX_ROUTES:
            return TOO_MANY_ROUTES
        mark_takers(shortlist, catalogue, i)
        keep_routes(shortlist, i, (1 << count) - 1)
        guess_rate(rates, i)
    exact, depth = 1e-15 * graph.total_weight, 0
    while True:
        tree.nodes += 1
        cutoff, choices = tree.best.value + gap, 0
        for i in range(tree.demands):
            choices += shortlist.choices[i]
        fit(rates, cutoff, math.inf, 0.05 * graph.total_weight if choices else exact)
        charged = math.inf
        if rates.bound > cutoff and choices:
            charged = charge_routes(shortlist)
            if charged > cutoff >= rates.value:  # the plain bound may yet close the node
                fit(rates, cutoff, cutoff, exact)
                charged = charge_routes(shortlist)
        bound = min(charged, rates.bound)
        if tree.top_bound == -math.inf:
            tree.top_bound = bound
        if bound > cutoff and choices:
            if rates.work > work or depth + 2 > stack.max_depth:
                return UNFINISHED
            depth += _split(tree, shortlist, stack, depth, charged, cutoff)
        else:
            tree.closed = max(tree.closed, bound)
            if bound > cutoff:
                for i in range(tree.demands):
                    for j in range(tree.links):
                        graph.link_weight[j] = (
                            0.0 if shortlist.takers[i][j] & shortlist.alive[i] else math.inf
                        )
                    lightest_route(graph, i, SUM)  # puts its one route's links in order
                    set_route(shortlist.leaf, i, graph.route, graph.hops)
                try_leaf(tree, shortlist.leaf)
        while depth and stack.bound[depth - 1] <= tree.best.value + gap:
            depth -= 1
            tree.closed = max(tree.closed, stack.bound[depth])
        if depth == 0:
            return FINISHED
        depth -= 1
        for i in range(tree.demands):
            if stack.alive[depth][i] != shortlist.alive[i]:
                keep_routes(shortlist, i, stack.alive[depth][i])
            rates.rate[i] = stack.noise[depth][i] / shortlist.own_noise[i]
