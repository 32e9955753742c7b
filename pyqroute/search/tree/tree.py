"""Branch and bound under the level bound, the highest bound first."""

import heapq
import math
from functools import partial
from itertools import count

import numpy as np

from pyqroute.search.bounds.levels.bound import LevelBound
from pyqroute.search.incumbent import Incumbent
from pyqroute.search.parameters import SearchParameters
from pyqroute.search.team import Team
from pyqroute.search.tree.certificate import size_of
from pyqroute.search.tree.decisions import agreeing, narrowed
from pyqroute.search.tree.node import Node
from pyqroute.search.tree.worker import Worker

_BATCH = 4  # nodes that are visited side by side


class Tree:
    """The open nodes below a root, each with its parent's level bound to start from.

    Attributes:
        latest: The level bound of the node that was visited last.
        visited, enumerated: Its nodes so far, and those of enumeration within them.
        work: What it has done, as `SearchParameters` counts work.
    """

    def __init__(
        self,
        root: Node,
        level: LevelBound,
        incumbent: Incumbent,
        parameters: SearchParameters,
        team: Team,
        certify: bool,
    ) -> None:
        self._incumbent, self._parameters, self._team, self._certify = incumbent, parameters, team, certify
        self._numbers = count()
        self._open: list[tuple[float, int, Node, LevelBound]] = []
        self._closed = -math.inf
        self._bytes = 0
        self._written = 0
        self.visited = self.enumerated = self.work = 0
        self.latest = level
        self._push(root, level)

    @property
    def bound(self) -> float:
        return max(self._closed, -self._open[0][0]) if self._open else self._closed

    @property
    def can_go_on(self) -> bool:
        """Whether a node is open, and a certificate, if one is wanted, has room for it."""
        is_open = bool(self._open) and -self._open[0][0] > self._incumbent.cutoff
        return is_open and self._written < self._parameters.certificate_bytes

    def advance(self) -> None:
        """Visits a few nodes. If it is interrupted, they all stay open and as they were."""
        is_full = self._bytes > self._parameters.tree_bytes
        hopeful = (entry for entry in self._open if -entry[0] > self._incumbent.cutoff)
        batch = heapq.nsmallest(_BATCH, hopeful, key=(lambda entry: -entry[1]) if is_full else None)
        outcomes = self._team.run([partial(self._visit, node, level) for _, _, node, level in batch])
        taken = {number for _, number, _, _ in batch}
        for (_, _, node, parents), (visited, level, worker, is_split) in zip(batch, outcomes, strict=True):
            vars(node).update(vars(visited))
            self._incumbent.keep_if_better(worker.incumbent.routing)
            self._closed = max(self._closed, node.ruled_out if is_split else node.bound, node.ruled_out)
            self._bytes -= parents.bytes // 2
            self._written += sum(size_of(each.evidence) for each in node.family()) if self._certify else 0
            self.latest = level
            self.visited += 1
            self.enumerated += worker.enumerated
            self.work += level.work + worker.work
            for child in node.children if is_split else ():
                self._push(child, level)
        self._open = [entry for entry in self._open if entry[1] not in taken]
        heapq.heapify(self._open)

    def _push(self, node: Node, level: LevelBound) -> None:
        heapq.heappush(self._open, (-node.bound, next(self._numbers), node, level))
        self._bytes += level.bytes // 2

    def _visit(self, node: Node, parents: LevelBound) -> tuple[Node, LevelBound, Worker, bool]:
        team, graph = self._team.alone(), self._incumbent.graph
        numbers = np.flatnonzero(agreeing(parents.options, node.decisions[-1:]))
        level = parents.part(narrowed(graph, node.decisions), numbers, team)
        for decision in node.decisions[-1:]:
            level.listing_depths[decision.demand] = math.inf
        worker = Worker(self._incumbent.copy(), self._parameters, team, self._certify)
        visited = Node(node.decisions, node.bound)
        return visited, level, worker, worker.visit(visited, level)
