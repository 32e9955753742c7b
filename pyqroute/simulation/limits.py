"""What a simulated network may hold, and how long it runs."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from pyqroute.model.checks import as_number, positive, whole
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.problem import Problem
from pyqroute.model.solution import Solution

Memories: TypeAlias = int | float | Mapping[NodeId, int | float] | Iterable[int | float] | None
"""One number for all, or under "queued" one for each node: by its id or name, or in the network's order."""

_PAIRS_A_DEMAND = 10_000
_LEAST_PAIRS = 100_000
_PAIRS_OF_THE_SLOWEST = 500
_MOST_FOR_THE_SLOWEST = 10_000_000


@dataclass(frozen=True)
class Limits:
    """The checked options of a simulation. Infinity stands for no limit.

    Attributes:
        memories: For each node. Under "simultaneous" it counts for each demand and each of the node's links.
    """

    pairs: float
    duration_s: float
    memories: tuple[float, ...]
    cutoff_s: float

    @property
    def drops_pairs(self) -> bool:
        """Whether a stored pair can be given up, or refused."""
        return min(self.cutoff_s, *self.memories) < math.inf


def checked_limits(
    solution: Solution, pairs: object, duration_s: object, memories: object, cutoff_s: object
) -> Limits:
    """The options of `simulate`, with their defaults filled in."""
    if pairs is None and duration_s is None:
        pairs = _default_pairs(solution)
    cutoff = math.inf if cutoff_s is None else as_number(cutoff_s)
    if not cutoff >= 0:
        raise InputError(f"The cut-off is {cutoff_s!r}; give a number of seconds that is not negative.")
    return Limits(
        math.inf if pairs is None else _count(pairs, "The number of pairs", 1),
        math.inf if duration_s is None else positive(duration_s, "The duration"),
        _memories_of_nodes(solution.problem, memories),
        cutoff,
    )


def memories_of_link_ends(memories: object) -> int:
    """How many memories each demand has at each end of a link, under "simultaneous"."""
    if isinstance(memories, Iterable) and not isinstance(memories, str):
        raise InputError(
            "Memories for single nodes need the protocol 'queued'. Under 'simultaneous', give one number: "
            "the memories that each demand has at each end of a link."
        )
    count = 1 if memories is None else _count(memories, "The number of memories", 1)
    if count == math.inf:
        raise InputError(
            "With unlimited memories, the waits of the protocol 'simultaneous' grow without bound; "
            "give a whole number of memories."
        )
    return int(count)


def _default_pairs(solution: Solution) -> int:
    """Queued demands that meet must share a clock, so the slowest gets pairs only by its rate."""
    rates, for_the_slowest = solution.rates, 0.0
    if solution.problem.protocol == "queued" and min(rates):
        for_the_slowest = min(_PAIRS_OF_THE_SLOWEST * sum(rates) / min(rates), _MOST_FOR_THE_SLOWEST)
    return max(_LEAST_PAIRS, _PAIRS_A_DEMAND * len(rates), round(for_the_slowest))


def _memories_of_nodes(problem: Problem, memories: object) -> tuple[float, ...]:
    network = problem.network
    if problem.protocol == "simultaneous":
        return (memories_of_link_ends(memories),) * len(network.nodes)
    if isinstance(memories, str) or not isinstance(memories, Iterable):
        count = math.inf if memories is None else _count(memories, "The number of memories", 1)
        return (count,) * len(network.nodes)
    if isinstance(memories, Mapping):
        given = {network.position(node): count for node, count in memories.items()}
    elif len(given := dict(enumerate(memories))) != len(network.nodes):
        raise InputError(
            f"The memories are a list of {len(given)}, for {len(network.nodes)} nodes; give one number for "
            "each node, or a dict of some nodes."
        )
    return tuple(
        _count(given.get(position, math.inf), f"The number of memories of node {node.id!r}", 0)
        for position, node in enumerate(network.nodes)
    )


def _count(value: object, item: str, least: int) -> float:
    """A whole number, which may be written as 1e6, or infinity."""
    number = as_number(value)
    if number >= least and (number == math.inf or number.is_integer()):
        return number
    return whole(value, item, least)
