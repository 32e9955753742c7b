"""Translates between a problem's paths and the kernels' routings."""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby

import numpy as np

from pyqroute.model.answer import Allocation
from pyqroute.model.problem import Path, Problem
from pyqroute.search.graph.build import build_graph
from pyqroute.search.graph.contraction import contract
from pyqroute.search.jit import INT
from pyqroute.search.rates.final import set_routes, settle
from pyqroute.search.rates.routing import Routing, new_routing, value_of
from pyqroute.search.rates.shortest_routes import route_by_length


class Allocator:
    """Solves the rates of any number of routings of one problem.

    Attributes:
        scale: The greatest weight. The kernels count weights, and so log utility, in this unit.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self._chains = problem, contract(problem)
        self.graph = build_graph(problem, self._chains)
        self.scale = max(problem.weights)

    def allocate(self, paths: Sequence[Path]) -> Allocation:
        """These routes with their best rates. Each must be a simple route that can serve its demand."""
        return self.allocation(self.routing(paths))

    def shortest_paths(self) -> Allocation:
        """The routes of least km with their best rates. Where one cannot serve, that of least noise."""
        routing = new_routing(self.graph)
        route_by_length(self.graph, routing)
        return self.allocation(routing)

    def routing(self, paths: Sequence[Path]) -> Routing:
        """These routes in the kernels' terms, with a guess at their rates."""
        links_along, chain_of = self.problem.network.links_along, self._chain_of_span.__getitem__
        routes = [[j for j, _ in groupby(map(chain_of, links_along(path)))] for path in paths]
        links, hops = [j for route in routes for j in route], [len(route) for route in routes]
        routing = new_routing(self.graph)
        set_routes(self.graph, routing, np.array(links, INT), np.array(hops, INT))
        return routing

    def allocation(self, routing: Routing) -> Allocation:
        """A routing in the user's terms, with its best rates."""
        settle(self.graph, routing)
        flows, chains, paths = routing.flows, self._chains, []
        hops = flows["hops"].tolist()
        for i, links in enumerate(routing.routes["link"][:, : max(hops)].tolist()):
            path = [self.problem.ends[i][0]]
            for j in links[: hops[i]]:
                sites, _ = chains[j]
                path += sites[1:] if sites[0] == path[-1] else sites[-2::-1]
            paths.append(path)
        # The one place that reads `loss` as pairs lost, and not merely as utility.
        log_rates = (flows["log_unit"] - flows["loss"] + np.log(flows["rate"])).tolist()
        prices = [self.scale * price for price in flows["floor_price"].tolist()]
        return Allocation(paths, log_rates, prices, self.scale * value_of(routing))

    @cached_property
    def _chain_of_span(self) -> dict[int, int]:
        return {span: j for j, (_, spans) in enumerate(self._chains) for span in spans}
