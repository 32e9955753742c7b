"""One thread's share of a search: its own copy of the problem, and the kernels' records for it."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import cycle

from pyqroute.model.problem import Problem
from pyqroute.search.allocator import Allocator
from pyqroute.search.kernels.comb import comb
from pyqroute.search.kernels.lane_routes import Lanes
from pyqroute.search.kernels.local_search import improve
from pyqroute.search.kernels.moves import Moves
from pyqroute.search.kernels.options import Options
from pyqroute.search.kernels.plunge import Plunge, plunge_down
from pyqroute.search.kernels.routings import copy
from pyqroute.search.kernels.shortlist import Shortlist
from pyqroute.search.kernels.sift import Stack, sift
from pyqroute.search.kernels.subtree import FINISHED, TOO_LOOSE, TOO_MANY_ROUTES, UNFINISHED, Subtree
from pyqroute.search.scratch import scratch

CALL_WORK = 1_000_000
"""About 5 ms of work. A kernel does a few times this before it returns to Python to look at the clock."""

_POOL_BYTES = 16 << 20

# Each cooling starts at the best routing. A spell is a temperature, in nats for each unit of mean
# weight, and a number of kicks for each demand.
_COOLINGS = (
    ((0.005, 4), (0.0, 1)),
    ((0.1, 3), (0.03, 3), (0.005, 3), (0.0, 1)),
    ((0.001, 2), (0.0, 2)),
    ((0.3, 2), (0.05, 3), (0.005, 3), (0.0, 1)),
)


class Worker(Allocator):
    """Time is shared out in units of work, not of the clock, so that one seed gives one answer.

    Attributes:
        best: The best routing that this worker knows.
        rates: The routing that `descend` starts from.
        has_few_routes: Whether `explore` could list the routes of the last subtree.
    """

    def __init__(self, problem: Problem, seed: int) -> None:
        super().__init__(problem)
        demands, nodes, links = self.demands, self.nodes, self.links
        self.best = best = self.new_rates()
        best.value = -math.inf
        self.lanes = Lanes(nodes, links, 1 << nodes.bit_length(), self.graph)
        self.moves = Moves(
            demands, nodes, links, best, self.new_rates(), self.new_rates(), self.rates, self.lanes
        )
        self.moves.random_state = 1 + (seed * 2654435761 + 12345) % 2147483646
        self.tree = Subtree(demands, links, best, self.new_rates())
        self.has_few_routes = False

    @cached_property
    def plunge(self) -> Plunge:
        """Made on first use, like `_sieve`: many problems never need it."""
        demands, links = self.demands, self.links
        room = demands + 2 + min(32 * demands * links, _POOL_BYTES // links)
        options = Options(room, 24 * room + 4 * self.nodes * (demands + 2), links, self.graph)
        return Plunge(demands, links, min(demands * links, 256), self.tree.relaxed, self.new_rates(), options)

    @cached_property
    def _sieve(self) -> tuple[Shortlist, Stack]:
        shortlist = Shortlist(self.demands, self.links, self.tree.relaxed, self.new_rates())
        return shortlist, Stack(self.demands, self.demands * min(self.links, 8) + 16)

    @property
    def work(self) -> int:
        """All that this worker has done."""
        return self.lanes.work + self.rates.work + self.moves.current.work + self.tree.relaxed.work

    def explore(self, gap: float, work: int) -> bool:
        """Searches `tree` depth first. True if it finished in `work`, and half as much for a first try."""
        tree, overlaps = self.tree, scratch.overlaps
        outcome = comb(tree, overlaps, gap, work // 2)
        self.has_few_routes = outcome != TOO_MANY_ROUTES
        if outcome in (UNFINISHED, TOO_LOOSE):
            outcome = sift(tree, overlaps.catalogue, *self._sieve, gap, work)
        if outcome == TOO_MANY_ROUTES:
            outcome = plunge_down(tree, self.plunge, gap, work)
        return outcome == FINISHED

    def descend(self) -> Iterator[None]:
        """Moves single demands, from the routing in `rates`, until no move gains."""
        return self._spell(0.0, 0, CALL_WORK)

    def wander(self) -> Iterator[None]:
        """Kicks and descends without end, accepting losses less and less in each cooling."""
        moves, mean_weight = self.moves, self.graph.total_weight / self.demands
        for cooling in cycle(_COOLINGS):
            copy(self.best, moves.anchor)
            for temperature, length in cooling:
                copy(moves.anchor, self.rates)
                yield from self._spell(temperature * mean_weight, length * (self.demands + 5), CALL_WORK // 4)
                yield

    def _spell(self, temperature: float, kicks: int, call_work: int) -> Iterator[None]:
        """A descent from the routing in `rates` and then `kicks` kicks, pausing after each `call_work`."""
        self.moves.temperature = temperature
        restart, last_kick = True, self.moves.kicks + kicks
        while not improve(self.moves, restart, last_kick, call_work):
            restart = False
            yield
