"""Several local searches that take turns on a team's threads, and share their best routing between turns."""

from collections.abc import Callable, Iterator
from functools import partial

from pyqroute.search.graph.graph import Graph
from pyqroute.search.local.walker import Walker
from pyqroute.search.rates.routing import Routing, keep_better, value_of
from pyqroute.search.team import Team

_HUGE = 2_000_000  # demands × nodes, from which memory allows only two walkers


class Restarts:
    """Each walker wanders from the best routing, but first descends from any start that it is handed."""

    def __init__(self, graph: Graph, best: Routing, seed: int, team: Team) -> None:
        count = 2 if len(graph.demands) * len(graph.nodes) > _HUGE else 4
        self._walkers = [Walker(graph, count * seed + number) for number in range(count)]
        self._steps = [walker.wander(number) for number, walker in enumerate(self._walkers)]
        self._descents: dict[int, Iterator[None]] = {}
        self._best, self._team, self._demands = best, team, len(graph.demands)
        self._value, self._kicks_at_last_gain, self._small_gain = value_of(best), 0, 1e-5 * graph.least_weight

    @property
    def is_descending(self) -> bool:
        return bool(self._descents)

    def still_pays(self, kicks_per_demand: int) -> bool:
        """True until the kicks since the last gain outnumber those before it, plus an allowance."""
        kicks = sum(walker.kicks for walker in self._walkers)
        if value_of(self._best) > self._value + self._small_gain:
            self._value, self._kicks_at_last_gain = value_of(self._best), kicks
        return kicks < 2 * self._kicks_at_last_gain + kicks_per_demand * self._demands

    def descend_from(self, start: Callable[[], Routing]) -> None:
        """Has a walker that is free descend from a new start. If none is, `start` is not called."""
        for number, walker in enumerate(self._walkers):
            if number not in self._descents:
                self._descents[number] = walker.descend(start())
                self._steps[number] = walker.wander(number)
                return

    def tasks(self, slices: int, wander: bool = True) -> list[Callable[[], object]]:
        """Tasks that do this much work between them. Call `collect` when they have run."""
        numbers = range(len(self._walkers)) if wander else sorted(self._descents)
        for number in numbers:
            keep_better(self._best, self._walkers[number].best)
        return [partial(self._work, number, max(slices // len(numbers), 1)) for number in numbers]

    def collect(self) -> None:
        """Keeps the best routing that any walker has found."""
        for walker in self._walkers:
            keep_better(walker.best, self._best)

    def _work(self, number: int, slices: int) -> None:
        if not self._team.advance(self._descents.get(number, self._steps[number]), slices):
            del self._descents[number]
