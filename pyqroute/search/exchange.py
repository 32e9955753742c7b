"""Hands a problem to the kernels, and takes a routing back."""

import math
import struct

from pyqroute.model.answer import Allocation
from pyqroute.model.measures import MEASURES, log_werner
from pyqroute.model.problem import Problem
from pyqroute.search.kernels.contract import PER_DEMAND, PER_SPAN
from pyqroute.search.kernels.graph import Graph
from pyqroute.search.kernels.routings import Listing

_MEASURE_CODES = {name: float(code) for code, name in enumerate(MEASURES)}


def new_graph(spans: int, sites: int, demands: int) -> Graph:
    """Room for a problem of this size, or a smaller one."""
    return Graph(spans, sites, demands, 2 * spans + sites + 2, PER_SPAN * spans + PER_DEMAND * demands)


def write_problem(problem: Problem, graph: Graph) -> None:
    """Fills in the numbers that `contract` reads."""
    network = problem.network
    numbers: list[float] = []
    for (a, b), link in zip(network.link_ends, network.links, strict=True):
        numbers += a, b, link.log_rate_constant, link.length_km
    for (a, b), measure, demand in zip(problem.ends, problem.measures, problem.demands, strict=True):
        cap = -log_werner(demand.min_fidelity) if demand.min_fidelity else math.inf
        numbers += a, b, _MEASURE_CODES[measure], demand.weight, cap
    struct.pack_into(f"{len(numbers)}d", graph.numbers.data, 0, *numbers)


def read_allocation(listing: Listing, demands: int, length: int, log_utility: float) -> Allocation:
    """The routing that `write_sites` has listed in `length` items."""
    items, numbers = listing.items[:length].tolist(), listing.numbers[: 2 * demands].tolist()
    paths, start = [], demands
    for end in items[:demands]:
        paths.append(items[start:end])
        start = end
    return Allocation(paths, numbers[:demands], numbers[demands:], log_utility)
