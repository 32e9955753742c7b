"""A small problem, solved from start to end in one call."""

import math

from pyqroute.jit.decorators import entry
from pyqroute.jit.records import FloatBuffer, IntBuffer
from pyqroute.search.kernels.comb import comb
from pyqroute.search.kernels.contract import contract
from pyqroute.search.kernels.graph import working_gap
from pyqroute.search.kernels.newton import fit
from pyqroute.search.kernels.overlaps import Overlaps
from pyqroute.search.kernels.routings import route_alone, write_allocation
from pyqroute.search.kernels.subtree import FINISHED, Subtree

_WORK = 250_000  # about a millisecond, which is lost if it does not suffice


@entry
def solve_small(
    tree: Subtree,
    overlaps: Overlaps,
    table: FloatBuffer,
    spans: int,
    sites: int,
    demands: int,
    asked_gap: float,
    stops: IntBuffer,
    ends: IntBuffer,
    log_rates: FloatBuffer,
    floor_prices: FloatBuffer,
) -> tuple[int, float, float, float, int]:
    """Solves the problem in `table`, on a tree with nothing decided, and fills in an `Allocation`'s arrays.

    It gives the number of stops (0 if it gave up), the log utility, the bound, the log utility of
    shortest paths, and the number of tree nodes.
    """
    best, graph = tree.best, tree.best.graph
    graph.spans, graph.sites, graph.demands = spans, sites, demands
    contract(graph, table)
    tree.demands = best.demands = tree.relaxed.demands = demands
    tree.links = best.links = tree.relaxed.links = graph.links
    route_alone(best, 1)
    fit(best, -math.inf, math.inf, 1e-9 * graph.least_weight)
    tree.nodes, baseline, gap = 0, best.value, working_gap(graph, asked_gap)
    if comb(tree, overlaps, gap, _WORK) != FINISHED or tree.closed > best.value + gap:
        return 0, 0.0, 0.0, 0.0, 0
    if best.value - baseline <= 1e-9 * graph.least_weight:  # nothing is gained but more precise rates
        baseline = best.value
    length, scale = write_allocation(best, demands * sites, stops, ends, log_rates, floor_prices), graph.scale
    return length, scale * best.value, scale * tree.closed, scale * baseline, tree.nodes
