"""A problem in the kernels' terms, and the best rates for given routes."""

from array import array
from collections.abc import Sequence
from itertools import pairwise

from pyqroute.model.answer import FLOAT_ZERO, INT_ZERO, Allocation
from pyqroute.model.problem import Path, Problem
from pyqroute.search.kernels.contract import contract
from pyqroute.search.kernels.graph import new_graph
from pyqroute.search.kernels.rates import Rates
from pyqroute.search.kernels.routings import read_spans, route_alone, settle, write_allocation


class Allocator:
    """Solves the rates of any number of routings of one problem. It serves one thread.

    Attributes:
        scale: The greatest weight. The kernels count weights, and so log utility, in this unit.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.demands = problem, len(problem.demands)
        self.graph = graph = new_graph(len(problem.network.links), len(problem.network.nodes), self.demands)
        contract(graph, problem.table)
        self.nodes, self.links, self.scale = graph.nodes, graph.links, graph.scale
        self.rates = self.new_rates()
        self._room = 32 * self.demands  # for the stops of a routing

    def new_rates(self) -> Rates:
        """Room for one more routing."""
        return Rates(self.demands, self.nodes, self.links, self.graph)

    def allocate(self, paths: Sequence[Path]) -> Allocation:
        """These routes, which must be simple routes of the demands, with their best rates."""
        self.load(self.rates, paths)
        return self.allocation(self.rates)

    def shortest_paths(self) -> Allocation:
        """The routes of least km with their best rates."""
        route_alone(self.rates, True)
        return self.allocation(self.rates)

    def load(self, rates: Rates, paths: Sequence[Path]) -> None:
        """Puts these routes in `rates`."""
        between = self.problem.network.link_between
        spans: list[int] = []
        for path in paths:
            spans += [between[step] for step in pairwise(path)]
            spans.append(-1)
        read_spans(rates, array("q", spans))

    def allocation(self, rates: Rates) -> Allocation:
        """The routes in `rates`, in the user's terms and with their best rates."""
        value, ends = settle(rates), INT_ZERO * self.demands
        log_rates, prices = FLOAT_ZERO * self.demands, FLOAT_ZERO * self.demands
        while True:
            stops = INT_ZERO * self._room
            length = write_allocation(rates, self._room, stops, ends, log_rates, prices)
            if length <= self._room:
                return Allocation(stops[:length], ends, log_rates, prices, value)
            self._room = 2 * length
