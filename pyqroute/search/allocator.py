"""A problem in the kernels' terms, and the best rates for given routes."""

from collections.abc import Sequence
from itertools import pairwise

from pyqroute.model.answer import Allocation
from pyqroute.model.problem import Path, Problem
from pyqroute.search.exchange import new_graph, read_allocation, write_problem
from pyqroute.search.kernels.contract import contract
from pyqroute.search.kernels.rates import Rates
from pyqroute.search.kernels.routings import Listing, read_spans, route_alone, settle, write_sites


class Allocator:
    """Solves the rates of any number of routings of one problem. It serves one thread.

    Attributes:
        scale: The greatest weight. The kernels count weights, and so log utility, in this unit.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.demands = problem, len(problem.demands)
        self.graph = graph = new_graph(len(problem.network.links), len(problem.network.nodes), self.demands)
        write_problem(problem, graph)
        contract(graph)
        self.nodes, self.links, self.scale = graph.nodes, graph.links, graph.scale
        self.rates = self.new_rates()
        self._listing = Listing(32 * self.demands, 2 * self.demands)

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
        self._make_room(len(spans))
        self._listing.items[: len(spans)] = spans
        read_spans(rates, self._listing)

    def allocation(self, rates: Rates) -> Allocation:
        """The routes in `rates`, in the user's terms and with their best rates."""
        value = settle(rates)
        while (length := write_sites(rates, self._listing)) > self._listing.room:
            self._make_room(length)
        return read_allocation(self._listing, self.demands, length, value)

    def _make_room(self, items: int) -> None:
        if items > self._listing.room:
            self._listing = Listing(2 * items, self._listing.results)
