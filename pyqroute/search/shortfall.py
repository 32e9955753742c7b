"""The question of whether every `min_utility` can be met, as a max-min problem of its own."""

import math

import numpy as np

from pyqroute.search.graph.build import TIE_BREAK
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.routes import Routes
from pyqroute.search.rates.feasible import make_feasible
from pyqroute.search.rates.fitting import EXACT, fit
from pyqroute.search.rates.lagrangian import UTILITY_TOLERANCE
from pyqroute.search.rates.routing import Routing, new_routing

MET = -0.8 * UTILITY_TOLERANCE
"""A value of the shortfall graph from which on all least utilities count as met."""

_OVERWHELMING = 1e6  # nats that a refutation takes off the bound
_NEXT_TO_NOTHING = 100.0  # nats below what a demand could get on the network's weakest link


def has_least_utilities(graph: Graph) -> bool:
    return bool(graph.demands["log_min_utility"].max() > -math.inf)


def shortfall_graph(graph: Graph) -> Graph:
    """The graph whose objective is the least ln(U / min_utility).

    A demand without one stays, since its floor still holds the others back. It is owed next to nothing.
    """
    demands = graph.demands.copy()
    losses = graph.arcs["swap_loss"]
    least = graph.links["log_d"].min() - graph.links["loss"].sum() - losses[losses < math.inf].sum() / 2
    nothing = np.minimum(least, demands["log_max_rate"]) - _NEXT_TO_NOTHING
    demands["log_norm"] = np.where(
        demands["log_min_utility"] > -math.inf, demands["log_min_utility"], nothing
    )
    demands["log_min_utility"] = -math.inf
    demands["weight"] = 1e-3 * TIE_BREAK / len(demands)
    return graph._replace(demands=demands, max_min=True)


def refuted(graph: Graph, routes: Routes, cutoff: float) -> Routing | None:
    """If these routes cannot meet every `min_utility`, a routing of them with a bound down to `cutoff`.

    The multipliers that prove the shortfall do that for `graph` too, once they are made large.
    """
    shortfall = shortfall_graph(graph)
    routing = new_routing(shortfall, routes)
    fit(shortfall, routing, EXACT, 3000)
    if not routing.bound < MET:
        return None
    flows, size = routing.flows, min(_OVERWHELMING / -routing.bound, 1e12)
    flows["least_price"] = size * flows["next_share"] * (graph.demands["log_min_utility"] > -math.inf)
    flows["floor_price"] = size * flows["next_floor_price"]
    flows["cap_price"] = size * flows["next_cap_price"]
    flows["share"] = graph.max_min / len(flows)
    routing.totals["ballast"] = 0.0
    routing.totals["penalty"] = 1e-20  # so that the multipliers are taken as they are
    fit(graph, routing, EXACT, 0, cutoff=cutoff)
    return routing if routing.bound <= cutoff else None


def at_the_same_rates(graph: Graph, routing: Routing) -> Routing:
    """A routing of the shortfall graph, valued by `graph`."""
    same = routing.copy()
    for share in ("share", "next_share"):
        same.flows[share] *= graph.max_min
    make_feasible(graph, same)
    return same
