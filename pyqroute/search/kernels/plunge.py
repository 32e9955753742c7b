"""Depth-first branch and bound on "demand i uses link j", with a bound that takes microseconds.

A node's bound shares out the must-links alone. Each demand pays for the rest of its route as if it
had the cheapest completion to itself. That is valid because -ln(1 - a - b) ≥ -ln(1 - a) + b.
"""

import math

from pyqroute.jit.decorators import entry, kernel
from pyqroute.jit.records import Floats, Ints, Record, Size, array
from pyqroute.search.kernels.decisions import complete
from pyqroute.search.kernels.graph import BANNED, FREE, MUST, cost
from pyqroute.search.kernels.newton import fit
from pyqroute.search.kernels.options import NO_ROUTE, UNKNOWN, Options, add_option, has_room
from pyqroute.search.kernels.rates import Rates, set_route
from pyqroute.search.kernels.routings import guess_rate
from pyqroute.search.kernels.subtree import FINISHED, UNFINISHED, Subtree, try_leaf

_LEAF = -3


class Plunge(Record):
    """The state of a depth-first search of one subtree."""

    demands: Size
    links: Size
    max_depth: Size
    relaxed: Rates
    leaf: Rates
    options: Options
    option: Ints = array("demands")
    own_noise: Floats = array("demands")  # at unit rate, under that option
    score: Floats = array("demands", "links")  # of each branch at the top

    # For each depth: the demand, its option before the branch, and the child still to be visited.
    branch: Ints = array("max_depth", 3)
    saved_rate: Floats = array("max_depth", "demands")


@kernel
def _take(plunge: Plunge, i: int, option: int) -> None:
    """Gives demand i an option, and a rate at which its own noise stays as it was."""
    options, rates, graph = plunge.options, plunge.relaxed, plunge.relaxed.graph
    noise = rates.private[i] = options.private[option]
    for s in range(options.musts[option]):
        j = rates.route[i][s] = options.lists[options.first[option] + s]
        rates.share[i][s] = cost(graph, i, j)
        noise += rates.share[i][s] * graph.stretch[j]
    rates.hops[i], rates.log_unit[i] = options.musts[option], graph.log_unit[i]
    rates.rate[i] *= plunge.own_noise[i] / noise
    plunge.option[i], plunge.own_noise[i] = option, noise


@kernel
def _drop(plunge: Plunge, i: int, child: int) -> float:
    """An estimate of how far the bound falls if demand i goes from its option to `child`."""
    if child == NO_ROUTE:
        return math.inf
    options, rates, graph = plunge.options, plunge.relaxed, plunge.relaxed.graph
    parent, slope = plunge.option[i], rates.slope[i]
    suffered, dearer = 0.0, slope * (options.private[child] - options.private[parent])
    for at in range(options.first[child], options.first[child] + options.musts[child]):
        j = options.lists[at]
        if options.state[parent][j] == FREE:
            suffered += slope * rates.link_noise[j]
            dearer += (rates.crowd[j] + slope) * rates.link_first[j] * cost(graph, i, j)
    rise = max(dearer * rates.rate[i] / graph.weight[i], 0.0)
    return suffered + graph.weight[i] * rise / math.sqrt(1.0 + rise)


@kernel
def _choose(plunge: Plunge, depth: int, room: float, work: int) -> int:
    """Records at `depth` the branch whose children promise the largest product of drops, and gives the
    child to visit first. _LEAF, NO_ROUTE and UNKNOWN mean that there is none: every route is settled,
    neither child of some branch has a route, or the pool or the work is spent."""
    options, lists = plunge.options, plunge.options.lists
    top, first = -1.0, _LEAF
    for i in range(plunge.demands):
        option = plunge.option[i]
        for choice in range(options.choices[option]):
            at = options.first[option] + options.musts[option] + 3 * choice
            if lists[at + 1] == UNKNOWN:
                if plunge.relaxed.work > work or not has_room(options, 2):
                    return UNKNOWN
                for verdict in range(MUST, BANNED + 1):
                    lists[at + verdict] = add_option(options, i, options.state[option], lists[at], verdict)
                plunge.relaxed.work += 20 * plunge.links
            must, ban = _drop(plunge, i, lists[at + MUST]), _drop(plunge, i, lists[at + BANNED])
            score = min(must + 1e-4 * room, room) * min(ban + 1e-4 * room, room)
            if depth == 0:
                plunge.score[i][lists[at]] = score
            if score > top:
                top, milder = score, MUST if must <= ban else BANNED
                first, plunge.branch[depth][2] = lists[at + milder], lists[at + MUST + BANNED - milder]
                plunge.branch[depth][0], plunge.branch[depth][1] = i, option
                if first == NO_ROUTE:
                    return NO_ROUTE
        plunge.relaxed.work += 8 * options.choices[option]
    return first


@entry
def plunge_down(tree: Subtree, plunge: Plunge, gap: float, work: int) -> int:
    """Searches the subtree until it is FINISHED or `work` is spent."""
    options, rates, best, graph = plunge.options, plunge.relaxed, tree.best, plunge.relaxed.graph
    options.count = options.listed = 0
    tree.closed = tree.top_bound = -math.inf
    work += rates.work
    for i in range(plunge.demands):
        option = add_option(options, i, tree.state[i], -1, FREE)
        if option == NO_ROUTE:
            return FINISHED
        _take(plunge, i, option)
        guess_rate(rates, i)
    rates.work += 10 * plunge.demands * plunge.links
    exact, depth = 1e-15 * graph.total_weight, 0
    while True:
        tree.nodes += 1
        cutoff, child = best.value + gap, NO_ROUTE
        fit(rates, cutoff, cutoff if depth else math.inf, exact)
        if depth == 0:
            tree.top_bound = rates.bound
        if rates.bound > cutoff:
            child = UNKNOWN
            if depth < plunge.max_depth and (depth == 0 or rates.work <= work):
                child = _choose(plunge, depth, rates.bound - best.value, work)
            if child == UNKNOWN:
                return UNFINISHED
            if child == _LEAF:
                # Every demand's cheapest route lies within its must-links, so it is worth the bound.
                for i in range(plunge.demands):
                    complete(graph, i, options.state[plunge.option[i]], -1)
                    set_route(plunge.leaf, i, graph.route, graph.hops)
                try_leaf(tree, plunge.leaf)
                fit(rates, best.value, math.inf, exact)
        if child == _LEAF or rates.bound <= cutoff:
            tree.closed = max(tree.closed, rates.bound)
        if child >= 0:
            for i in range(plunge.demands):
                plunge.saved_rate[depth][i] = rates.rate[i]
        while child < 0:
            if depth == 0:
                return FINISHED
            depth -= 1
            _take(plunge, plunge.branch[depth][0], plunge.branch[depth][1])
            child, plunge.branch[depth][2] = plunge.branch[depth][2], NO_ROUTE
        for i in range(plunge.demands):
            rates.rate[i] = plunge.saved_rate[depth][i]
        _take(plunge, plunge.branch[depth][0], child)
        depth += 1
