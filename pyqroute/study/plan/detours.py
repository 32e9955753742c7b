"""A first way round a cut, good enough to stand where there is no time to search for a better one."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

import networkx as nx

from pyqroute.model.network import Network
from pyqroute.model.solution import Solution
from pyqroute.study.plan.chains import Route, Routes

_TYPICAL_SLOPE = 10.0  # of F, which turns a swap's loss into the noise that would cost as much


class Detours:
    """Routes round cuts in one network."""

    def __init__(self, network: Network) -> None:
        self._graph: nx.Graph[int] = nx.Graph()
        self._graph.add_edges_from((a, b, {"link": link}) for link, (a, b) in enumerate(network.link_ends))
        self._network = network
        self._log_rate_constants = [link.log_rate_constant for link in network.links]

    def routes(self, solution: Solution, cut: Iterable[int], demands: Iterable[int]) -> Routes:
        """For each of these demands, which must keep a route, its own or else a detour, however noisy."""
        crossed, gone = solution.evaluation.route_links, set(cut)
        users = Counter(link for route in crossed for link in route)
        return tuple(
            solution.routes[demand]
            if gone.isdisjoint(crossed[demand])
            else self._quietest(solution, demand, gone, users)
            for demand in demands
        )

    def _quietest(self, solution: Solution, demand: int, gone: set[int], users: Counter[int]) -> Route:
        """A link costs the noise that the demand meets there, and the noise that it adds for every user."""
        own, loads = set(solution.evaluation.route_links[demand]), solution.evaluation.loads
        log_rate, ends, network = (
            solution.log_link_rates[demand],
            solution.problem.ends[demand],
            self._network,
        )

        def swap_cost(node: int) -> float:
            return (
                0.0
                if node in ends
                else network.swap_noises[node] + network.swap_losses[node] / _TYPICAL_SLOPE
            )

        def cost(a: int, b: int, edge: dict[str, Any]) -> float | None:
            link: int = edge["link"]
            fixed = network.link_noises[link] + (swap_cost(a) + swap_cost(b)) / 2
            if link in gone or fixed == math.inf:
                return None
            # Only the order matters among links that are far too weak for the present rate.
            log_share = log_rate - self._log_rate_constants[link]
            share = math.exp(log_share) if log_share < 600 else math.exp(600) * log_share
            return fixed + loads[link] + share * (users[link] + (-1 if link in own else 1))

        _, path = nx.bidirectional_dijkstra(self._graph, *ends, weight=cost)
        return tuple(solution.problem.network.nodes[node].id for node in path)
