"""Calls the rate solver in slices, so that the clock is seen between them."""

import math
from collections.abc import Callable

from pyqroute.search.graph.graph import Graph
from pyqroute.search.rates.feasible import make_feasible
from pyqroute.search.rates.routing import Routing
from pyqroute.search.rates.solver import solve_rates

EXACT = 1e-10
"""The precision of rates that are reported."""

_SLICE = 3_000_000  # hops evaluated in one call, about a twentieth of a second
_LEAST_EVALUATIONS = 8


def fit(
    graph: Graph,
    routing: Routing,
    precision: float,
    evaluations: int,
    *,
    cutoff: float = -math.inf,
    too_low: float = -math.inf,
    go_on: Callable[[], bool] = lambda: True,
    rates_given: bool = False,
) -> None:
    """Solves the rates as `solve_rates` does, for up to so many evaluations and as long as `go_on` says."""
    each = max(_SLICE // (len(routing.hops) + len(graph.links)), _LEAST_EVALUATIONS)
    while not solve_rates(graph, routing, precision, cutoff, too_low, min(each, evaluations), rates_given):
        evaluations -= each
        if evaluations <= 0 or not go_on():
            return


def settle(
    graph: Graph, routing: Routing, precision: float = EXACT, go_on: Callable[[], bool] = lambda: True
) -> None:
    """Gives the routing its best feasible rates, and a `value`. If stopped, they are only feasible."""
    fit(graph, routing, precision, 5000, go_on=go_on)
    make_feasible(graph, routing)
