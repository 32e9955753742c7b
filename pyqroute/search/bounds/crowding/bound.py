"""Drives the crowding bound's kernels, in rounds of steps."""

import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

from pyqroute.search.bounds.crowding.demands import choose_routes
from pyqroute.search.bounds.crowding.fixing import fix_links
from pyqroute.search.bounds.crowding.markets import claim_links, clear_markets
from pyqroute.search.bounds.crowding.slopes import adopt, move_slopes
from pyqroute.search.bounds.crowding.steps import move_tolls
from pyqroute.search.bounds.crowding.tolls import Crowding
from pyqroute.search.graph.decisions import propagate
from pyqroute.search.graph.graph import Graph

Split: TypeAlias = Callable[[Callable[[int, int], None], int], None]
"""Calls a function on ranges that together make up the numbers below a count, perhaps on several threads."""

SLOPE_STEP = 0.35
QUICK_PACE, ROUGH_TESTS, QUICK_TESTS, THOROUGH_TESTS = 0.75, 100, 600, 8000
LEAST_GAIN = 0.002  # of the gap. A round that gains less slows the pace, so that creeping on cannot last


def unsplit(function: Callable[[int, int], None], count: int) -> None:
    function(0, count)


class CrowdingBound:
    """The bound at one node. A rough one takes quicker steps, and so stays a little looser.

    Attributes:
        value: The lowest bound so far. It allows for the routings that `fix` has ruled out.
        last: The bound at the tolls as they stand.
        pace: The length of a step, relative to Polyak's.
    """

    def __init__(
        self, graph: Graph, crowding: Crowding, pace: float, split: Split = unsplit, is_rough: bool = False
    ) -> None:
        self.graph, self.crowding, self.pace, self._split = graph, crowding, pace, split
        self.value = self.last = math.inf
        self.steps, self._ruled_out, self._is_rough = 0, -math.inf, is_rough
        adopt(graph, crowding)

    def round(self, steps: int, cutoff: Callable[[], float]) -> Iterator[None]:
        """Takes steps towards the cutoff, and yields after each. It ends at their mean, or at the cutoff."""
        before = self.last
        for step in range(1, steps + 1):
            if self.last < math.inf:
                self._move(self.last - cutoff(), to_mean=step == steps)
            self._choose()
            if self.value <= cutoff():
                return
            yield
        has_gained = before - self.last > LEAST_GAIN * (self.last - cutoff())
        self.pace = min(1.0, self.pace * (1.1 if has_gained else 0.7))

    def fix(self, cutoff: float, find_musts: bool) -> None:
        """After a round, decides the links on which every routing above `cutoff` agrees."""
        graph, state = self.graph, self.crowding.state
        verdicts = state.copy()
        if fix_links(graph, self.crowding, verdicts, self.last - cutoff, find_musts, self._max_tests()):
            state[:], self._ruled_out = verdicts, cutoff
            if propagate(graph, state):
                adopt(graph, self.crowding)
            else:
                self.value = cutoff

    def _max_tests(self) -> int:
        """For each link's search over sets. Its last thousandths of a nat matter once the steps are short."""
        if self._is_rough:
            return ROUGH_TESTS
        return QUICK_TESTS if self.pace > QUICK_PACE else THOROUGH_TESTS

    def _move(self, excess: float, to_mean: bool) -> None:
        graph, crowding = self.graph, self.crowding
        length = min(self.pace * excess / (float(crowding.markets["norm"].sum()) + 1e-12), 1.0)
        self._split(lambda a, b: move_tolls(graph, crowding, a, b, length, to_mean), len(graph.links))
        if to_mean:
            move_slopes(graph, crowding, SLOPE_STEP * self.pace)
            adopt(graph, crowding)

    def _choose(self) -> None:
        graph, crowding, self.steps = self.graph, self.crowding, self.steps + 1
        self._split(lambda a, b: choose_routes(graph, crowding, a, b, self.steps), len(graph.demands))
        claim_links(graph, crowding)
        self._split(lambda a, b: clear_markets(graph, crowding, a, b, self._max_tests()), len(graph.links))
        self.last = float(crowding.users["value"].sum() + crowding.markets["value"].sum())
        self.value = min(self.value, max(self.last, self._ruled_out))
