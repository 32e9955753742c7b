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
"""The work after which a walker pauses: a few milliseconds."""

_RESPONSE_SLICE = 300_000  # the same for best response, in demands × links

MANY_DEMANDS = 60
"""From here on, best response pays: a descent begins with it, and prices can be shaken."""

_SHAKES, _SHAKING_TEMPERATURES = 150, (0.01, 0.15, 0.05)
_SPELL_WORK = 10_000  # kicks × demands for each unit of a spell's length, so that a walker soon starts afresh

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
        self._status, self._responded = self._walk.status[0], 0
        self._status["random_state"] = first_state(seed)

    @property
    def kicks(self) -> int:
        return int(self._status["kicks"])

    def descend(self, start: Routing) -> Iterator[None]:
        """Moves demands, from `start`, until no move gains. It may change `start`."""
        if len(self.graph.demands) >= MANY_DEMANDS:
            yield from self.respond(start)
        yield from self._spell(start, 0.0, 0)

    def respond(self, routing: Routing) -> Iterator[None]:
        """Improves `routing` by rounds of best response, while they gain."""
        trial, gain = self._walk.trial, math.inf
        fit(self.graph, routing, -math.inf, 1e-6 * self.graph.least_weight)
        while gain > 1e-5 * self.graph.total_weight:
            keep_better(routing, self.best)
            copy_routing(routing, trial)
            yield from self._round_of_responses(trial)
            gain = value_of(trial) - value_of(routing)
            keep_better(trial, routing)
        keep_better(routing, self.best)

    def shake_prices(self) -> Iterator[None]:
        """Kicks for many demands, without end: a few links' prices are changed, and all demands respond.

        That moves whole groups at once, for the work of a few single moves. Those only polish the result.
        """
        graph, random, trial = self.graph, self._random, self._walk.trial
        anchor, mean_weight = new_routing(graph), graph.total_weight / len(graph.demands)
        for temperature in cycle(_SHAKING_TEMPERATURES):
            copy_routing(self.best, anchor)
            for shake in range(_SHAKES, 0, -1):
                copy_routing(anchor, trial)
                factors, count = np.ones(len(graph.links)), random.choice([1, 1, 3, 8])
                factors[random.integers(len(factors), size=count)] = random.lognormal(0.0, 1.2, count)
                for _ in range(2):
                    trial.traffic["first"] *= factors
                    yield from self._round_of_responses(trial)
                enough = value_of(anchor) - random.exponential(temperature * mean_weight * shake / _SHAKES)
                gain = math.inf
                while gain > 0.005 * mean_weight and value_of(trial) + 4 * gain > enough:
                    before = value_of(trial)
                    yield from self._round_of_responses(trial)
                    gain = value_of(trial) - before
                if value_of(trial) > enough:
                    copy_routing(trial, anchor)
                    keep_better(anchor, self.best)
            yield from self._spell(anchor, 0.0, 0)

    def _round_of_responses(self, routing: Routing) -> Iterator[None]:
        graph, demands = self.graph, len(self.graph.demands)
        chunk = max(_RESPONSE_SLICE // len(graph.links), 1)
        for first in range(0, demands, chunk):
            count = min(chunk, demands - first)
            respond(graph, routing, first, self._random.lognormal(0.0, 0.3, count))
            self._responded += count * len(graph.links)
            if self._responded >= _RESPONSE_SLICE:
                self._responded = 0
                yield
        fit(graph, routing, -math.inf, 1e-6 * graph.least_weight)

    def wander(self, first_cooling: int) -> Iterator[None]:
        """Kicks and descends without end, accepting losses less and less in each cooling."""
        demands, coolings = len(self.graph.demands), deque(_COOLINGS)
        coolings.rotate(-first_cooling)
        for cooling in cycle(coolings):
            start = self.best
            for temperature, length in cooling:
                yield from self._spell(
                    start,
                    temperature * self.graph.total_weight / demands,
                    length * min(demands + 5, _SPELL_WORK // demands + 1),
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
