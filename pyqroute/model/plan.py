"""The findings of a planning study, which travel with its final solution.

Each `log_utility` here holds the value of the problem's objective, so under "max-min" the worst demand's.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING

from pyqroute.model.elements import NodeId

if TYPE_CHECKING:
    from pyqroute.model.solution import Solution


@dataclass(frozen=True)
class Site:
    """Where a plan may put repeaters.

    `Site(a, b)` is the link between two nodes, which may get any number, evenly spaced. `Site(a, b, km)` is
    the one spot on it that lies `km` from a. `Site(a)` is a node that is an end point only until it gets one.
    """

    source: NodeId
    target: NodeId | None = None
    km: float | None = None


@dataclass(frozen=True)
class RepeaterStep:
    """One more repeater on the link between `source` and `target`, or at the node that both of them name.

    Attributes:
        spans: How many spans that link has afterwards; 0 for a repeater at a node.
        log_utility: Of the best routing found afterwards. Minus infinity while no demand is served, or
            while a `min_utility` is not met.
        gain: In nats, over the step before. It can be negative where repeaters only gain together.
        proved: Whether the gain is right and so is the place, both to within the gap. A place is right if
            the whole plan is proved, or if no other place would gain more after the earlier steps.
        km: How far from `source` it stands; None if the link's repeaters are spaced evenly, or at a node.
        served: How many demands can be served afterwards; None if all that were given can.
        cost: What this repeater costs; None in a plan without costs.
    """

    source: NodeId
    target: NodeId
    spans: int
    log_utility: float
    gain: float
    proved: bool
    km: float | None = None
    served: int | None = None
    cost: float | None = None


@dataclass(frozen=True)
class BestFound:
    """The best plan that a study met with this many repeaters. `served` is as in `RepeaterStep`."""

    repeaters: int
    log_utility: float
    served: int | None = None


@dataclass(frozen=True)
class LinkFailure:
    """What a cut between `source` and `target` costs. A chain of repeaters counts as one link.

    Attributes:
        cut_off: The positions of the demands that are left with no route, or none quiet enough to serve them.
        log_utility: Of the remaining demands, re-routed; 0 if none remains.
        loss: In nats, what the remaining demands had before, less `log_utility`. It can be negative
            when demands that are cut off leave room to the others.
        proved: Whether the routings before and after were both proved optimal.
        share: None if the remaining demands still get their `min_utility`. Otherwise the part of it that
            each can be given, and `log_utility` is what they reach without that term.
    """

    source: NodeId
    target: NodeId
    cut_off: tuple[int, ...]
    log_utility: float
    loss: float
    proved: bool
    share: float | None = None


@dataclass(frozen=True)
class Failure:
    """What it costs to lose a node, or a group that shares a risk. The figures are as in `LinkFailure`.

    Attributes:
        name: The node's id, or the group's name.
    """

    name: NodeId
    cut_off: tuple[int, ...]
    log_utility: float
    loss: float
    proved: bool
    share: float | None = None


@dataclass(frozen=True)
class Plan:
    """Repeaters chosen together and listed in an order to build them, then cuts tried with them in place.

    Attributes:
        base_log_utility: Before any repeater was placed.
        complete: False if Ctrl-C or the time limit ended the study early.
        budget: The most repeaters that were allowed; None in a plan that was saved without it.
        sites: The places that were allowed; None for every link, or with `bypass` for every node.
        upper_bound: No choice of that many repeaters at those places, with any routing, has a greater log
            utility, unless it serves fewer demands. Infinite if nothing was proved, or if one may serve more.
        proved: Whether the plan reaches that bound to within the gap.
        bypass: Whether light passes the sites that have no repeater.
        base_served: As `RepeaterStep.served`, before any repeater was placed.
        cost_budget: The most that the repeaters were allowed to cost, if there was such a limit.
        least_cost_proved: None unless the least cost was sought; then whether no cheaper plan meets every
            `min_utility`. The bound is then over the plans that cost no more than this one.
        best_by_count: For each number of repeaters, the best plan met. It need not be part of the final one.
        node_failures, group_failures: Worst first, as `failures`.
    """

    base_log_utility: float
    repeaters: tuple[RepeaterStep, ...] = ()
    failures: tuple[LinkFailure, ...] = ()
    complete: bool = True
    budget: int | None = None
    sites: tuple[Site, ...] | None = None
    upper_bound: float = math.inf
    proved: bool = False
    bypass: bool = False
    base_served: int | None = None
    cost_budget: float | None = None
    least_cost_proved: bool | None = None
    best_by_count: tuple[BestFound, ...] = ()
    node_failures: tuple[Failure, ...] = ()
    group_failures: tuple[Failure, ...] = ()

    @property
    def cost(self) -> float | None:
        """What the repeaters cost together; None in a plan without costs."""
        costs = [step.cost for step in self.repeaters if step.cost is not None]
        priced = costs or self.cost_budget is not None or self.least_cost_proved is not None
        return math.fsum(costs) if priced else None


def gain_between(before: float, after: float) -> float:
    """The gain of a step. There is none between two stages that both have no value."""
    return 0.0 if before == after else after - before


def value_without(solution: Solution, cut_off: Collection[int]) -> float:
    """The objective's value over the other demands, as this solution serves them; 0 if there are none."""
    kept = [
        (demand.weight, term)
        for index, (demand, term) in enumerate(
            zip(solution.problem.demands, solution.log_utilities, strict=True)
        )
        if index not in cut_off
    ]
    if solution.problem.objective == "log":
        return math.fsum(weight * term for weight, term in kept)
    return min((term - math.log(weight) for weight, term in kept), default=0.0)
