"""The congestion bound, for nodes whose free links matter so little that the rates hardly move.

Hold the rates and slopes of the node's plain bound. A routing then adds noise D_i to each demand, at a
cost Q = Σ λ_i D_i, which is quadratic in who uses which link. `evaluate`'s argument, applied with that
noise, shows that new rates win back at most a multiple of Q². Tolls between demands and links bound Q
from below, as in the crowding bound, but with no rounding of slopes, so that it is sharp at any scale.
"""

import math

from pyqroute.jit.decorators import entry, kernel
from pyqroute.jit.records import Floats, Ints, Record, Size, array
from pyqroute.search.kernels.decisions import complete
from pyqroute.search.kernels.dijkstra import SUM, lightest_route
from pyqroute.search.kernels.graph import BANNED, FREE, MUST, cost
from pyqroute.search.kernels.newton import fit
from pyqroute.search.kernels.routings import guess_rate
from pyqroute.search.kernels.subtree import Subtree

_INERTIA = 0.8
_MAX_SETS = 1000


class Congestion(Record):
    """Tables hold a number for each demand and link."""

    demands: Size
    links: Size
    depths: Size  # one more than the demands
    tree: Subtree
    noise: Floats = array("demands", "links")  # what the demand adds to the link
    alone: Floats = array("demands", "links")  # its share of Q, if no other free user joins
    toll: Floats = array("demands", "links")
    drift: Floats = array("demands", "links")
    scale: Floats = array("demands", "links")
    usage: Floats = array("demands", "links")
    payers: Ints = array("demands")
    taken: Ints = array("depths")
    best_set: Ints = array("depths")
    sums: Floats = array("depths", 3)  # of the set so far: slopes, noise, and tolls less its cost


@kernel
def _choose_users(congestion: Congestion, j: int) -> float:
    """The most that a set of free users pays link j, less what they cost each other.

    A user brings less the more have joined, so what all the rest would bring now bounds any superset.
    """
    payers, taken, sums, rates = congestion.payers, congestion.taken, congestion.sums, congestion.tree.relaxed
    count, offered = 0, 0.0
    for i in range(congestion.demands):
        payers[count], offered = i, offered + congestion.toll[i][j]
        count += congestion.toll[i][j] > 0.0
    best, size, depth, first = 0.0, 0, 0, 0
    for _ in range(_MAX_SETS):
        crowd, noise, value = sums[depth][0], sums[depth][1], sums[depth][2]
        hope, pick, gain = value, -1, 0.0
        for at in range(count - 1, first - 1, -1):
            i = payers[at]
            brings = congestion.toll[i][j] - crowd * congestion.noise[i][j] - rates.slope[i] * noise
            if brings > 0.0:
                hope, pick, gain = hope + brings, at, brings
        rates.work += 2 + count - first
        if hope > best and pick >= 0:
            i, taken[depth], depth, first = payers[pick], pick, depth + 1, pick + 1
            sums[depth][0], sums[depth][1] = crowd + rates.slope[i], noise + congestion.noise[i][j]
            sums[depth][2] = value + gain
            if value + gain > best:
                best, size = value + gain, depth
                for at in range(depth):
                    congestion.best_set[at] = payers[taken[at]]
        elif depth:
            depth -= 1
            first = taken[depth] + 1
        else:
            offered = best  # every set has been tried; else all that is offered is still a bound
            break
    for at in range(size):
        congestion.drift[congestion.best_set[at]][j] -= 1.0
    return offered


@kernel
def _hold_rates(congestion: Congestion) -> None:
    """Solves the node's plain bound, and sets the costs at its rates."""
    tree, rates, graph = congestion.tree, congestion.tree.relaxed, congestion.tree.relaxed.graph
    for i in range(tree.demands):
        rates.private[i] = complete(graph, i, tree.state[i], -1)
        rates.log_unit[i], hops = graph.log_unit[i], 0
        for j in range(tree.links):
            if tree.state[i][j] == MUST:
                rates.route[i][hops], rates.share[i][hops], hops = j, cost(graph, i, j), hops + 1
        rates.hops[i] = hops
        guess_rate(rates, i)
    fit(rates, -math.inf, math.inf, 1e-15 * graph.total_weight)
    for i in range(tree.demands):
        for j in range(tree.links):
            noise = congestion.noise[i][j] = rates.rate[i] * cost(graph, i, j) * graph.stretch[j]
            alone = rates.slope[i] * (rates.load[j] * graph.stretch[j] + noise) + rates.crowd[j] * noise
            congestion.alone[i][j] = alone if tree.state[i][j] == FREE else 0.0
            if tree.state[i][j] == BANNED:
                congestion.alone[i][j] = math.inf
            congestion.toll[i][j] = congestion.drift[i][j] = congestion.usage[i][j] = 0.0
            congestion.scale[i][j] = alone


@entry
def congestion_bound(congestion: Congestion, cutoff: float, steps: int, work: int) -> float:
    """A bound on `congestion.tree`, which must hold a routing. It stops at `cutoff`, or after `work`."""
    tree, rates, graph = congestion.tree, congestion.tree.relaxed, congestion.tree.relaxed.graph
    work += rates.work
    _hold_rates(congestion)
    private, lightest, quietest = 0.0, math.inf, math.inf
    for i in range(tree.demands):
        private += rates.slope[i] * rates.private[i] * rates.rate[i]
        lightest = min(lightest, graph.weight[i], rates.spend[i])
        quietest = min(quietest, rates.slope[i] * rates.noise[i])
    # Up to Q = lightest / 4, where it holds, the rates win back at most recovery · Q².
    recovery = 2.0 / lightest + 0.1 / quietest
    plain, room = rates.bound + 2.0 * rates.rate_slack, rates.bound - tree.best.value
    bound, pace, most = rates.bound, 1.0, -math.inf
    for step in range(steps):
        least = -private
        for i in range(tree.demands):
            for j in range(tree.links):
                graph.link_weight[j] = congestion.alone[i][j] + congestion.toll[i][j]
            least += lightest_route(graph, i, SUM)
            for s in range(graph.hops):
                if tree.state[i][graph.route[s]] == FREE:
                    congestion.drift[i][graph.route[s]] += 1.0
                    congestion.usage[i][graph.route[s]] += (2 * step + 1) / steps**2
        for j in range(tree.links):
            least -= _choose_users(congestion, j)
        if least > most:
            most, q = least, max(min(least, 0.5 / recovery), 0.0)
            bound = min(bound, plain - q + recovery * q * q)
        else:
            pace *= 0.97
        if bound <= cutoff or rates.work > work:
            break
        norm = 1e-300
        for moving in range(2):
            length = pace * max(room - least, 0.1 * room) / norm
            for i in range(tree.demands):
                toll, drift = congestion.toll[i], congestion.drift[i]
                for j in range(tree.links):
                    scale = min(congestion.scale[i][j] + toll[j], room) + 1e-3 * room
                    if moving:  # a cap keeps the rounding errors of the tolls out of the bound
                        toll[j] = min(max(toll[j] + length * scale * drift[j], 0.0), graph.weight[i])
                        drift[j] *= _INERTIA
                    elif drift[j] > 0.0 or toll[j] > 0.0:
                        norm += scale * drift[j] * drift[j]
        rates.work += 4 * tree.demands * tree.links
    return bound
