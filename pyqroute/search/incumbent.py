"""The best routing so far."""

import math
from collections.abc import Callable

from pyqroute.jit import Records
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.routes import Routes
from pyqroute.search.rates.feasible import make_feasible
from pyqroute.search.rates.fitting import EXACT, fit
from pyqroute.search.rates.routing import Routing, new_routing
from pyqroute.search.shortfall import refuted

_TIE = 1e-8  # under max-min, values this near each other are told apart by log utility


class Incumbent:
    """It takes in routings, solves their rates exactly if they may be better, and keeps the best.

    Attributes:
        routing: Its rates are feasible.
        gap: A routing that gains no more than this need not be found.
        ceiling: But one that is worth more than this must be.
    """

    def __init__(
        self, graph: Graph, routing: Routing, gap: float, go_on: Callable[[], bool], ceiling: float = math.inf
    ) -> None:
        self.graph, self.routing, self.gap, self.ceiling = graph, routing, gap, ceiling
        self._go_on = go_on
        self._highest = routing.value
        self.precision = min(max(1e-4 * gap / len(graph.demands), 1e-14), EXACT)

    @property
    def cutoff(self) -> float:
        """A bound that is no higher than this closes its part of the search."""
        return max(min(self.routing.value + self.gap, self.ceiling), self.routing.value)

    def copy(self) -> "Incumbent":
        """For a task that must not see what others find meanwhile."""
        return Incumbent(self.graph, self.routing, self.gap, self._go_on, self.ceiling)

    def try_routes(self, routes: Routes, flows: Records | None = None) -> Routing:
        """These routes with their rates and their tangent bound. `flows` has rates to start from."""
        trial = new_routing(self.graph, routes, flows)
        hopeless = self.routing.value - (_TIE if self.graph.max_min else 0.0)
        fit(self.graph, trial, self.precision, 3000, cutoff=hopeless, go_on=self._go_on)
        if trial.bound > hopeless:
            feasible = trial.copy()
            make_feasible(self.graph, feasible)
            self.keep_if_better(feasible)
            if feasible.value == -math.inf:
                return refuted(self.graph, routes, hopeless) or trial
        return trial

    def try_roughly(self, routes: Routes, flows: Records | None = None) -> None:
        """As `try_routes`, but gives up on routes whose rough rates fall short."""
        trial = new_routing(self.graph, routes, flows)
        fit(self.graph, trial, 1e-3, 300, cutoff=self.routing.value - _TIE, go_on=self._go_on)
        if min(trial.merit + 1e-4, trial.bound + _TIE) > self.routing.value:
            self.try_routes(routes, trial.flows)

    def keep_if_better(self, routing: Routing) -> None:
        """The routing's rates must be feasible."""
        if self.graph.max_min and abs(routing.value - self._highest) <= _TIE:
            leftover = (
                routing.flows["log_utility"] - self.routing.flows["log_utility"]
            ) * self.graph.demands["weight"]
            is_better = leftover.sum() > 0 and routing.value >= min(self.routing.value, self.ceiling)
        else:
            is_better = routing.value > self._highest
        if is_better:
            self.routing = routing
            self._highest = max(self._highest, routing.value)
