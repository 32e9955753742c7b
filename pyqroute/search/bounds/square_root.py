"""The square-root bound: one price for each link, and one shortest-path tree for each source.

Put a line φ + λz above each F, and use e(σ) ≥ stretch · σ. Link j then costs at least (Σ λ_i)(Σ s_i) over
its users, where s_i is the noise that each makes. By Cauchy and Schwarz that is at least (Σ √(λ_i s_i))²,
and a square u² is at least 2ru - r² for any price r. The demands now separate. Maximising over each rate,

    log utility ≤ Σ_j r_j² + Σ_i weight_i · (φ(λ_i) - ln λ_i - 2 - 2 ln R_i + ln weight_i),

where R_i is the least Σ r_j √(stretch_j / d_j) over demand i's routes. Each demand is granted its least
fixed noise and its least loss. The bound is loose where fast and slow demands share a link, but it is
quick at any size, and its routes are a good start for the local search.
"""

import math

import numpy as np

from pyqroute.search.graph.dijkstra import grow_tree, new_paths, trace_route
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import Floats, Record, entry, kernel
from pyqroute.search.rates.newton import guess_rates
from pyqroute.search.rates.quality import conjugate, most_noise, quality
from pyqroute.search.rates.routing import Routing
from pyqroute.search.rates.shortest_routes import take_if_it_serves

_SAME_TREE = 50.0  # demands whose log units lie this close can share a tree, as their shares are not cut off


class SquareRootBound:
    """Lowers the bound by Frank and Wolfe's steps on the prices.

    Attributes:
        prices: Those of the lowest bound so far, which is `value`.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph, self._steps, self.value = graph, 0, math.inf
        self._constant = _constant(graph)
        usual = graph.total_weight / min(len(graph.demands), len(graph.links))
        self.prices = self._next_prices = np.full(len(graph.links), math.sqrt(usual))

    def step(self, routing: Routing, keep_routes: bool = False) -> None:
        """With `keep_routes`, `routing` gets the lightest routes under this step's prices."""
        prices, wanted = self._next_prices, np.zeros_like(self._next_prices)
        value = (
            self._constant + float(prices @ prices) - _pay(self._graph, prices, wanted, routing, keep_routes)
        )
        if value < self.value:
            self.value, self.prices = value, prices
        self._steps += 1
        self._next_prices = prices + 2 / (self._steps + 3) * (wanted - prices)


@kernel
def _best_slope(demand: Record) -> float:
    """The λ at which φ(λ) - ln λ is least: there λ times the noise from load is 1."""
    low, high = 0.0, most_noise(demand) - demand.least_noise
    for _ in range(20):
        middle = 0.5 * (low + high)
        f, slope, _ = quality(demand.measure, demand.least_noise + middle)
        low, high = (low, middle) if f == 0.0 or slope * middle > 1.0 else (middle, high)
    return 1.0 / high


@entry
def _constant(graph: Graph) -> float:
    """The part of the bound that no price changes."""
    total = 0.0
    for demand in graph.demands:
        slope = _best_slope(demand)
        term = (
            conjugate(demand, slope)[0] - slope * demand.least_noise + math.log(demand.weight / slope) - 2.0
        )
        total += demand.weight * (term + demand.log_unit - demand.least_loss)
    return total


@entry
def _pay(graph: Graph, prices: Floats, wanted: Floats, routing: Routing, keep_routes: bool) -> float:
    """Gives Σ 2 · weight · ln R, and adds up in `wanted` the prices that would be best for these routes."""
    paths, paid, leader = new_paths(graph), 0.0, -1
    for place in graph.demands:
        i, demand = place.by_source, graph.demands[place.by_source]
        offset = demand.log_unit - graph.demands[leader].log_unit
        if leader < 0 or demand.source != graph.demands[leader].source or abs(offset) > _SAME_TREE:
            leader, offset = i, 0.0
            for j in range(len(prices)):
                paths.weight[j] = prices[j] * math.sqrt(graph.share[i, j] * graph.links[j].stretch)
            grow_tree(graph, paths, demand.source)
        length, hops = paths.labels[demand.target].distance, trace_route(paths, demand)
        paid += demand.weight * (2.0 * math.log(length) + offset)
        for s in range(hops):
            j = paths.route[s]
            wanted[j] += demand.weight * paths.weight[j] / (prices[j] * length)
        if keep_routes:
            take_if_it_serves(graph, routing, i, paths, hops)
    if keep_routes:
        guess_rates(graph, routing)
    return paid
