"""Drives the local search's kernels, a slice of work at a time."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import cycle

import numpy as np

from pyqroute.search.graph.graph import Graph
from pyqroute.search.local.best_response import respond
from pyqroute.search.local.iterated import MOVER, WALK, Walk, iterate
from pyqroute.search.local.randomness import first_state
from pyqroute.search.rates.newton import fit
from pyqroute.search.rates.routing import Routing, copy_routing, keep_better, new_routing, value_of

SLICE = 500_000
"""The work after which a walker pauses: a millisecond or two."""

_MANY_DEMANDS = 60  # from here on a descent begins with rounds of best response

# Each cooling starts at the best routing. A spell is a temperature, in nats for each unit of mean
# weight, and a number of kicks for each demand.
_COOLINGS = (
    ((0.005, 4), (0.0, 1)),
    ((0.1, 3), (0.03, 3), (0.005, 3), (0.0, 1)),
    ((0.001, 2), (0.0, 2)),
    ((0.3, 2), (0.05, 3), (0.005, 3), (0.0, 1)),
)


class Walker:
    """One local search. It shares nothing with others, and its generators yield after each slice of work.

    Attributes:
        best: The best routing that it knows.
    """

    def __init__(self, graph: Graph, seed: int) -> None:
        self.graph, self.best, self._random = graph, new_routing(graph), np.random.default_rng(seed)
        anchor, current, trial = (new_routing(graph) for _ in range(3))
        self._walk = Walk(anchor, current, trial, np.zeros(len(graph.demands), MOVER), np.zeros(1, WALK))
        self._status = self._walk.status[0]
        self._status["random_state"] = first_state(seed)

    @property
    def kicks(self) -> int:
        return int(self._status["kicks"])

    def descend(self, start: Routing) -> Iterator[None]:
        """Moves demands, from `start`, until no move gains. It may change `start`."""
        if len(self.graph.demands) >= _MANY_DEMANDS:
            yield from self.respond(start)
        yield from self._spell(start, 0.0, 0)

    def respond(self, routing: Routing) -> Iterator[None]:
        """Improves `routing` by rounds of best response, while they gain."""
        graph, trial, demands = self.graph, self._walk.trial, len(self.graph.demands)
        tolerance, chunk = 1e-6 * graph.least_weight, max(SLICE // (10 * len(graph.links)), 1)
        fit(graph, routing, -math.inf, tolerance)
        gain = math.inf
        while gain > 1e-5 * graph.total_weight:
            keep_better(routing, self.best)
            copy_routing(routing, trial)
            for first in range(0, demands, chunk):
                respond(graph, trial, first, self._random.lognormal(0.0, 0.3, min(chunk, demands - first)))
                yield
            fit(graph, trial, value_of(routing), tolerance)
            gain = value_of(trial) - value_of(routing)
            keep_better(trial, routing)
        keep_better(routing, self.best)

    def wander(self, first_cooling: int) -> Iterator[None]:
        """Kicks and descends without end, accepting losses less and less in each cooling."""
        demands, coolings = len(self.graph.demands), deque(_COOLINGS)
        coolings.rotate(-first_cooling)
        for cooling in cycle(coolings):
            start = self.best
            for temperature, length in cooling:
                yield from self._spell(
                    start, temperature * self.graph.total_weight / demands, length * (demands + 5)
                )
                start = self._walk.anchor
                yield

    def _spell(self, start: Routing, temperature: float, kicks: int) -> Iterator[None]:
        """A descent from `start`, and then `kicks` kicks."""
        walk, status = self._walk, self._status
        copy_routing(start, walk.current)
        fit(self.graph, walk.current, -math.inf, 1e-7 * self.graph.least_weight)
        copy_routing(walk.current, walk.trial)
        walk.anchor.totals["value"], walk.movers[:] = -math.inf, (True, False, False)
        status["temperature"], status["barred_link"], status["quiet_turns"] = temperature, -1, 0
        last_kick = self.kicks + kicks
        while not iterate(self.graph, walk, self.best, last_kick, SLICE):
            yield
