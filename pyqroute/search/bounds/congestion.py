"""The congestion bound, for nodes whose free links matter so little that the rates hardly move.

Hold the rates and slopes of the node's must-link bound. A routing then adds noise D_i to each demand, and
perhaps loss, at a first-order cost Q that is quadratic in who uses which link. The argument of
`rates/evaluation.py`, applied with that noise, shows that new rates win back at most a multiple of Q².
Demands pay tolls for their links, and each link takes the set of users that pays it most, so that any
tolls bound Q from below. No line replaces F, so unlike the crowding bound this is sharp at any scale.
"""

import math

import numpy as np

from pyqroute.search.graph.costs import end_refund, fixed_cost
from pyqroute.search.graph.decisions import BANNED, FREE, MUST, ban_walks_beyond
from pyqroute.search.graph.dijkstra import lightest_route, new_paths
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import FLOAT, INT, Bytes, Floats, Records, entry, kernel, record
from pyqroute.search.rates.routing import Routing

_INERTIA = 0.8
_MAX_SETS = 1000

# A demand on a link.
_PAIR = record(
    noise=FLOAT,  # what it adds to the link
    alone=FLOAT,  # its part of Q, if no other free user joins
    drift=FLOAT,
    scale=FLOAT,
)
# A stage of the search for a link's best users: the payer taken last, and sums over those taken so far.
_STAGE = record(payer=INT, taken=INT, best=INT, crowd=FLOAT, noise=FLOAT, value=FLOAT)


@kernel
def _choose_users(relaxed: Routing, pairs: Records, tolls: Floats, stages: Records, j: int) -> float:
    """The most that a set of free users pays link j, less what they cost each other.

    A user brings less the more have joined, so what all the rest would bring now bounds any superset.
    """
    flows, payers, offered = relaxed.flows, 0, 0.0
    for i in range(len(flows)):
        if tolls[i, j] > 0.0:
            stages[payers].payer, payers, offered = i, payers + 1, offered + tolls[i, j]
    best, size, depth, first = 0.0, 0, 0, 0
    for _ in range(_MAX_SETS):
        stage = stages[depth]
        hope, pick, gain = stage.value, -1, 0.0
        for at in range(payers - 1, first - 1, -1):
            i = stages[at].payer
            brings = tolls[i, j] - stage.crowd * pairs[i, j].noise - flows[i].slope * stage.noise
            if brings > 0.0:
                hope, pick, gain = hope + brings, at, brings
        if hope > best and pick >= 0:
            i, stage.taken, depth, first = stages[pick].payer, pick, depth + 1, pick + 1
            deeper = stages[depth]
            deeper.crowd, deeper.noise = stage.crowd + flows[i].slope, stage.noise + pairs[i, j].noise
            deeper.value = stage.value + gain
            if deeper.value > best:
                best, size = deeper.value, depth
                for at in range(depth):
                    stages[at].best = stages[stages[at].taken].payer
        elif depth:
            depth -= 1
            first = stages[depth].taken + 1
        else:
            offered = best  # every set has been tried; else all that is offered is still a bound
            break
    for at in range(size):
        pairs[stages[at].best, j].drift -= 1.0
    return offered


@kernel
def _hold_rates(graph: Graph, state: Bytes, relaxed: Routing, pairs: Records) -> float:
    """Sets the costs at the rates of `relaxed`, and gives the part of them that it has already counted."""
    counted = 0.0
    for i in range(len(graph.demands)):
        flow, demand = relaxed.flows[i], graph.demands[i]
        counted += flow.slope * (flow.private * flow.rate + flow.fixed_noise) + demand.weight * flow.loss
        counted += end_refund(demand, flow.slope)
        for j in range(len(graph.links)):
            pair, link, traffic = pairs[i, j], graph.links[j], relaxed.traffic[j]
            pair.noise, pair.drift = flow.rate * graph.share[i, j] * link.stretch, 0.0
            pair.scale = flow.slope * (traffic.load * link.stretch + pair.noise) + traffic.crowd * pair.noise
            fixed = fixed_cost(link, demand, flow.slope)
            pair.alone = (
                pair.scale + fixed if state[i, j] == FREE else math.inf if state[i, j] == BANNED else 0.0
            )
            counted -= fixed if state[i, j] == MUST else 0.0
    return counted


