"""The findings of a planning study, which travel with its final solution."""

import math
from dataclasses import dataclass

from pyqroute.model.elements import NodeId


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
        log_utility: Of the best routing found afterwards.
        gain: In nats, over the step before. It can be negative where repeaters only gain together.
        proved: Whether the gain is right and so is the place, both to within the gap. A place is right if
            the whole plan is proved, or if no other place would gain more after the earlier steps.
        km: How far from `source` it stands; None if the link's repeaters are spaced evenly, or at a node.
    """

    source: NodeId
    target: NodeId
    spans: int
    log_utility: float
    gain: float
    proved: bool
    km: float | None = None


@dataclass(frozen=True)
class LinkFailure:
    """What a cut between `source` and `target` costs. A chain of repeaters counts as one link.

    Attributes:
        cut_off: The positions of the demands that are left with no route, or none quiet enough to serve them.
        log_utility: Of the remaining demands, re-routed; 0 if none remains.
        loss: In nats, what the remaining demands had before, less `log_utility`. It can be negative
            when demands that are cut off leave room to the others.
        proved: Whether the routings before and after were both proved optimal.
    """

    source: NodeId
    target: NodeId
    cut_off: tuple[int, ...]
    log_utility: float
    loss: float
    proved: bool


@dataclass(frozen=True)
class Plan:
    """Repeaters chosen together and listed in an order to build them, then cuts tried with them in place.

    Attributes:
        base_log_utility: Before any repeater was placed.
        complete: False if Ctrl-C or the time limit ended the study early.
        budget: The most repeaters that were allowed; None in a plan that was saved without it.
        sites: The places that were allowed; None for every link.
        upper_bound: No choice of that many repeaters at those places, with any routing, has a greater log
            utility. Infinite if nothing was proved.
        proved: Whether the plan reaches that bound to within the gap.
    """

    base_log_utility: float
    repeaters: tuple[RepeaterStep, ...] = ()
    failures: tuple[LinkFailure, ...] = ()
    complete: bool = True
    budget: int | None = None
    sites: tuple[Site, ...] | None = None
    upper_bound: float = math.inf
    proved: bool = False
