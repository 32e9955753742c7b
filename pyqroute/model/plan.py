"""The findings of a planning study, which travel with its final solution."""

from dataclasses import dataclass

from pyqroute.model.elements import NodeId


@dataclass(frozen=True)
class RepeaterStep:
    """One more repeater on the link between `source` and `target`, whose repeaters are then spaced evenly.

    Attributes:
        spans: How many equal spans that link has afterwards.
        log_utility: Of the best routing found afterwards.
        gain: In nats, over the step before.
        proved: Whether the gain is right, and no other link would gain more, to within the gap.
            The greedy sequence as a whole is heuristic even so.
    """

    source: NodeId
    target: NodeId
    spans: int
    log_utility: float
    gain: float
    proved: bool


@dataclass(frozen=True)
class LinkFailure:
    """What a cut between `source` and `target` costs. A chain of repeaters counts as one link.

    Attributes:
        cut_off: The positions of the demands that are left with no route.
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
    """Repeaters placed one by one, then cuts tried on the network that has them all.

    Attributes:
        base_log_utility: Before any repeater was placed.
        complete: False if Ctrl-C or the time limit ended the study early.
    """

    base_log_utility: float
    repeaters: tuple[RepeaterStep, ...] = ()
    failures: tuple[LinkFailure, ...] = ()
    complete: bool = True
