"""Branch and bound with the crowding and congestion bounds, for problems that a plunge does not finish."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from pyqroute.search.branching import congestion_scores, crowding_scores, plain_scores
from pyqroute.search.kernels.congestion import Congestion, congestion_bound
from pyqroute.search.kernels.crowding import Crowding
from pyqroute.search.kernels.crowding_steps import adopt_state, lower_bound
from pyqroute.search.kernels.crowding_verdicts import settle_links
from pyqroute.search.kernels.graph import BANNED, FREE, MUST
from pyqroute.search.relaxation import Tolls, restart, save_tolls
from pyqroute.search.worker import CALL_WORK, Worker

_ROOT_ROUND, _NODE_ROUND = 24, 10  # steps of the crowding bound
_ROUNDS_PER_NODE = 6
_LOOSE = 0.15  # nats for each unit of weight
_CONGESTION_STEPS = 100
_CONGESTION_ROOM = 0.15  # the plain bound's excess, for each unit of the least weight, below which it pays


@dataclass
class Node:
    """The routings that agree with `state`. None of them is worth more than `bound`.

    It has no tolls where the crowding bound has fallen behind the others.
    """

    bound: float
    state: NDArray[np.int8]
    tolls: Tolls | None


class Brancher:
    """Works through tree nodes on one worker. Its generators yield whenever it may be paused.

    Attributes:
        open: The nodes that it has been dealt or has made, and has not begun.
        diving: Whether it takes the newest node instead of the worst, which keeps their number small.
    """

    def __init__(self, worker: Worker, crowding: Crowding, gap: float) -> None:
        self.worker, self.crowding, self.gap = worker, crowding, gap
        self.open: list[Node] = []
        self.diving = False
        self.nodes = 0
        self._congestion = Congestion(worker.demands, worker.links, worker.demands + 1, worker.tree)
        self._closed = self._in_hand = -math.inf
        self._plunge_share = 0.5  # of the work that the crowding bound takes at a node

    @property
    def bound(self) -> float:
        """The most that any routing is worth in the nodes that it holds or has closed."""
        return max(self._closed, self.crowding.closed, self._in_hand, *(node.bound for node in self.open))

    @property
    def busy(self) -> bool:
        return bool(self.open) or self._in_hand > -math.inf

    def tighten_root(self, bound: float, may_plunge: bool) -> Iterator[bool]:
        """Lowers the crowding bound of the whole problem until it stalls. Yields True after each round."""
        worker, crowding = self.worker, self.crowding
        self._in_hand, steps, began, plunge_work = bound, _ROOT_ROUND, worker.work, 8 * CALL_WORK
        while self._in_hand > self._cutoff:
            pace = crowding.pace
            for _ in self._round(steps, pace < 0.3):
                yield False
            steps += steps // 8 if crowding.pace < pace else 0  # shorter steps need longer rounds
            # A loose bound, as under binding floors, is not worth polishing, and a plunge may do better.
            is_loose = self._in_hand - worker.best.value > _LOOSE * worker.graph.total_weight
            if crowding.pace < (0.25 if is_loose and may_plunge else 0.03):
                return
            if may_plunge and is_loose and worker.work - began > 2 * plunge_work <= 64 * CALL_WORK:
                worker.tree.state[:] = crowding.state
                if worker.explore(self.gap, plunge_work):
                    self._in_hand = min(self._in_hand, worker.tree.closed)
                    return
                plunge_work *= 4
            yield True

    def steps(self) -> Iterator[None]:
        """Branches at the root, if that is in hand, and then takes the open nodes, without end."""
        work, crowded = CALL_WORK, True
        self.worker.tree.state[:] = self.crowding.state
        while True:
            if self._in_hand > self._cutoff:
                self._finish_or_split(work, crowded)
            else:
                self._closed = max(self._closed, self._in_hand)
            self._in_hand = -math.inf
            yield
            while not self.open:
                yield
            if not self.diving:
                self.open.sort(key=attrgetter("bound"))
            node, work = self.open.pop(), self.worker.work
            self._in_hand, self.nodes, crowded = node.bound, self.nodes + 1, node.tolls is not None
            if node.tolls is not None and node.bound > self._cutoff:
                yield from self._tighten(node.state, node.tolls)
            self.worker.tree.state[:] = self.crowding.state if crowded else node.state
            work = self.worker.work - work if crowded else 500 * node.state.size

    @property
    def _cutoff(self) -> float:
        return self.worker.best.value + self.gap

    def _tighten(self, state: NDArray[np.int8], tolls: Tolls) -> Iterator[None]:
        """Lowers a node's crowding bound for as long as that looks like closing it."""
        if not restart(self.crowding, state, tolls):
            self._in_hand = -math.inf
            return
        self.crowding.pace = 0.7
        for number in range(_ROUNDS_PER_NODE):
            before = self.crowding.last_bound
            yield from self._round(_NODE_ROUND, number > 0)
            excess = self._in_hand - self._cutoff
            if excess <= 0 or 3 * (before - self.crowding.last_bound) < excess:
                return
            yield

    def _round(self, steps: int, find_musts: bool) -> Iterator[None]:
        """A round of steps, after which the links that the bound can decide are decided."""
        crowding, before = self.crowding, self.crowding.last_bound
        crowding.usage *= 0.5
        while True:
            ended = lower_bound(crowding, self._cutoff, self.worker.best.value, steps, CALL_WORK)
            self._in_hand = min(self._in_hand, crowding.bound)
            if ended:
                break
            yield
        crowding.pace = min(1.0, crowding.pace * (1.1 if crowding.last_bound < before else 0.7))
        if self._in_hand <= self._cutoff:
            return
        if settle_links(crowding, self._cutoff, 20 * CALL_WORK * find_musts) and not adopt_state(crowding):
            self._in_hand = -math.inf

    def _finish_or_split(self, work: int, crowded: bool) -> None:
        """Tries a plunge and the congestion bound on the node in hand, and else splits it in two."""
        worker, tree = self.worker, self.worker.tree
        worker.plunge.score.fill(0)
        work = int(min(self._plunge_share * work + 20 * tree.state.size, 8 * CALL_WORK))
        if worker.explore(self.gap, work):
            self._closed = max(self._closed, min(tree.closed, self._in_hand))
            self._plunge_share = min(self._plunge_share * 1.15, 4.0)
            return
        self._plunge_share = max(self._plunge_share * 0.95, 0.2)
        bound = tree.top_bound
        room = (bound - worker.best.value) / worker.graph.least_weight
        if room < _CONGESTION_ROOM:
            bound = min(
                bound, congestion_bound(self._congestion, self._cutoff, _CONGESTION_STEPS, 8 * CALL_WORK)
            )
            if bound <= self._cutoff:
                self._closed = max(self._closed, bound)
                return
        if crowded and self.crowding.bound < bound:
            scores = crowding_scores(self.crowding, plain_scores(worker, self.gap))
            self._split(bound, scores, save_tolls(self.crowding))
        elif room < _CONGESTION_ROOM:
            self._split(bound, congestion_scores(self._congestion, room), None)
        else:
            self._split(bound, plain_scores(worker, self.gap), None)

    def _split(self, bound: float, scores: NDArray[np.float64], tolls: Tolls | None) -> None:
        state = self.worker.tree.state
        slot = np.argmax(np.where(state == FREE, scores, -1))
        assert state.flat[slot] == FREE, "a plunge finishes every node that has no free link"
        for verdict in (BANNED, MUST):
            child = state.copy()
            child.flat[slot] = verdict
            self.open.append(Node(min(bound, self._in_hand), child, tolls))
