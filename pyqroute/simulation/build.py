"""Lays a schedule out in the arrays of the event loops."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from pyqroute.jit import Record, Records
from pyqroute.model.solution import Solution
from pyqroute.simulation.kernels.lists import empty_rings
from pyqroute.simulation.kernels.state import (
    BATCHES,
    CLOCK,
    DEMAND,
    HOP,
    ITEM,
    LINK,
    NODE,
    NONE,
    TALLIES,
    State,
)
from pyqroute.simulation.limits import Limits
from pyqroute.simulation.schedule import Hop, Schedule, werner_of

_UNLIMITED = 2**62
_RAREST = 1e-140  # pairs in a unit of time. Rarer ones are not simulated: their squares would underflow.
_END_OF_TIME = 1e150
_RESOLVED = 1e12  # a clock that has run for this many waits still tells the length of one to a thousandth
_OCCUPANCY_CELLS = 2**22


def initial_state(solution: Solution, schedule: Schedule, limits: Limits) -> State:
    """An empty network at time 0."""
    problem = solution.problem
    network, queued = problem.network, problem.protocol == "queued"
    holds_ends = [not measure.measured_at_once for measure in problem.resolved_measures]
    decays_hz = [1 / node.coherence_time_s for node in network.nodes]
    link_rates = solution.link_rates
    groups = _groups(
        _shared_parts(route, holds) if queued else ()
        for route, holds in zip(schedule.routes, holds_ends, strict=True)
    )
    clocks = np.zeros(len(groups), CLOCK)
    demands: list[dict[str, Any]] = []
    hops: list[dict[str, Any]] = []
    timer_count = 0
    for index, (clock, group) in enumerate(zip(clocks, groups, strict=True)):
        # In whole slots, a pair that is just as old as the cut-off is told exactly from an older one.
        unit_s = min(hop.slot_s for i in group for hop in schedule.routes[i])
        clock.unit_s, clock.first_demand, clock.first_timer = unit_s, len(demands), timer_count
        timers: dict[int, int] = {}
        rate, horizon = 0.0, _END_OF_TIME
        for i in group:
            route = schedule.routes[i]
            rate += link_rates[i] * unit_s
            span = {"first_hop": len(hops), "last_hop": len(hops) + len(route) - 1}
            for hop in route:
                timer = timers.setdefault(hop.link, len(timers))
                hops.append(_hop_fields(hop, unit_s, decays_hz) | {"demand": len(demands), "timer": timer})
            demands.append(
                span | {"position": i, "clock": index, "rate_so_far": rate, "holds_ends": holds_ends[i]}
            )
            if queued and (limits.cutoff_s < math.inf or any(decays_hz[hop.near] for hop in route)):
                quickest = max((hop.chance / hop.slot_s for hop in route[1:]), default=0.0)
                horizon = min(horizon, _RESOLVED / max(quickest * unit_s, _RAREST))
        timer_count += len(timers)
        clock.end_demand, clock.timers = len(demands), len(timers)
        clock.wanted = math.ceil(min(limits.pairs * len(group) / len(schedule.routes), _UNLIMITED))
        _set_times(clock, limits, rate, horizon)

    nodes = np.zeros(len(network.nodes), NODE)
    nodes["swap_success"] = [node.swap_success for node in network.nodes]
    nodes["swap_noise"] = [-math.log(werner_of(node.swap_fidelity)) for node in network.nodes]
    nodes["memories"] = [int(min(count, _UNLIMITED)) for count in limits.memories]
    links = np.zeros(len(network.links), LINK)
    links["first"] = NONE
    counts = min(max(_OCCUPANCY_CELLS // len(nodes), 2**8), 2**14)
    return State(
        clocks,
        _records(demands, DEMAND),
        _records(hops, HOP),
        links,
        nodes,
        items=np.zeros(0, ITEM),
        spare=np.zeros(1, np.int64),
        rings=empty_rings(len(clocks), len(hops)),
        due=np.full(2 * timer_count, math.inf),
        owners=np.zeros(2 * timer_count, np.int64),
        tallies=np.zeros((len(demands), BATCHES, TALLIES)),
        occupancy=np.zeros((len(nodes), counts if queued else 1)),
    )


def _hop_fields(hop: Hop, unit_s: float, decays_hz: Sequence[float]) -> dict[str, Any]:
    chance = max(hop.chance * hop.share, 1e-300)
    return {
        "link": hop.link,
        "near": hop.near,
        "far": hop.far,
        "slot": hop.slot_s / unit_s,
        "log_miss": math.log1p(-chance) if chance < 1 else -math.inf,
        "noise": -math.log(max(hop.werner, 1e-300)),
        "near_decay": decays_hz[hop.near] * unit_s,
        "far_decay": decays_hz[hop.far] * unit_s,
    }


def _set_times(clock: Record, limits: Limits, rate: float, horizon: float) -> None:
    cutoff = limits.cutoff_s / float(clock.unit_s)
    clock.cutoff = round(cutoff) if cutoff < _UNLIMITED and math.isclose(cutoff, round(cutoff)) else cutoff
    clock.until = min(limits.duration_s / float(clock.unit_s), horizon)
    clock.done = rate < _RAREST
    clock.batch_length = max(min(clock.until, 1 / max(rate, _RAREST)) / BATCHES, _RAREST)


def _shared_parts(route: Sequence[Hop], holds_ends: bool) -> list[Hashable]:
    """The queues that a demand joins, and the nodes whose memories it uses."""
    storing = route if holds_ends and len(route) > 1 else route[1:]
    return [*(("link", hop.link) for hop in route), *(("node", hop.near) for hop in storing)]


def _groups(parts_of_demands: Iterable[Sequence[Hashable]]) -> list[list[int]]:
    """The demands that are tied to each other by a part in common."""
    import networkx as nx

    tied: nx.utils.UnionFind[Hashable] = nx.utils.UnionFind()
    for i, parts in enumerate(parts_of_demands):
        tied.union(i, *parts)
    return sorted(sorted(i for i in members if isinstance(i, int)) for members in tied.to_sets())


def _records(rows: Sequence[dict[str, Any]], kind: np.dtype[Any]) -> Records:
    records = np.zeros(len(rows), kind)
    for field in rows[0]:
        records[field] = [row[field] for row in rows]
    return records
