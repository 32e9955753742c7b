"""Iterated local search: move single demands while that gains, then clear a link and descend again."""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.trial_paths import TRIALS, new_trial_paths
from pyqroute.search.jit import FLAG, FLOAT, INT, Records, entry, kernel, record
from pyqroute.search.local.moves import best_move, find_candidates
from pyqroute.search.local.randomness import random
from pyqroute.search.rates.newton import fit
from pyqroute.search.rates.routing import Routing, copy_flow, copy_routing, set_route

MOVER = record(
    awake=FLAG,  # something near the demand has changed since it was last tried
    forced=FLAG,  # it moves even at a loss
    moved=FLAG,  # since a link was barred
)
WALK = record(
    random_state=INT,
    kicks=INT,
    barred_link=INT,  # kept empty during a kick; else -1
    turn=INT,
    quiet_turns=INT,
    temperature=FLOAT,  # the loss that a kick is typically allowed
)


class Walk(NamedTuple):
    """A local search that can be paused. `status` holds one record.

    Attributes:
        anchor: The local optimum that the last kick started from.
        trial: The routes of `current`, but while a move is tried.
    """

    anchor: Routing
    current: Routing
    trial: Routing
    movers: Records
    status: Records


@kernel
def _wake_neighbours(graph: Graph, walk: Walk, i: int) -> None:
    """Wakes the demands that pass a node where demand i's routes in `current` and `trial` differ."""
    current, trial, links = walk.current, walk.trial, graph.links
    differs, stirred = np.zeros(len(links), np.int8), np.zeros(len(graph.nodes), np.int8)
    for s in range(current.flows[i].hops):
        differs[current.routes[i, s].link] ^= 1
    for s in range(trial.flows[i].hops):
        differs[trial.routes[i, s].link] ^= 1
    for j in range(len(links)):
        if differs[j]:
            stirred[links[j].a] = stirred[links[j].b] = 1
    for other in range(len(current.flows)):
        for s in range(current.flows[other].hops):
            link = links[current.routes[other, s].link]
            if stirred[link.a] or stirred[link.b]:
                walk.movers[other].awake = True
                break
    walk.movers[i].moved = True


@kernel
def _descend(graph: Graph, walk: Walk, work: int) -> bool:
    """Tries the demands that are awake, in turn. True once none can gain; False if `work` comes first."""
    current, trial, status, demands = walk.current, walk.trial, walk.status[0], len(graph.demands)
    paths, trial_rates = new_trial_paths(graph), np.empty(TRIALS)
    change, rates = np.zeros(len(graph.links)), np.empty(demands)
    # Gains far below the temperature can wait for a cold spell.
    tolerance = 1e-7 * graph.least_weight + 1e-14 * graph.total_weight + 0.02 * status.temperature
    while status.quiet_turns < demands:
        if current.totals[0].work + trial.totals[0].work > work:
            return False
        i = (status.turn + 1) % demands
        mover, status.turn, status.quiet_turns = walk.movers[i], i, status.quiet_turns + 1
        if not mover.awake:
            continue
        least_gain = -math.inf if mover.forced else tolerance
        mover.awake = mover.forced = False
        find_candidates(graph, current, i, paths, trial_rates, change, status)
        hops = best_move(graph, current, i, paths, trial_rates, change, rates, least_gain)
        if hops == 0:
            continue
        set_route(graph, trial, i, paths.route, hops)
        for other in range(demands):
            trial.flows[other].rate = rates[other]
            trial.flows[other].multiplier = current.flows[other].multiplier
        too_low = current.totals[0].value + 2.0 * least_gain
        fit(graph, trial, too_low, tolerance)
        if trial.totals[0].value > too_low:
            _wake_neighbours(graph, walk, i)
            copy_routing(trial, current)
            status.quiet_turns = 0
            if (
                status.barred_link < 0
                and abs(trial.totals[0].value - walk.anchor.totals[0].value) <= tolerance
            ):
                for other in range(demands):  # the kick has been undone
                    walk.movers[other].awake = False
        else:
            copy_flow(current, trial, i)
    return True


@kernel
def _kick(walk: Walk) -> None:
    """Bars a link that is in use, and forces some or all of its users off it."""
    flows, routes, status = walk.current.flows, walk.current.routes, walk.status[0]
    i = int(random(status) * len(flows))
    j = routes[i, int(random(status) * flows[i].hops)].link
    status.barred_link, status.kicks = j, status.kicks + 1
    chance = 8.0 * flows[i].slope / (walk.current.traffic[j].crowd + flows[i].slope)
    chance = min(chance, 1.3) * random(status)  # a few users, however busy the link
    for other in range(len(flows)):
        for s in range(flows[other].hops):
            if routes[other, s].link == j and (other == i or random(status) < chance):
                walk.movers[other].awake = walk.movers[other].forced = True


@entry
def iterate(graph: Graph, walk: Walk, best: Routing, kicks: int, work: int) -> bool:
    """Searches on until the walk has made `kicks` kicks, and then gives True, or until `work` is spent.

    `best` keeps the best routing that it has seen.
    """
    anchor, current, status = walk.anchor, walk.current, walk.status[0]
    work += current.totals[0].work + walk.trial.totals[0].work
    while True:
        is_stuck, value = _descend(graph, walk, work), current.totals[0].value
        if value > best.totals[0].value + 1e-13 * graph.total_weight:
            copy_routing(current, best)
        if not is_stuck:
            return False
        status.quiet_turns = 0
        if status.barred_link >= 0:
            status.barred_link = -1
            for mover in walk.movers:
                mover.awake, mover.moved = mover.moved, False
            continue
        if value >= anchor.totals[0].value + status.temperature * math.log(1.0 - random(status)):
            copy_routing(current, anchor)
        if status.kicks >= kicks:
            return True
        copy_routing(anchor, current)
        copy_routing(anchor, walk.trial)
        _kick(walk)
