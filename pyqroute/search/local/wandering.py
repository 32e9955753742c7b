"""Ways to leave a local optimum. Each starts from the best routing, again and again without end."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import cycle

import numpy as np

from pyqroute.search.local.walker import Walker
from pyqroute.search.rates.routing import Routing, copy_routing, keep_better, new_routing, value_of

# A cooling is a few spells. Each has a temperature, in nats for each unit of mean weight, and a number
# of kicks for each demand.
_COOLINGS = (
    ((0.005, 4), (0.0, 1)),
    ((0.1, 3), (0.03, 3), (0.005, 3), (0.0, 1)),
    ((0.001, 2), (0.0, 2)),
    ((0.3, 2), (0.05, 3), (0.005, 3), (0.0, 1)),
)
_SPELL_WORK = 10_000  # kicks × demands for each unit of a spell's length, so that a walker soon starts afresh


def kick(walker: Walker, first_cooling: int = 0) -> Iterator[None]:
    """Kicks and descends, accepting losses less and less in each cooling."""
    demands, coolings = len(walker.graph.demands), deque(_COOLINGS)
    coolings.rotate(-first_cooling)
    for cooling in cycle(coolings):
        start = walker.best
        for temperature, length in cooling:
            kicks = length * min(demands + 5, _SPELL_WORK // demands + 1)
            yield from walker.spell(start, temperature * walker.mean_weight, kicks)
            start = walker.anchor
            yield
        yield from walker.polish()


def shake(walker: Walker) -> Iterator[None]:
    """Kicks for many demands: a few links' prices are changed, and all demands respond.

    That moves whole groups at once, for the work of a few single moves.
    """
    routing = new_routing(walker.graph)
    while True:
        copy_routing(walker.best, routing)
        yield from _shake_and_descend(walker, routing, shakes=15, temperature=0.3)


def upset(walker: Walker) -> Iterator[None]:
    """Changes every link's price. The result is seldom better as a whole, but some of its regions are."""
    routing = new_routing(walker.graph)
    while True:
        copy_routing(walker.best, routing)
        factors = walker.random.lognormal(0.0, 0.5, len(walker.graph.links))
        for number in range(6):
            routing.traffic["first"] *= factors if number < 3 else 1.0
            yield from walker.respond_once(routing)
        yield from _shake_and_descend(walker, routing, shakes=10, temperature=0.1)


def _shake_and_descend(walker: Walker, routing: Routing, shakes: int, temperature: float) -> Iterator[None]:
    random, trial, links = walker.random, walker.trial, len(walker.graph.links)
    for left in range(shakes, 0, -1):
        copy_routing(routing, trial)
        factors, count = np.ones(links), random.choice([1, 1, 3, 8])
        factors[random.integers(links, size=count)] = random.lognormal(0.0, 1.2, count)
        for _ in range(2):
            trial.traffic["first"] *= factors
            yield from walker.respond_once(trial)
        enough = value_of(routing) - random.exponential(temperature * walker.mean_weight * left / shakes)
        gain = math.inf
        while gain > 0.005 * walker.mean_weight and value_of(trial) + 4 * gain > enough:
            before = value_of(trial)
            yield from walker.respond_once(trial)
            gain = value_of(trial) - before
        if value_of(trial) > enough:
            copy_routing(trial, routing)
            keep_better(routing, walker.best)
    yield from walker.spell(routing)
    yield
    yield from walker.polish()
