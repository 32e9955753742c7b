"""The local search as a whole: walkers that anneal side by side, and hand their best to the incumbent."""

from functools import partial

import numpy as np

from pyqroute.jit import Records
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.routes import Routes
from pyqroute.search.incumbent import Incumbent
from pyqroute.search.local.iterated import anneal
from pyqroute.search.local.moves import Mover
from pyqroute.search.parameters import SearchParameters
from pyqroute.search.rates.routing import Routing, new_routing
from pyqroute.search.team import Team

_TIE_BREAK = 0.01  # under max-min. With less, the demands that are not the worst off would wander
_HEATS = (1.0, 0.1, 3.0, 0.5)  # of one cooling after another, since no one heat suits all problems
_COOLING = (1.0, 0.5, 0.25, 0.1, 0.03, 0.01)
_LEAST_SPELL, _MOST_SPELL = 300_000, 30_000_000


class LocalSearch:
    """Its walkers take the same steps on any number of threads.

    Attributes:
        best: The best routing by the graph of the local search, with rough rates.
        gained_at: The work that it had done when it last gained.
    """

    def __init__(self, incumbent: Incumbent, parameters: SearchParameters, team: Team, seed: int) -> None:
        self._incumbent, self._parameters, self._team = incumbent, parameters, team
        self._graph = graph = _with_firm_ties(incumbent.graph)
        randoms = np.random.default_rng(seed).spawn(parameters.walkers)
        self.random = randoms[0]
        self._movers = [Mover(graph, parameters, team.alone(), random) for random in randoms]
        self._known = incumbent.routing
        self.best = self._fitted(self._movers[0], incumbent.routing.routes, incumbent.routing.flows)
        self._places = [self.best] * parameters.walkers
        self._fresh: Routing | None = None
        self._spells = 0
        self.gained_at = 0

    @property
    def work(self) -> int:
        return sum(mover.work for mover in self._movers)

    def descend_from(self, starts: list[Routes], passes: int = 12) -> None:
        """From each of these routings, of which there may be one for each walker."""

        def descend(mover: Mover, routes: Routes) -> Routing:
            return mover.descend(self._fitted(mover, routes, None), passes)

        ends = self._team.run([partial(descend, *pair) for pair in zip(self._movers, starts, strict=False)])
        self._fresh = max(ends, key=lambda routing: routing.merit)
        self._offer(ends)

    def descend(self) -> bool:
        """One pass of responses in the best routing. It says whether that gained."""
        before = self.best
        self._offer([self._movers[0].descend(self.best, 1)])
        return self.best is not before

    def anneal(self) -> None:
        """One spell of each walker, at its next temperature.

        Each cooling is longer than the last. It starts from the best routing, except that the first walker
        takes the end of the latest descent if there is a new one.
        """
        cycle, stage = divmod(self._spells, len(_COOLING))
        self._spells += 1
        if self._known is not self._incumbent.routing:
            self._offer(
                [self._fitted(self._movers[0], self._incumbent.routing.routes, self._incumbent.routing.flows)]
            )
        if stage == 0:
            self._places = [self._fresh or self.best, *[self.best] * (len(self._movers) - 1)]
            self._fresh = None
        work = min(
            max(self._parameters.spell_work * len(self.best.hops) * (1 + cycle), _LEAST_SPELL), _MOST_SPELL
        )
        tasks = []
        for number, (mover, place) in enumerate(zip(self._movers, self._places, strict=True)):
            heat = _HEATS[(number + 2 * cycle) % len(_HEATS)] * self._parameters.walk_temperature
            tasks.append(partial(anneal, mover, place, heat * _COOLING[stage], work))
        bests, self._places = (list(part) for part in zip(*self._team.run(tasks), strict=True))
        self._offer(bests)

    def _fitted(self, mover: Mover, routes: Routes, flows: Records | None) -> Routing:
        routing = new_routing(self._graph, routes, flows)
        mover.fit(routing)
        return routing

    def _offer(self, routings: list[Routing]) -> None:
        best = max(routings, key=lambda routing: routing.merit)
        if best.merit > self.best.merit + 1e-5 * self._movers[0].mean_weight:
            self.best = best
            self.gained_at = self.work
            self._incumbent.try_routes(best.routes, best.flows)
        self._known = self._incumbent.routing


def _with_firm_ties(graph: Graph) -> Graph:
    if not graph.max_min:
        return graph
    demands = graph.demands.copy()
    demands["weight"] *= _TIE_BREAK / demands["weight"].sum()
    return graph._replace(demands=demands)
