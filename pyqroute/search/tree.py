"""Branch and bound with the crowding bound, for problems that a plunge alone does not finish."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from pyqroute.search.jit.lanes import LANES
from pyqroute.search.kernels.crowding import Crowding
from pyqroute.search.kernels.crowding_steps import adopt_state, ban_hopeless, lower_bound
from pyqroute.search.kernels.graph import BANNED, FREE, MUST
from pyqroute.search.kernels.plunge import plunge_down
from pyqroute.search.relaxation import Tolls, restart, save_tolls
from pyqroute.search.worker import CALL_WORK, Worker

K = dict(T=10, R=6, pace=0.7, dec=0.7, stop=3.0, fl=0.02, rootT=24, minR=2, pa=0.15, up=1.15, dn=0.95, hi=16)


@dataclass
class Node:
    """The routings that agree with `state`. None of them is worth more than `bound`."""

    bound: float
    state: NDArray[np.int8]
    tolls: Tolls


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
        self._closed = self._in_hand = -math.inf
        self._plunge_share = 0.5  # of the work that the crowding bound takes at a node

    @property
    def bound(self) -> float:
        """The most that any routing is worth in the nodes that it holds or has closed."""
        return max(self._closed, self.crowding.closed, self._in_hand, *(node.bound for node in self.open))

    @property
    def busy(self) -> bool:
        return bool(self.open) or self._in_hand > -math.inf

    def tighten_root(self, bound: float) -> Iterator[bool]:
        """Lowers the crowding bound of the whole problem until it stalls. Yields True after each round."""
        self._in_hand = bound
        while self._in_hand > self._cutoff and self.crowding.pace > 0.03:
            for _ in self._round(K["rootT"]):
                yield False
            yield True

    def steps(self) -> Iterator[None]:
        """Branches at the node in hand, if there is one, and then takes the open ones, without end."""
        work = CALL_WORK
        while True:
            if self._in_hand > self._cutoff:
                self._branch(work)
            else:
                self._closed = max(self._closed, self._in_hand)
            self._in_hand = -math.inf
            yield
            while not self.open:
                yield
            if not self.diving:
                self.open.sort(key=attrgetter("bound"))
            work = self.worker.work
            yield from self._tighten(self.open.pop())
            work = self.worker.work - work

    @property
    def _cutoff(self) -> float:
        return self.worker.best.value + self.gap

    def _tighten(self, node: Node) -> Iterator[None]:
        """Lowers a node's bound for as long as that looks like closing it."""
        self._in_hand, self.nodes = node.bound, self.nodes + 1
        if node.bound <= self._cutoff:
            return
        if not restart(self.crowding, node.state, node.tolls):
            self._in_hand = -math.inf
            return
        self.crowding.pace = K["pace"]
        for number in range(K["R"]):
            before = self.crowding.last_bound if number else node.bound
            yield from self._round(K["T"])
            excess = self._in_hand - self._cutoff
            if excess <= 0 or (
                number + 1 >= K["minR"] and K["stop"] * (before - self.crowding.last_bound) < excess
            ):
                return
            yield

    def _round(self, steps: int) -> Iterator[None]:
        """A round of steps, after which the links that can no longer pay are banned."""
        crowding, before = self.crowding, self.crowding.last_bound
        crowding.usage *= 0.5
        while True:
            ended = lower_bound(crowding, self._cutoff, self.worker.best.value, steps, CALL_WORK)
            self._in_hand = min(self._in_hand, crowding.bound)
            if ended:
                break
            yield
        crowding.pace = min(1.0, crowding.pace * (1.1 if crowding.last_bound < before else K["dec"]))
        if (
            self._in_hand > self._cutoff
            and ban_hopeless(crowding, self._cutoff)
            and not adopt_state(crowding)
        ):
            self._in_hand = -math.inf

    def _branch(self, work: int) -> None:
        """Tries to finish the node in hand with a plunge, and else splits it in two."""
        plunge, state = self.worker.plunge, self.crowding.state
        plunge.state[:] = state
        plunge.score.fill(0)
        if plunge_down(
            plunge, self.gap, int(min(self._plunge_share * work + 20 * state.size, 8 * CALL_WORK))
        ):
            self._closed = max(self._closed, min(plunge.closed, self._in_hand))
            self._plunge_share = min(self._plunge_share * K["up"], K["hi"])
            return
        self._plunge_share = max(self._plunge_share * K["dn"], 0.2)
        slot = np.argmax(np.where(state == FREE, self._scores(), -1))
        tolls = save_tolls(self.crowding)
        for verdict in (BANNED, MUST):
            child = state.copy()
            child.flat[slot] = verdict
            self.open.append(Node(min(self._in_hand, plunge.top_bound), child, tolls))

    def _scores(self) -> NDArray[np.float64]:
        """How much a branch on each demand and link promises, for whichever bound is the tighter."""
        crowding, plunge, shape = self.crowding, self.worker.plunge, self.crowding.state.shape
        plain: NDArray[np.float64] = np.sqrt(plunge.score)
        if plunge.top_bound <= crowding.bound and plain.any():
            return plain
        # Best is a dear link that the demand cannot make up its mind about.
        usage = crowding.usage.reshape(shape) / max(crowding.usage.max(), 1)
        toll = np.minimum(crowding.toll[:, LANES // 2 - 1].reshape(shape), self.worker.graph.weight[:, None])
        torn = usage * (1 + K["fl"] - usage) * (toll + 1e-4)
        return np.asarray(torn + K["pa"] * np.where(crowding.size[:, None], usage, 1) * plain)
