"""How long a node of the tree works on its crowding bound before it is split."""

from collections.abc import Callable

from pyqroute.search.bounds.crowding.bound import CrowdingBound
from pyqroute.search.bounds.crowding.tolls import Crowding
from pyqroute.search.graph.graph import Graph

FIRST_PACE = 0.7

# As a rule a branch lowers the bound by little, so the parent's tolls are nearly right.
ROUND_STEPS, MAX_ROUNDS = 10, 6
HOPED_DROP = 0.15  # nats for each unit of mean weight
HOPE = 3  # a node gets another round if this many like the last would close it

# A demand with a tight floor, or a great weight, is so steep that a branch on it moves the tolls a long way.
STEEP, FAR = 40.0, 0.5  # a slope, and an excess over the cutoff, for each unit of mean weight
ROUGH_STEPS, ROUGH_ROUNDS = 7, 9
ENOUGH = 0.82  # of its excess: once a node is down to that, the higher ones come first


def tighten(
    graph: Graph,
    crowding: Crowding,
    start: float,
    cutoff: Callable[[], float],
    check_time: Callable[[], None],
) -> tuple[CrowdingBound, bool]:
    """Lowers a node's bound from `start`. True says that it still falls fast, and should not be split yet."""
    mean_weight, excess = graph.total_weight / len(graph.demands), start - cutoff()
    if excess > FAR * mean_weight and crowding.users["slope"].max() > STEEP * mean_weight:
        bound = CrowdingBound(graph, crowding, FIRST_PACE, is_rough=True)
        return bound, _tighten_roughly(bound, ENOUGH * excess, cutoff, check_time)
    bound = CrowdingBound(graph, crowding, min(FIRST_PACE, HOPED_DROP * mean_weight / excess))
    for number in range(MAX_ROUNDS):
        before = bound.last
        for _ in bound.round(ROUND_STEPS, cutoff):
            check_time()
        if bound.value > cutoff():
            bound.fix(cutoff(), find_musts=number > 0)
        excess = bound.value - cutoff()
        if excess <= 0 or HOPE * (before - bound.last) < excess:
            break
    return bound, False


def _tighten_roughly(
    bound: CrowdingBound, low_excess: float, cutoff: Callable[[], float], check_time: Callable[[], None]
) -> bool:
    for _ in range(ROUGH_ROUNDS):
        for _ in bound.round(ROUGH_STEPS, cutoff):
            check_time()
        if bound.value - cutoff() < low_excess:
            return True
    bound.fix(cutoff(), find_musts=False)
    return False
