"""One node of the tree: tighten its bound, and then close it or split it on "demand i uses link j"."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from pyqroute.search.bounds.congestion import congestion_bound
from pyqroute.search.bounds.crowding.bound import CrowdingBound
from pyqroute.search.bounds.crowding.start import Snapshot, restore, save, usage
from pyqroute.search.bounds.must_links import must_link_bound
from pyqroute.search.graph.decisions import BANNED, FREE, MUST, ban_noisy_links, propagate
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import Bytes, Floats
from pyqroute.search.local.rounding import round_usage
from pyqroute.search.rates.newton import fit
from pyqroute.search.rates.routing import Routing, copy_routing, keep_better, new_routing, value_of

ROUND_STEPS, MAX_ROUNDS, FIRST_PACE = 10, 6, 0.7  # of the crowding bound
CONGESTION_STEPS, CONGESTION_PAIRS = 40, 1_000_000  # the most steps, and the most steps × demands × links
CONGESTION_ROOM = 0.15  # the must-link bound's excess, for each unit of the least weight, below which it pays
HOPE = 3  # a node gets another round if this many like the last would close it
HOPED_DROP = 0.15  # nats for each unit of mean weight


@dataclass(frozen=True)
class Node:
    """The routings that agree with `state`. None of them is worth more than `bound`.

    Attributes:
        crowding: Where the crowding bound starts; None once it has fallen behind the other bounds.
        tolls: Where the congestion bound starts.
    """

    bound: float
    state: Bytes
    crowding: Snapshot | None
    tolls: Floats | None = None

    @property
    def size(self) -> int:
        """About how many bytes it takes. It shares its starts with its sibling."""
        shared = (self.crowding.size if self.crowding else 0) + (
            0 if self.tolls is None else self.tolls.nbytes
        )
        return 1000 + self.state.nbytes + shared


@dataclass
class Visit:
    """What came of a node. Outside its children, no routing passes `best` plus the gap, or `leaf_bound`."""

    best: Routing
    children: list[Node] = field(default_factory=list)
    leaf_bound: float = -math.inf


def visit(graph: Graph, node: Node, incumbent: Routing, gap: float, check_time: Callable[[], None]) -> Visit:
    """Works on one node. It changes none of its arguments, so any number can be visited at once."""
    found, scratch, state = Visit(new_routing(graph)), new_routing(graph), node.state.copy()
    copy_routing(incumbent, found.best)

    def cutoff() -> float:
        return value_of(found.best) + gap

    ban_noisy_links(graph, state)
    if not propagate(graph, state):
        return found
    bound, crowding, often = node.bound, None, np.zeros(state.shape)
    if node.crowding:
        # The parent's tolls are nearly right, so the steps aim only as far as one branch may get.
        pace = min(FIRST_PACE, HOPED_DROP * graph.total_weight / len(graph.demands) / (bound - cutoff()))
        crowding = CrowdingBound(graph, restore(graph, state, node.crowding), pace)
        _tighten(crowding, cutoff, check_time)
        bound, (often, paid) = min(bound, crowding.value), usage(graph, crowding.crowding)
        if bound <= cutoff():
            return found

    check_time()
    round_usage(graph, state, often, scratch)
    fit(graph, scratch, value_of(found.best), 0.1 * gap)
    keep_better(scratch, found.best)
    if not (state == FREE).any():  # the one routing left has just been tried
        found.leaf_bound = min(bound, float(scratch.totals[0]["bound"]))
        return found

    plain = must_link_bound(graph, state, scratch, cutoff())
    if plain <= cutoff():
        return found
    tolls, doubts = None, np.zeros(state.shape)
    if not crowding or plain < crowding.value or plain - cutoff() < CONGESTION_ROOM * graph.least_weight:
        tolls = np.zeros(state.shape) if node.tolls is None else np.where(state == FREE, node.tolls, 0.0)
        check_time()
        steps = max(min(CONGESTION_STEPS, CONGESTION_PAIRS // state.size), 1)
        plain = congestion_bound(graph, state, scratch, tolls, doubts, cutoff(), steps)
        if plain <= cutoff():
            return found
    snapshot = None
    if crowding and crowding.value < plain:
        snapshot, doubts = save(crowding.crowding), _doubts(graph, often, paid)
    found.children = [Node(min(bound, plain), child, snapshot, tolls) for child in _split(state, doubts)]
    return found


def _tighten(crowding: CrowdingBound, cutoff: Callable[[], float], check_time: Callable[[], None]) -> None:
    """Lowers a node's crowding bound for as long as that looks like closing it."""
    for number in range(MAX_ROUNDS):
        before = crowding.last
        for _ in crowding.round(ROUND_STEPS, cutoff):
            check_time()
        if crowding.value > cutoff():
            crowding.fix(cutoff(), find_musts=number > 0)
        excess = crowding.value - cutoff()
        if excess <= 0 or HOPE * (before - crowding.last) < excess:
            return


def _doubts(graph: Graph, often: Floats, paid: Floats) -> Floats:
    """Greatest for a dear link that a demand cannot make up its mind about."""
    weights, often = graph.demands["weight"][:, None], often / max(often.max(), 1e-9)
    return np.asarray(often * (1.02 - often) * (np.minimum(paid, 10 * weights) + 1e-4 * weights))


def _split(state: Bytes, doubts: Floats) -> list[Bytes]:
    pair = np.argmax(np.where(state == FREE, doubts, -1.0))
    if state.flat[pair] != FREE:  # the bounds have just decided the last free pairs
        return [state]
    without, within = state.copy(), state.copy()
    without.flat[pair], within.flat[pair] = BANNED, MUST
    return [without, within]
