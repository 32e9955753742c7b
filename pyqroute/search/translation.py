"""Translates between a problem's paths and the kernels' routes."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pyqroute.model.answer import Allocation
from pyqroute.model.problem import Path, Problem
from pyqroute.search.graph.build import build_graph
from pyqroute.search.graph.contraction import contract
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.lightest import lightest_routes
from pyqroute.search.graph.routes import Routes, packed, replaced, unpacked
from pyqroute.search.rates.routing import Routing, log_settings

_LONGEST_WAIT = 1e9  # 1 / (1 - ρ). Beyond it, ρ cannot be told from 1 when it is worked out again


class Translation:
    """A problem, and its graph.

    Attributes:
        chains: What each link of the graph stands for.
        unit: What a unit of the graph's objective is in the problem's.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.chains = contract(problem)
        self.graph = build_graph(problem, self.chains)
        self.unit = 1.0 if self.graph.max_min else max(problem.weights)

    def shortest_routes(self) -> Routes:
        """The routes of least km, from their sources."""
        routes, _, serves = lightest_routes(self.graph, self.graph.links["length_km"].copy())
        return self.serving(routes, np.flatnonzero(serves == 0).tolist())

    def serving(self, routes: Routes, doubtful: list[int]) -> Routes:
        """A doubtful route is turned round if it only serves that way, or else gives way to the quietest."""
        if not doubtful:
            return routes
        problem, listed = self.problem, unpacked(routes)
        given = [self.path(i, listed[i]) for i in doubtful]
        paths = [
            path if problem.can_serve(i, path) else problem.quietest_paths[i]
            for i, path in zip(doubtful, given, strict=True)
        ]
        new = [self.route(i, path) for i, path in zip(doubtful, paths, strict=True)]
        return replaced(routes, np.array(doubtful), packed(new))

    def route(self, i: int, path: Path, from_target: bool | None = None) -> list[int]:
        """The arcs of a path that can serve demand i. By default its origin is the source, if that serves."""
        if from_target is None:
            from_target = self.graph.queued and not self.problem.can_serve(i, path, False)
        sites = path[::-1] if from_target else path
        steps = ((sites[at], sites[at + 1]) for at in range(len(sites) - 1))
        return [self._arc_from[step] for step in steps if step in self._arc_from]

    def path(self, i: int, route: Sequence[int]) -> list[int]:
        """The nodes of a route of demand i, from its source to its target."""
        path = [self.chains[route[0] // 2][0][-(route[0] % 2)]]
        for arc in route:
            sites, _ = self.chains[arc // 2]
            path += sites[-2::-1] if arc % 2 else sites[1:]
        return path if path[0] == self.problem.ends[i][0] else path[::-1]

    def allocation(self, routing: Routing, graph: Graph | None = None) -> Allocation:
        """A routing whose rates are feasible, in the user's terms. `graph` is the one it was solved on."""
        graph, flows = graph or self.graph, routing.flows
        unit = 1.0 if graph.max_min else self.unit
        paths = [self.path(i, route) for i, route in enumerate(unpacked(routing.routes))]
        log_rates = (flows["log_rate"] - flows["loss"]).tolist()
        floor_prices = unit * graph.demands["has_floor"] * flows["next_floor_price"] / flows["load_noise"]
        terms = zip(self.problem.weights, flows["log_utility"].tolist(), strict=True)
        log_utility = math.fsum([weight * term for weight, term in terms])
        from_target, settings = self._settings(routing) if graph.queued else (None, None)
        has_prices = graph.max_min or bool(self.problem.terms_used & {"min_utility", "max_rate"})
        utility_prices = (unit * flows["worth_weight"]).tolist() if has_prices else None
        cap_prices = (unit * flows["next_cap_price"]).tolist() if has_prices else None
        return Allocation(
            paths,
            log_rates,
            floor_prices.tolist(),
            log_utility,
            from_target,
            settings,
            utility_prices,
            cap_prices,
        )

    def _settings(self, routing: Routing) -> tuple[list[bool], list[list[float]]]:
        first, arcs = routing.routes
        traffic = routing.traffic[routing.hops["link"]]
        too_busy = traffic["decays"] & (traffic["load"] > 0.5 * _LONGEST_WAIT)
        flat = (log_settings(routing) + too_busy * 2 / _LONGEST_WAIT).tolist()
        from_target = (self.graph.arcs["tail"][arcs[first[:-1]]] != self.graph.demands["source"]).tolist()
        return from_target, [
            flat[first[i] : first[i + 1]][:: -1 if back else 1] for i, back in enumerate(from_target)
        ]

    @cached_property
    def _arc_from(self) -> dict[tuple[int, int], int]:
        """The arc that begins with each step from node to node."""
        arcs = {}
        for j, (sites, _) in enumerate(self.chains):
            arcs[sites[0], sites[1]] = 2 * j
            arcs[sites[-1], sites[-2]] = 2 * j + 1
        return arcs
