"""The square-root bound: one price for each link, and one tree of shortest paths for each source."""

import math

import numpy as np

from pyqroute.jit import Floats, entry
from pyqroute.search.bounds.weights import ROUNDING, Weights
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.lightest import Lightest, lightest_routes
from pyqroute.search.graph.routes import route_of_each_hop
from pyqroute.search.graph.worth import intercept, log_worth
from pyqroute.search.team import Team

_GREATEST_EXPONENT = 650.0  # cutting off a link's length there only raises the bound


class SquareRootBound:
    """Its prices move by the method of Frank and Wolfe.

    Attributes:
        prices: r_j.
    """

    def __init__(self, graph: Graph, weights: Weights) -> None:
        """`weights` must leave caps aside, so that b = w."""
        self._graph, self._weights = graph, weights
        self._steps, self._pace, self._last = 0, 1.5, math.inf
        links, spans = graph.links, graph.spans
        stretches = np.add.reduceat(spans["count"] * spans["load"], links["first_span"])
        self._log_unit = links["log_d"].max()
        self._lengths = np.sqrt(stretches) * np.exp(
            np.minimum(0.5 * (self._log_unit - links["log_d"]), _GREATEST_EXPONENT)
        )
        self.prices = np.full(len(links), math.sqrt(weights.worth_weights.sum() / len(links)))

        terms = np.empty(len(graph.demands))
        _demand_terms(graph, self._least(noise=1.0), terms)
        w = weights.worth_weights
        self._constants = w * (terms - self._least(loss=1.0) + self._log_unit + np.log(w) - 2)

    def step(self, team: Team) -> tuple[float, Lightest]:
        """The bound at the best multiple of the prices, and the routes that reach it. Then prices move."""
        w = self._weights.worth_weights
        prices = self.prices * math.sqrt(w.sum() / np.square(self.prices).sum())
        lightest = lightest_routes(self._graph, prices * self._lengths, team=team)
        terms = self._constants - 2 * w * np.log(lightest.weights)
        total = w.sum() + terms.sum() + ROUNDING * (np.abs(terms).sum() + np.abs(self._constants).sum())

        links = lightest.routes.arcs // 2
        used = (w / lightest.weights)[route_of_each_hop(lightest.routes)] * self._lengths[links]
        self._steps += 1
        self._pace = max(0.6 * self._pace, 0.6) if total > self._last else self._pace
        self._last = total
        self.prices += (np.bincount(links, used, len(prices)) - self.prices) * self._pace / (self._steps + 10)
        bound = float(total + self._weights.offset) / self._weights.scale
        return math.inf if math.isnan(bound) else bound, lightest

    def _least(self, noise: float = 0.0, loss: float = 0.0) -> Floats:
        """Each demand's least fixed noise, or its least loss, over its routes from either origin."""
        graph = self._graph
        sides = range(graph.demands["origins"].max())
        if (
            len(sides) == 1
            and not (graph.links["fixed_noise"] + graph.links["loss"]).any()
            and not (graph.arcs["swap_noise"] + graph.arcs["swap_loss"]).any()
        ):
            return np.zeros(len(graph.demands))
        return np.min(
            [lightest_routes(graph, None, noise=noise, loss=loss, side=side).weights for side in sides],
            axis=0,
        )


@entry
def _demand_terms(graph: Graph, least_noises: Floats, terms: Floats) -> None:
    """φ(λ) - λN - ln λ for each unit of weight, at about the λ that makes it least.

    That is 1 / n, for the load noise n at which F + ln n is greatest.
    """
    for i in range(len(terms)):
        demand, fixed = graph.demands[i], least_noises[i]
        low = 0.0
        high = demand.max_noise - fixed
        for _ in range(12):
            middle = 0.5 * (low + high)
            if (
                log_worth(graph.pieces, demand, math.log(fixed + middle))[1] * middle / (fixed + middle)
                > -1.0
            ):
                low = middle
            else:
                high = middle
        slope = 1.0 / high
        height = intercept(graph.pieces, demand, slope, 1e-4)[0]
        terms[i] = height - slope * fixed * (1.0 - ROUNDING) - math.log(slope)
