"""Drives the local search's kernels, a slice of work at a time."""

import math
from collections.abc import Iterable, Iterator
from itertools import repeat

import numpy as np

from pyqroute.search.graph.graph import Graph
from pyqroute.search.local.best_response import round_of_responses
from pyqroute.search.local.iterated import MOVER, WALK, Walk, iterate
from pyqroute.search.local.joint_moves import move_jointly
from pyqroute.search.local.merging import differences, moves_to, try_moves
from pyqroute.search.local.randomness import first_state
from pyqroute.search.rates.newton import fit
from pyqroute.search.rates.routing import Routing, copy_routing, keep_better, new_routing, value_of

SLICE = 500_000
"""The work after which a walker pauses: a few milliseconds."""

SOME_DEMANDS = 20
"""From here on, two good routings differ in several regions, and merging them pays."""

MANY_DEMANDS = 60
"""From here on, one demand hardly changes the prices, and best response and joint moves pay."""

# How far behind the best routing another may be, in nats for each unit of mean weight, and still get...
_NEAR = 0.3  # joint moves
_VERY_NEAR = 0.05  # a descent, in the middle of a merger


class Walker:
    """One local search. It shares nothing with others, and its generators yield after each slice of work.

    Attributes:
        best: The best routing that it knows.
        anchor: Where its last spell ended.
        trial: Free for any use between two spells.
    """

    def __init__(self, graph: Graph, seed: int) -> None:
        self.graph, self.random = graph, np.random.default_rng(seed)
        self.mean_weight = graph.total_weight / len(graph.demands)
        self.best, self.anchor, self.trial, current = (new_routing(graph) for _ in range(4))
        self._found, self._earlier_best = new_routing(graph), new_routing(graph)
        movers = np.zeros(len(graph.demands), MOVER)
        self._walk = Walk(self.anchor, current, self.trial, movers, np.zeros(1, WALK))
        self._status, self._work = self._walk.status[0], 0
        self._status["random_state"] = first_state(seed)

    @property
    def kicks(self) -> int:
        return int(self._status["kicks"])

    def descend(self, start: Routing) -> Iterator[None]:
        """Moves demands, from `start`, until no move gains. It may change `start`."""
        if len(self.graph.demands) >= MANY_DEMANDS:
            yield from self.respond(start)
        yield from self.spell(start)
        yield from self.polish()

    def respond(self, routing: Routing) -> Iterator[None]:
        """Improves `routing` by rounds of best response, while they gain."""
        gain = math.inf
        fit(self.graph, routing, -math.inf, 1e-6 * self.graph.least_weight)
        while gain > 1e-5 * self.graph.total_weight:
            keep_better(routing, self.best)
            copy_routing(routing, self.trial)
            yield from self.respond_once(self.trial)
            gain = value_of(self.trial) - value_of(routing)
            keep_better(self.trial, routing)
        keep_better(routing, self.best)

    def respond_once(self, routing: Routing) -> Iterator[None]:
        """One round of best response, at the prices in `routing`, and then its best rates."""
        yield from self._in_slices(round_of_responses(self.graph, routing, self.random))
        fit(self.graph, routing, -math.inf, 1e-6 * self.graph.least_weight)

    def spell(self, start: Routing, temperature: float = 0.0, kicks: int = 0) -> Iterator[None]:
        """A descent by single moves from `start`, and then `kicks` kicks."""
        walk, status = self._walk, self._status
        copy_routing(start, walk.current)
        fit(self.graph, walk.current, -math.inf, 1e-7 * self.graph.least_weight)
        copy_routing(walk.current, walk.trial)
        walk.anchor.totals["value"], walk.movers[:] = -math.inf, (True, False, False)
        status["temperature"], status["barred_link"], status["quiet_turns"] = temperature, -1, 0
        last_kick = self.kicks + kicks
        while not iterate(self.graph, walk, self.best, last_kick, SLICE):
            yield

    def polish(self) -> Iterator[None]:
        """Makes the most of the routing at which the last spell ended."""
        found, demands, gain = self._found, len(self.graph.demands), math.inf
        if demands < SOME_DEMANDS or value_of(self.anchor) == -math.inf:
            return
        copy_routing(self.anchor, found)
        while demands >= MANY_DEMANDS and gain > 1e-4 * self.mean_weight:
            before = value_of(found)
            if before + min(3 * gain, _NEAR * self.mean_weight) < value_of(self.best):
                break
            yield from self._in_slices(move_jointly(self.graph, found, self.random))
            keep_better(found, self.best)
            gain = value_of(found) - before
        is_best = value_of(found) > value_of(self.best) - 1e-6 * self.mean_weight
        donor = self._earlier_best if is_best else found
        if value_of(donor) > -math.inf:
            yield from self._merge(donor)
        copy_routing(self.best, self._earlier_best)

    def _merge(self, donor: Routing) -> Iterator[None]:
        """The best routing tries each way in which `donor` differs."""
        graph, trial, demands = self.graph, self.trial, len(self.graph.demands)
        for group in differences(self.best, donor):
            too_low = value_of(self.best) - _VERY_NEAR * self.mean_weight
            work = try_moves(graph, self.best, trial, moves_to(donor, group), too_low)
            is_new = abs(value_of(trial) - value_of(self.best)) > 1e-5 * self.mean_weight
            keep_better(trial, self.best)
            if demands < MANY_DEMANDS and is_new and value_of(trial) > too_low:
                yield from self.spell(trial)
                work += 40 * graph.share.size
            yield from self._in_slices([work])

    def _in_slices(self, works: Iterable[int]) -> Iterator[None]:
        """Takes steps that yield their work, and yields once for each slice of it."""
        for work in works:
            slices, self._work = divmod(self._work + work, SLICE)
            yield from repeat(None, slices)
