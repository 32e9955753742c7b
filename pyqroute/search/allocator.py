"""A problem in the kernels' terms, and the best rates for given routes."""

import math
import struct
from collections.abc import Sequence
from itertools import pairwise

from pyqroute.model.answer import Allocation
from pyqroute.model.measures import MEASURES, log_werner
from pyqroute.model.problem import Path, Problem
from pyqroute.search.kernels.contract import contract
from pyqroute.search.kernels.graph import Graph
from pyqroute.search.kernels.rates import Rates
from pyqroute.search.kernels.routings import Listing, read_spans, route_alone, settle, write_sites

_MEASURE_CODES = {name: code for code, name in enumerate(MEASURES)}


class Allocator:
    """Solves the rates of any number of routings of one problem. It serves one thread.

    Attributes:
        scale: The greatest weight. The kernels count weights, and so log utility, in this unit.
    """

    def __init__(self, problem: Problem) -> None:
        network, demands = problem.network, problem.demands
        self.problem, self.demands = problem, len(demands)
        self.scale = scale = max([demand.weight for demand in demands])
        self._margin = 0.0
        numbers: list[float] = []
        for (a, b), link in zip(network.link_ends, network.links, strict=True):
            numbers += (a, b, link.log_rate_constant, link.length_km)
        for (a, b), measure, demand in zip(problem.ends, problem.measures, demands, strict=True):
            cap = -log_werner(demand.min_fidelity) if demand.min_fidelity else math.inf
            numbers += (a, b, _MEASURE_CODES[measure], demand.weight / scale, cap)
            if cap < math.inf and not self._margin:
                # Floors are met with room for the rounding of the largest log rate.
                self._margin = 2e-15 * (100 + max([abs(link.log_rate_constant) for link in network.links]))
        spans, sites = len(network.links), len(network.nodes)
        self.graph = Graph(spans, sites, len(demands), 2 * spans + sites + 2, len(numbers))
        struct.pack_into(f"{len(numbers)}d", self.graph.words, 8 * self.graph.start_of("numbers"), *numbers)
        self.nodes, self.links = contract(self.graph)
        self.rates = self.new_rates()
        self._listing = Listing(32 * len(demands), 2 * len(demands))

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

    def settle(self, rates: Rates) -> float:
        """Solves the rates of the routes in `rates` to full precision, and gives the log utility."""
        return self.scale * settle(rates, self._margin)

    def allocation(self, rates: Rates) -> Allocation:
        """The routes in `rates`, in the user's terms and with their best rates."""
        value, count = self.settle(rates), self.demands
        while (length := write_sites(rates, self._listing)) > self._listing.room:
            self._make_room(length)
        words, first = self._listing.words, self._listing.start_of("items")
        items = words[first : first + length].tolist()
        numbers = struct.unpack_from(f"{2 * count}d", words, 8 * self._listing.start_of("numbers"))
        paths = [items[start:end] for start, end in pairwise([count, *items[:count]])]
        return Allocation(paths, numbers[:count], [self.scale * price for price in numbers[count:]], value)

    def _make_room(self, items: int) -> None:
        if items > self._listing.room:
            self._listing = Listing(2 * items, self._listing.results)