@kernel
def _move_tolls(graph: Graph, pairs: Records, tolls: Floats, shortfall: float, room: float) -> None:
    """A subgradient step of Polyak's length, scaled to what each link matters to each demand."""
    norm, (demands, links) = 1e-300, tolls.shape
    for is_moving in (False, True):
        for i in range(demands):
            for j in range(links):
                pair = pairs[i, j]
                if pair.drift > 0.0 or tolls[i, j] > 0.0:
                    scale = min(pair.scale + tolls[i, j], room) + 1e-3 * room
                    if is_moving:  # a cap keeps the rounding errors of the tolls out of the bound
                        toll = tolls[i, j] + shortfall / norm * scale * pair.drift
                        tolls[i, j] = min(max(toll, 0.0), graph.demands[i].weight)
                    else:
                        norm += scale * pair.drift * pair.drift
                pair.drift *= _INERTIA if is_moving else 1.0


@entry
def congestion_bound(
    graph: Graph, state: Bytes, relaxed: Routing, tolls: Floats, doubts: Floats, cutoff: float, steps: int
) -> float:
    """A bound on the routings that agree with `state`, whose must-link bound is solved in `relaxed`.

    It takes up to `steps` steps from `tolls`, and stops at `cutoff`. It bans the links that no routing
    above `cutoff` can use. `doubts` gets how much a branch on each demand and link promises.
    """
    demands, links = tolls.shape
    pairs, stages, paths = np.empty(tolls.shape, _PAIR), np.zeros(demands + 1, _STAGE), new_paths(graph)
    counted, lightest, quietest = _hold_rates(graph, state, relaxed, pairs), math.inf, math.inf
    for flow in relaxed.flows:
        lightest, quietest = min(lightest, flow.weight, flow.spend), min(quietest, flow.slope * flow.noise)
    # Up to Q = lightest / 4, where it holds, the rates win back at most recovery · Q².
    recovery = 2.0 / lightest + 0.1 / quietest
    ceiling = relaxed.totals[0].bound + 2.0 * relaxed.totals[0].rate_slack
    room, bound, pace, most, best_tolls = ceiling - cutoff, ceiling, 1.0, -math.inf, np.empty(tolls.shape)
    for step in range(steps):
        least = -counted
        for i in range(demands):
            for j in range(links):
                paths.weight[j] = pairs[i, j].alone + tolls[i, j]
            cost, hops = lightest_route(graph, paths, graph.demands[i])
            least += cost
            for s in range(hops):
                if state[i, paths.route[s]] == FREE:
                    pairs[i, paths.route[s]].drift += 1.0
                    doubts[i, paths.route[s]] += (2 * step + 1) / steps**2
        for j in range(links):
            least -= _choose_users(relaxed, pairs, tolls, stages, j)
        if least > most:
            most, q = least, max(min(least, 0.5 / recovery), 0.0)
            bound = min(bound, ceiling - q + recovery * q * q)
            for i in range(demands):
                for j in range(links):
                    best_tolls[i, j] = tolls[i, j]
        else:
            pace *= 0.97
        if bound <= cutoff:
            return bound
        _move_tolls(graph, pairs, tolls, pace * max(1.1 * room - least, 0.1 * room), room)

    # A routing whose Q reaches `enough` is worth no more than `cutoff`.
    enough = math.inf
    if 4.0 * recovery * room < 1.0:
        enough = 2.0 * room / (1.0 + math.sqrt(1.0 - 4.0 * recovery * room))
    onward = new_paths(graph)
    for i in range(demands):
        for j in range(links):
            pair, usage, tolls[i, j] = pairs[i, j], doubts[i, j], best_tolls[i, j]
            paths.weight[j] = onward.weight[j] = pair.alone + tolls[i, j]
            shared = tolls[i, j] + pair.scale - relaxed.flows[i].slope * pair.noise
            sure = (25.0 * shared + 1e-3 * pair.scale) * room / lightest  # fixing a sure link also helps
            doubts[i, j] = usage * ((1.0 - usage) * (tolls[i, j] + 0.2 * pair.scale) + sure)
        ban_walks_beyond(graph, state, i, paths, onward, enough - most, True)
    return bound
