"""The open nodes of the search tree, shared out between branchers while they are paused."""

import heapq
import math
from collections.abc import Sequence
from itertools import count

from pyqroute.search.tree import Brancher, Node

MAX_BYTES = 400 << 20
"""Past this, branchers go depth first, which adds no more nodes."""

_HAND = 6


class Frontier:
    """Worst node first, so that the bound falls as fast as it can."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, Node]] = []
        self._serial = count()
        self._bytes = 0

    def __bool__(self) -> bool:
        return bool(self._heap)

    @property
    def bound(self) -> float:
        return self._heap[0][2].bound if self._heap else -math.inf

    def collect(self, brancher: Brancher) -> None:
        """Takes back a brancher's open nodes, unless memory is short."""
        brancher.diving = self._bytes > MAX_BYTES
        while brancher.open and not brancher.diving:
            node = brancher.open.pop()
            heapq.heappush(self._heap, (-node.bound, -next(self._serial), node))
            self._bytes += _size(node)

    def deal(self, branchers: Sequence[Brancher]) -> None:
        """Gives each a few of the worst nodes, in turn."""
        for _ in range(_HAND):
            for brancher in branchers:
                if self._heap and not (brancher.diving and brancher.busy):
                    node = heapq.heappop(self._heap)[2]
                    brancher.open.append(node)
                    self._bytes -= _size(node)


def _size(node: Node) -> int:
    return 1000 + node.state.nbytes + sum(part.nbytes for part in node.tolls or ())
