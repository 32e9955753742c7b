"""Iterated local search: move single demands while that gains, then clear a link and descend again."""

import math

from pyqroute.jit.decorators import entry, kernel
from pyqroute.search.kernels.moves import Moves, judge, propose, random
from pyqroute.search.kernels.newton import fit
from pyqroute.search.kernels.rates import evaluate, set_route
from pyqroute.search.kernels.routings import copy_routing

_FORCED = 3  # in `awake`: the demand moves even at a loss


@kernel
def _wake_neighbours(moves: Moves, i: int) -> None:
    """Wakes the demands that pass a node where demand i's routes in `current` and `trial` differ."""
    current, ends = moves.current, moves.current.graph.ends
    moves.moved[i] = 1
    for s in range(current.hops[i]):
        moves.change[current.route[i][s]] = 1.0
    for s in range(moves.hops):
        moves.change[moves.route[s]] -= 1.0
    for j in range(moves.links):
        if moves.change[j] != 0.0:
            moves.stirred[ends[j][0]] = moves.stirred[ends[j][1]] = 1
            moves.change[j] = 0.0
    for other in range(moves.demands):
        for s in range(current.hops[other]):
            j = current.route[other][s]
            moves.awake[other] |= moves.stirred[ends[j][0]] | moves.stirred[ends[j][1]]
    for v in range(moves.nodes):
        moves.stirred[v] = 0


@kernel
def _kick(moves: Moves) -> None:
    """Bars a link that is in use. Some or all of its users will be forced off it."""
    anchor = moves.anchor
    i = int(random(moves) * moves.demands)
    j = anchor.route[i][int(random(moves) * anchor.hops[i])]
    moves.barred_link, moves.kicks = j + 1, moves.kicks + 1
    chance = 8.0 * moves.current.slope[i] / (moves.current.crowd[j] + moves.current.slope[i])
    chance = min(chance, 1.3) * random(moves)  # a few users, however busy the link
    for other in range(moves.demands):
        for s in range(anchor.hops[other]):
            if anchor.route[other][s] == j and (other == i or random(moves) < chance):
                moves.awake[other] = _FORCED


@entry
def improve(moves: Moves, restart: bool, kicks: int, work: int) -> bool:
    """Searches on until `moves.kicks` reaches `kicks`, and then gives True, or until `work` is spent.

    With `restart` it begins from `moves.trial`. `moves.best` keeps the best routing that it has seen.
    """
    current, trial, anchor = moves.current, moves.trial, moves.anchor
    # Gains far below the temperature can wait for a cold spell.
    tolerance = (
        1e-7 * current.graph.least_weight + 1e-14 * current.graph.total_weight + 0.02 * moves.temperature
    )
    work += current.work + trial.work + moves.lanes.work
    too_low, i = -math.inf, -1
    if restart:
        anchor.value, moves.barred_link, moves.quiet_turns = -math.inf, 0, 0
        for other in range(moves.demands):
            moves.awake[other] = 1
    pending = restart
    while True:
        if pending:
            fit(trial, too_low, math.inf, tolerance)
            if trial.value > too_low:
                if i >= 0:
                    _wake_neighbours(moves, i)
                copy_routing(trial, current)
                current.stiffness, moves.quiet_turns = trial.stiffness, 0
                evaluate(current)
                if current.value > moves.best.value + 1e-13 * current.graph.total_weight:
                    copy_routing(current, moves.best)
            else:
                set_route(trial, i, current.route[i], current.hops[i])
            pending = False
        if current.work + trial.work + moves.lanes.work > work:
            return False

        if moves.quiet_turns < moves.demands:
            i = moves.turn = (moves.turn + 1) % moves.demands
            moves.quiet_turns += 1
            if moves.awake[i]:
                forced, moves.awake[i] = moves.awake[i] == _FORCED, 0
                propose(moves, i, -math.inf if forced else tolerance)
                if moves.hops:
                    judge(moves, i, moves.route, moves.hops)
                    set_route(trial, i, moves.route, moves.hops)
                    pending, too_low = True, -math.inf if forced else current.value + 2.0 * tolerance
        elif moves.barred_link:
            for other in range(moves.demands):
                moves.awake[other], moves.moved[other] = moves.moved[other], 0
            moves.barred_link = moves.quiet_turns = 0
        else:
            if current.value >= anchor.value + moves.temperature * math.log(1.0 - random(moves)):
                copy_routing(current, anchor)
            if moves.kicks >= kicks:
                return True
            copy_routing(anchor, trial)
            _kick(moves)
            pending, too_low, i = True, -math.inf, -1
