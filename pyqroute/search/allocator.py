"""The best rates for given routes, under a problem's objective and terms."""

import math
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from pyqroute.model.answer import Allocation
from pyqroute.model.problem import Path, Problem
from pyqroute.model.shortfall import infeasible_error
from pyqroute.search.graph.build import arcs_leaving, with_barred
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.routes import Routes, packed, unpacked
from pyqroute.search.incumbent import Incumbent
from pyqroute.search.local.search import LocalSearch
from pyqroute.search.parameters import SearchParameters
from pyqroute.search.rates.fitting import EXACT, fit, settle
from pyqroute.search.rates.routing import Routing, new_routing
from pyqroute.search.shortfall import MET, at_the_same_rates, has_least_utilities, shortfall_graph
from pyqroute.search.team import Team
from pyqroute.search.translation import Translation
from pyqroute.search.warmup import load_responses

_MOST_TRIED = 5  # demands with a choice of origin, up to which all choices are tried
_MOST_TURNED = 30  # and up to which each is turned round alone, with its rates solved
_PASSES = 5


class Allocator(Translation):
    """Solves the rates of any number of routings of one problem."""

    def __init__(self, problem: Problem, go_on: Callable[[], bool] = lambda: True) -> None:
        """Once `go_on` gives False, rates are only made feasible."""
        super().__init__(problem)
        self._go_on = go_on

    def allocate(
        self,
        paths: Sequence[Path],
        from_target: Sequence[bool] | None = None,
        log_rates: Sequence[float] | None = None,
    ) -> Allocation:
        """These routes with their best rates. Each must be a simple route that can serve its demand.

        Under the queued protocol origins are chosen too, unless `from_target` gives them. With `log_rates`,
        only settings are chosen.

        Raises:
            InfeasibleError: If no rates on these routes meet every `min_utility`.
        """
        routes = self.routes(paths, from_target)
        if log_rates is not None:
            return self._at_rates(
                routes,
                np.add(log_rates, [self.problem.network.swap_loss(path) for path in paths]),
                from_target is None,
            )
        return self._allocation_or_error(routes, from_target is None)

    def nearest(self, paths: Sequence[Path]) -> Allocation:
        """These routes with the rates that come nearest to meeting every `min_utility`."""
        graph = shortfall_graph(self.graph)
        return self.allocation(self._solved(graph, self.routes(paths), True)[0], graph)

    def shortest_paths(self) -> Allocation:
        """The routes of least km with their best rates. Where one cannot serve, that of least noise."""
        return self._allocation_or_error(self.shortest_routes(), True)

    def baseline(self) -> float | None:
        """The objective's value on those routes, or None if they cannot meet every `min_utility`."""
        routing, _ = self.best_rates(self.shortest_routes())
        return None if routing is None else self.unit * routing.value

    def routes(self, paths: Sequence[Path], from_target: Sequence[bool] | None = None) -> Routes:
        return packed(
            [self.route(i, path, from_target[i] if from_target else None) for i, path in enumerate(paths)]
        )

    def best_rates(
        self, routes: Routes, may_turn: bool = True
    ) -> tuple[Routing | None, tuple[Routing, float] | None]:
        """The routing, if it can meet every `min_utility`; else the nearest, and a bound on that."""
        if not has_least_utilities(self.graph):
            return self._solved(self.graph, routes, may_turn)[0], None
        nearest, bound = self._solved(shortfall_graph(self.graph), routes, may_turn)
        if nearest.value < MET:
            return None, (nearest, bound)
        return self.within_terms(nearest, may_turn), None

    def within_terms(self, nearest: Routing, may_turn: bool) -> Routing:
        """The best rates for the routes of `nearest`, which meets every `min_utility`."""
        routing = self._solved(self.graph, nearest.routes, may_turn)[0]
        return routing if routing.value > -math.inf else at_the_same_rates(self.graph, nearest)

    def _allocation_or_error(self, routes: Routes, may_turn: bool) -> Allocation:
        routing, missed = self.best_rates(routes, may_turn)
        if routing is not None:
            return self.allocation(routing)
        assert missed
        nearest = self.allocation(missed[0], shortfall_graph(self.graph))
        raise infeasible_error(self.problem, nearest, missed[1], routes_given=True)

    def _solved(self, graph: Graph, routes: Routes, may_turn: bool) -> tuple[Routing, float]:
        """The routing with the best origins that were found, and a bound over all origins, or infinity."""
        routing = new_routing(graph, routes)
        settle(graph, routing, go_on=self._go_on)
        if not may_turn or graph.demands["origins"].max() == 1 or routing.value == -math.inf:
            return routing, routing.bound
        incumbent, listed = Incumbent(graph, routing, 1e-4, self._go_on), unpacked(routes)
        ways = [
            [route, _turned(route)] if self._serves(i, _turned(route)) else [route]
            for i, route in enumerate(listed)
        ]
        choices = [i for i, each in enumerate(ways) if len(each) == 2]
        if len(choices) <= _MOST_TRIED:
            bound = max(incumbent.try_routes(packed(each)).bound for each in product(*ways))
            return incumbent.routing, bound
        load_responses()
        pinned = with_barred(
            graph, [arcs_leaving(graph.arcs, [arc // 2 for arc in route]) for route in listed]
        )
        incumbent.graph = pinned
        local = LocalSearch(incumbent, SearchParameters(walkers=1), Team(1, math.inf), 0)
        for _ in range(_PASSES):
            if not (self._go_on() and local.descend()):
                break
        before = None
        while len(choices) <= _MOST_TURNED and before is not incumbent.routing and self._go_on():
            before = incumbent.routing
            for i in choices:
                listed = unpacked(incumbent.routing.routes)
                listed[i] = _turned(listed[i])
                incumbent.try_roughly(packed(listed), incumbent.routing.flows)
        return incumbent.routing, math.inf

    def _at_rates(self, routes: Routes, log_rates: np.ndarray, may_turn: bool) -> Allocation:
        """With the best settings for these ln x. Each demand's other origin is tried once."""

        def solved(listed: list[list[int]]) -> Routing:
            routing = new_routing(self.graph, packed(listed))
            routing.flows["log_rate"] = log_rates
            fit(self.graph, routing, EXACT, 1000, rates_given=True)
            return routing

        listed = unpacked(routes)
        best = solved(listed)
        for i in range(len(listed) if may_turn and len(listed) <= 10 * _MOST_TURNED else 0):
            turned = [*listed[:i], _turned(listed[i]), *listed[i + 1 :]]
            if (
                self.graph.demands["origins"][i] == 2
                and self._serves(i, turned[i])
                and (trial := solved(turned)).merit > best.merit
            ):
                listed, best = turned, trial
        return self.allocation(best)

    def _serves(self, i: int, route: list[int]) -> bool:
        from_target = self.graph.arcs["tail"][route[0]] != self.problem.ends[i][0]
        return self.problem.can_serve(i, self.path(i, route), bool(from_target))


def _turned(route: list[int]) -> list[int]:
    return [arc ^ 1 for arc in reversed(route)]
