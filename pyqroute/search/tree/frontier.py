"""The open nodes of the tree."""

import heapq
import math
from collections.abc import Iterable
from itertools import count

from pyqroute.search.tree.node import Node

MAX_BYTES = 400 << 20
"""Past this, new nodes are taken depth first, which adds few more."""


class Frontier:
    """Highest bound first, so that the bound on the whole problem falls as fast as it can."""

    def __init__(self, root: Node) -> None:
        self._heap: list[tuple[float, int, Node]] = []
        self._stack: list[Node] = []
        self._serial, self._bytes = count(), 0
        self.add([root])

    def __len__(self) -> int:
        return len(self._heap) + len(self._stack)

    @property
    def bound(self) -> float:
        highest = self._heap[0][2].bound if self._heap else -math.inf
        return max([highest, *(node.bound for node in self._stack)])

    def add(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            if self._bytes > MAX_BYTES or self._stack:
                self._stack.append(node)
            else:
                heapq.heappush(self._heap, (-node.bound, -next(self._serial), node))
                self._bytes += node.size

    def take(self, most: int, cutoff: float) -> list[Node]:
        """Up to `most` nodes. Those that cannot pass `cutoff` are dropped on the way."""
        taken: list[Node] = []
        while self and len(taken) < most:
            if self._stack:
                node = self._stack.pop()
            else:
                node = heapq.heappop(self._heap)[2]
                self._bytes -= node.size
            if node.bound > cutoff:
                taken.append(node)
        return taken
