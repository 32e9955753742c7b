"""One node of the tree: tighten its bound, and then close it or split it on "demand i uses link j"."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from pyqroute.search.bounds.congestion import congestion_bound
from pyqroute.search.bounds.crowding.start import Snapshot, restore, save, usage
from pyqroute.search.bounds.must_links import must_link_bound
from pyqroute.search.graph.decisions import BANNED, FREE, MUST, ban_noisy_links, propagate
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import Bytes, Floats
from pyqroute.search.local.rounding import round_usage
from pyqroute.search.rates.newton import fit
from pyqroute.search.rates.routing import Routing, copy_routing, keep_better, new_routing, value_of
from pyqroute.search.tree.tightening import tighten

CONGESTION_STEPS, CONGESTION_PAIRS = 40, 1_000_000  # the most steps, and the most steps × demands × links
CONGESTION_ROOM = 0.15  # the must-link bound's excess, for each unit of the least weight, below which it pays
STEEPNESS = 0.7  # the power of a demand's slope in the choice of a branch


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
    """What came of a node. Outside its children, no routing passes `best` plus the gap, or `leaf_bound`.

    Attributes:
        rounded: The routes that its bound chose most often, as a start for the local search.
    """

    best: Routing
    rounded: Routing
    children: list[Node] = field(default_factory=list)
    leaf_bound: float = -math.inf


def visit(graph: Graph, node: Node, incumbent: Routing, gap: float, check_time: Callable[[], None]) -> Visit:
    """Works on one node. It changes none of its arguments, so any number can be visited at once."""
    found = Visit(best=new_routing(graph), rounded=new_routing(graph))
    scratch, state = new_routing(graph), node.state.copy()
    copy_routing(incumbent, found.best)

    def cutoff() -> float:
        return value_of(found.best) + gap

    ban_noisy_links(graph, state)
    if not propagate(graph, state):
        return found
    bound, crowding, often = node.bound, None, np.zeros(state.shape)
    if node.crowding:
        crowding, is_falling = tighten(graph, restore(graph, state, node.crowding), bound, cutoff, check_time)
        bound, (often, paid) = min(bound, crowding.value), usage(graph, crowding.crowding)
        if bound <= cutoff():
            return found
        if is_falling:  # it may never be the highest again, and if it is, it can go on from here
            found.children = [replace(node, bound=bound, state=state, crowding=save(crowding.crowding))]
            return found

    check_time()
    round_usage(graph, state, often, found.rounded)
    fit(graph, found.rounded, value_of(found.best), 0.1 * gap)
    keep_better(found.rounded, found.best)
    if not (state == FREE).any():  # the one routing left has just been tried
        found.leaf_bound = min(bound, float(found.rounded.totals[0]["bound"]))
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
        snapshot = save(crowding.crowding)
        doubts = _doubts(graph, often, paid, snapshot.users["slope"])
    found.children = [Node(min(bound, plain), child, snapshot, tolls) for child in _split(state, doubts)]
    return found


def _doubts(graph: Graph, often: Floats, paid: Floats, slopes: Floats) -> Floats:
    """Greatest for a dear link that a steep demand cannot make up its mind about."""
    weights, often = graph.demands["weight"][:, None], often / max(often.max(), 1e-9)
    dearness = np.minimum(paid, 10 * weights) + 1e-4 * weights
    return np.asarray(often * (1.02 - often) * dearness * (slopes[:, None] / weights) ** STEEPNESS)


def _split(state: Bytes, doubts: Floats) -> list[Bytes]:
    pair = np.argmax(np.where(state == FREE, doubts, -1.0))
    if state.flat[pair] != FREE:  # the bounds have just decided the last free pairs
        return [state]
    without, within = state.copy(), state.copy()
    without.flat[pair], within.flat[pair] = BANNED, MUST
    return [without, within]
