"""Lowers the crowding bound by deflected subgradient steps on the tolls and the tangents."""

import math

from pyqroute.jit.decorators import entry, kernel
from pyqroute.jit.lanes import LANES, any_below, load, maximum, minimum, store
from pyqroute.search.kernels.crowding import Crowding, least_price, set_prices
from pyqroute.search.kernels.crowding_demand import choose_route
from pyqroute.search.kernels.crowding_link import choose_users
from pyqroute.search.kernels.decisions import complete
from pyqroute.search.kernels.graph import BANNED, MUST, cost

_INERTIA = 0.85  # the share of its direction that a step hands to the next
_STEPS_PER_PRICING = 8


@entry
def adopt_state(crowding: Crowding) -> bool:
    """Prepares for the decisions in `state`, and draws their consequences. False if they leave no routing."""
    graph, top = crowding.lanes.graph, crowding.top
    for j in range(crowding.links):
        crowding.base[j] = crowding.most[j] = crowding.user_count[j] = 0
    for i in range(crowding.demands):
        crowding.least_noise[i] = complete(graph, i, crowding.state[i], -1)
        if crowding.least_noise[i] == math.inf:
            return False
        crowding.open_count[i] = 0
        for j in range(crowding.links):
            crowding.active[i * crowding.links + j] *= crowding.state[i][j] != BANNED
            if crowding.state[i][j] == MUST:
                crowding.least_noise[i] += cost(graph, i, j) * graph.stretch[j]
            if crowding.state[i][j] != BANNED and crowding.size[i]:
                crowding.base[j] += crowding.size[i] * (crowding.state[i][j] == MUST)
                crowding.most[j] = min(crowding.most[j] + crowding.size[i], top)
                crowding.users[j][crowding.user_count[j]] = i
                crowding.open_links[i][crowding.open_count[i]] = j
                crowding.user_count[j] += 1
                crowding.open_count[i] += 1
    for j in range(crowding.links):
        set_prices(crowding, j, crowding.most[j])
    crowding.lanes.work += 10 * crowding.slots
    return True


@kernel
def _move_tolls(crowding: Crowding, excess: float) -> None:
    """One step of Polyak's length along the drift."""
    squares = load(crowding.rate[0], 0) * 0.0
    for slot in range(crowding.slots):
        if crowding.active[slot]:
            squares = squares + load(crowding.pressure[slot], 0) * load(crowding.drift[slot], 0)
    store(crowding.total, 0, squares)
    norm = 1e-12
    for lane in range(LANES):
        norm += crowding.total[lane]
    length = crowding.pace * excess / norm
    for i in range(crowding.demands):
        for at in range(crowding.open_count[i]):
            j = crowding.open_links[i][at]
            slot = i * crowding.links + j
            if crowding.active[slot]:
                least = load(crowding.rate[i], 0) * least_price(crowding, i, j)
                drift = load(crowding.drift[slot], 0)
                toll = maximum(maximum(load(crowding.toll[slot], 0), least) + drift * length, least)
                inertia = _INERTIA
                if not (any_below(least, toll) or any_below(1e-3 * crowding.flat_scale[slot], drift)):
                    crowding.active[slot], inertia = 0, 0.0
                store(crowding.toll_sum[slot], 0, load(crowding.toll_sum[slot], 0) + (toll - least))
                store(crowding.toll[slot], 0, minimum(toll, crowding.ceiling * crowding.active[slot]))
                store(crowding.drift[slot], 0, drift * inertia)
                store(crowding.pressure[slot], 0, load(crowding.pressure[slot], 0) * inertia)
                crowding.lanes.work += 8


@kernel
def _move_tangents(crowding: Crowding) -> None:
    """Draws each tangent towards the load of the users that its level takes."""
    length = 0.05 * crowding.pace
    for j in range(crowding.links):
        if crowding.pulled[j] == 0:
            continue
        # A pull is shared with the levels nearby, or the prices would grow ragged.
        pull, tangent, top = crowding.pull[j], crowding.tangent[j], crowding.most[j]
        top, lowest, carried = min(top, 2 * crowding.pulled[j]), max(min(crowding.base[j], top), 1), 0.0
        for level in range(lowest, top + 1):
            kept = level / (level + 8.0)
            carried = pull[level] = pull[level] + kept * carried
        carried = 0.0
        for level in range(top, lowest - 1, -1):
            kept = level / (level + 8.0)
            carried, pull[level] = (1.0 - kept) * pull[level] + kept * carried, 0.0
            tangent[level] = min(max(tangent[level] + length * carried, 0.0), 0.6)
        set_prices(crowding, j, top)
        crowding.pulled[j] = 0


@kernel
def _take_mean(crowding: Crowding, steps: int) -> None:
    """Moves to the mean of the round's tolls. The bound is convex, and lower there than on the zigzag."""
    for i in range(crowding.demands):
        for at in range(crowding.open_count[i]):
            j = crowding.open_links[i][at]
            slot = i * crowding.links + j
            mean = load(crowding.toll_sum[slot], 0) * (1.0 / steps)
            if any_below(0.0, mean):
                toll = mean + load(crowding.rate[i], 0) * least_price(crowding, i, j)
                store(crowding.toll[slot], 0, minimum(toll, crowding.ceiling))
                store(crowding.toll_sum[slot], 0, 0.0)
                crowding.active[slot] = 1


@entry
def lower_bound(crowding: Crowding, cutoff: float, target: float, steps: int, work: int) -> bool:
    """Goes on with a round of `steps` steps towards `target`. False if `work` is spent first.

    A round ends on the mean of its tolls, or as soon as the bound reaches `cutoff`. It stops just
    after an evaluation, so `last_bound` belongs to the tolls as they stand.
    """
    work += crowding.lanes.work
    while True:
        if crowding.last_bound < math.inf:
            _move_tolls(crowding, max(crowding.last_bound - target, 0.0))
            crowding.round_steps += 1
            if crowding.round_steps % _STEPS_PER_PRICING == 0:
                _move_tangents(crowding)
        ended = crowding.round_steps >= steps
        if ended:
            _take_mean(crowding, crowding.round_steps)
            crowding.round_steps = 0
        value = crowding.constant
        for i in range(crowding.demands):
            if crowding.size[i]:
                value += choose_route(crowding, i)
        for j in range(crowding.links):
            value += choose_users(crowding, j)
        crowding.last_bound, crowding.bound = value, min(value, crowding.bound)
        crowding.steps += 1
        if ended or value <= cutoff:
            return True
        if crowding.lanes.work > work:
            return False
