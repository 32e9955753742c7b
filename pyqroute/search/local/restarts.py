"""Several local searches that take turns on a team's threads, and share their best routing between turns."""

from collections.abc import Callable, Iterator
from functools import partial

from pyqroute.search.graph.graph import Graph
from pyqroute.search.local.walker import MANY_DEMANDS, SOME_DEMANDS, Walker
from pyqroute.search.local.wandering import kick, shake, upset
from pyqroute.search.rates.routing import Routing, keep_better, value_of
from pyqroute.search.team import Team

_ONE_WANDERER_PAIRS = 1_000_000  # demands × links at which each walker's routings take much memory


def _ways(graph: Graph) -> list[Callable[[Walker], Iterator[None]]]:
    """How each wanderer leaves a local optimum."""
    if graph.share.size >= _ONE_WANDERER_PAIRS:
        return [shake]
    if len(graph.demands) >= MANY_DEMANDS:
        is_dense = len(graph.demands) > len(graph.links)  # then one kick stirs every demand
        return [shake, shake] if is_dense else [shake, kick, shake, upset]
    if len(graph.demands) >= SOME_DEMANDS and not graph.has_floors:  # best response misjudges a floor
        return [kick, upset]
    return [kick, partial(kick, first_cooling=1)]


class Restarts:
    """A few walkers wander from the best routing. One more, the scout, descends from starts it is handed."""

    def __init__(self, graph: Graph, best: Routing, seed: int, team: Team) -> None:
        ways = _ways(graph)
        self._walkers = [Walker(graph, (len(ways) + 1) * seed + number) for number in range(len(ways) + 1)]
        self._wanders = [way(walker) for way, walker in zip(ways, self._walkers[1:], strict=True)]
        self._descent: Iterator[None] | None = None
        self._best, self._team, self._demands = best, team, len(graph.demands)
        self._value, self._kicks_at_last_gain = value_of(best), 0
        self._small_gain = 1e-5 * graph.least_weight

    @property
    def is_scouting(self) -> bool:
        return self._descent is not None

    def still_pays(self, kicks_per_demand: int) -> bool:
        """True until the kicks since the last gain outnumber those before it, plus an allowance."""
        kicks = sum(walker.kicks for walker in self._walkers)
        if value_of(self._best) > self._value + self._small_gain:
            self._value, self._kicks_at_last_gain = value_of(self._best), kicks
        return kicks < 2 * self._kicks_at_last_gain + kicks_per_demand * self._demands

    def scout(self, start: Routing) -> None:
        """Has the scout descend from `start`, which it may change."""
        self._descent = self._walkers[0].descend(start)

    def tasks(self, slices: int, wander: bool = True) -> list[Callable[[], object]]:
        """Tasks that do this much work between them. Call `collect` when they have run."""
        for walker in self._walkers if wander else ():
            keep_better(self._best, walker.best)
        share = max(slices // max(len(self._wanders) * wander + self.is_scouting, 1), 1)
        tasks: list[Callable[[], object]] = [partial(self._descend, share)] if self.is_scouting else []
        return tasks + [partial(self._team.advance, steps, share) for steps in self._wanders if wander]

    def collect(self) -> None:
        """Keeps the best routing that any walker has found."""
        for walker in self._walkers:
            keep_better(walker.best, self._best)

    def _descend(self, slices: int) -> None:
        if self._descent and not self._team.advance(self._descent, slices):
            self._descent = None
