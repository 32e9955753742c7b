"""Depth-first branch and bound over listed routes, one demand after another, with no rates until a leaf."""

import math

from pyqroute.jit.decorators import kernel, shared_entry
from pyqroute.search.kernels.catalogue import make_catalogue
from pyqroute.search.kernels.newton import fit
from pyqroute.search.kernels.overlap_bound import charge_routes, take_turn
from pyqroute.search.kernels.overlaps import MAX_DEMANDS, Overlaps, draw_lines, order_turns, tabulate
from pyqroute.search.kernels.rates import Rates, set_route
from pyqroute.search.kernels.routings import copy_routing, settle
from pyqroute.search.kernels.subtree import FINISHED, TOO_LOOSE, TOO_MANY_ROUTES, UNFINISHED, Subtree

# The lines cannot tell routings apart that nearly tie, and fit badly under binding floors. So each
# node adds one to the search's patience, and each leaf that it solves in vain takes some away.
_FIRST_PATIENCE, _VAIN_LEAF = 600, 12
_ROUGH, _EXACT = 1e-3, 1e-15  # nats for each unit of weight
_NEVER = 1 << 62


@kernel
def _take_routes(tables: Overlaps, leaf: Rates, best: Rates) -> bool:
    """Gives `leaf` the routes picked, at the rates that reach the bound. False if they are `best`'s."""
    catalogue, graph, is_new = tables.catalogue, leaf.graph, False
    for turn in range(tables.turns):
        i, slot = tables.demand[turn], tables.pick[turn]
        begin, end = catalogue.first_hop[tables.route[slot]], catalogue.first_hop[tables.route[slot] + 1]
        dearest = 0.0
        for s in range(end - begin):
            j = graph.route[s] = catalogue.hop_link[begin + s]
            dearest, is_new = max(dearest, graph.inverse_d[j]), is_new or j != best.route[i][s]
        set_route(leaf, i, graph.route, end - begin)
        leaf.multiplier[i] = best.multiplier[i]
        leaf.rate[i] = graph.weight[i] * dearest / tables.met[tables.turns * tables.slots + slot]
    return is_new


@kernel
def _challenge(tree: Subtree, gap: float) -> bool:
    """Keeps the better of the leaf in `relaxed` and `best`, and closes the other. True if the leaf wins.

    Most winners soon lose to another, so their rates are solved only roughly until it matters.
    """
    leaf, best, total_weight = tree.relaxed, tree.best, tree.best.graph.total_weight
    fit(leaf, best.value + gap, math.inf, _ROUGH * total_weight)
    if leaf.bound > best.value + gap and leaf.value <= best.bound:
        fit(best, -math.inf, math.inf, _EXACT * total_weight)
        fit(leaf, best.value + gap, math.inf, _EXACT * total_weight)
    if leaf.bound <= best.value + gap or not leaf.value > best.value:
        tree.closed = max(tree.closed, leaf.bound)
        return False
    tree.closed, best.bound = max(tree.closed, best.bound), leaf.bound
    copy_routing(leaf, best)
    return True


@kernel
def _next_pick(tables: Overlaps, turn: int) -> float:
    """Picks the least charged route that this turn has not tried, and gives the bound for it."""
    row, least = turn * tables.slots, math.inf
    for slot in range(tables.first[turn], tables.first[turn + 1]):
        if tables.charge[row + slot] < least:
            least, tables.pick[turn] = tables.charge[row + slot], slot
    if least < math.inf:
        tables.charge[row + tables.pick[turn]] = math.inf
    return float(tables.uncharged[turn] - least)


@kernel
def _walk(tree: Subtree, tables: Overlaps, gap: float, work: int) -> int:
    """Visits the nodes.

    New tables for a new `best` wait until a leaf is solved in vain, or the nodes have cost as much.
    """
    best, leaf = tree.best, tree.relaxed
    depth, patience, redraw_at = 0, _FIRST_PATIENCE, 0
    while True:
        if tree.nodes >= redraw_at:  # the charges above this node stay valid, since the old lines still are
            fit(best, -math.inf, math.inf, math.inf)
            draw_lines(tables, best)
            tabulate(tables)
            for turn in range(depth - 1):
                take_turn(tables, turn)
            redraw_at, leaf.work = _NEVER, leaf.work + tables.slots * (8 + tables.slots // 8)
        if depth:
            take_turn(tables, depth - 1)
        bound, was, patience = charge_routes(tables, depth), depth, patience + 1
        tree.nodes += 1
        leaf.work += 16 + (tables.slots - tables.first[depth]) // 2
        if depth == 0:
            tree.top_bound = bound
        if bound <= best.value + gap:
            tree.closed = max(tree.closed, bound)
        elif depth < tables.turns:
            depth += 1
        elif _take_routes(tables, leaf, best):
            if _challenge(tree, gap):
                redraw_at = min(redraw_at, tree.nodes + tables.slots)
            else:
                patience -= _VAIN_LEAF
                if patience < 0:
                    return TOO_LOOSE
                if redraw_at < _NEVER:
                    redraw_at = tree.nodes
        while True:
            if depth == 0:
                return FINISHED
            bound = _next_pick(tables, depth - 1)
            if bound > best.value + gap:
                break
            tree.closed, depth = max(tree.closed, bound), depth - 1
        if depth <= was and leaf.work > work:  # a dive is never cut short, so a single routing is finished
            return UNFINISHED


@shared_entry
def comb(tree: Subtree, tables: Overlaps, gap: float, work: int) -> int:
    """Searches the subtree until it is FINISHED or `work` is spent, or it finds TOO_MANY_ROUTES.

    TOO_LOOSE means that the bound does not suit the problem, or has no routing to take its lines from.
    Unless there are TOO_MANY_ROUTES, it leaves the catalogue complete.
    """
    best = tree.best
    tree.closed = tree.top_bound = -math.inf
    work += tree.relaxed.work
    routes = make_catalogue(tables.catalogue, tree)
    if routes <= 0:
        return TOO_MANY_ROUTES if routes else FINISHED
    if tree.demands > MAX_DEMANDS or not best.graph.narrow or best.value == -math.inf:
        return TOO_LOOSE
    order_turns(tables, tree.demands, tree.links)
    outcome = _walk(tree, tables, gap, work)
    settle(best)
    tree.closed = max(tree.closed, best.bound)
    return outcome
