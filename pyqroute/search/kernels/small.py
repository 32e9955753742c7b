"""A small problem, solved from start to end in one call."""

import math

from pyqroute.search.jit.decorators import entry
from pyqroute.search.jit.records import Record
from pyqroute.search.kernels.comb import comb
from pyqroute.search.kernels.contract import contract
from pyqroute.search.kernels.graph import working_gap
from pyqroute.search.kernels.newton import fit
from pyqroute.search.kernels.overlaps import Overlaps
from pyqroute.search.kernels.routings import Listing, route_alone, write_sites
from pyqroute.search.kernels.subtree import FINISHED, Subtree

_WORK = 250_000  # about a millisecond, which is lost if it does not suffice


class Small(Record):
    """Room for any problem up to some size. Nothing in `tree.state` is decided."""

    tree: Subtree
    table: Overlaps
    listing: Listing


@entry
def solve_small(
    small: Small, spans: int, sites: int, demands: int, asked_gap: float
) -> tuple[float, float, float, int, int]:
    """Solves the problem in the graph's `numbers`, and lists its best routing.

    It gives that routing's log utility, the bound (infinite if it gave up), the log utility of
    shortest paths, the number of tree nodes, and the number of items listed.
    """
    tree, best, graph = small.tree, small.tree.best, small.tree.best.graph
    graph.spans, graph.sites, graph.demands = spans, sites, demands
    contract(graph)
    tree.demands = best.demands = tree.relaxed.demands = demands
    tree.links = best.links = tree.relaxed.links = graph.links
    route_alone(best, 1)
    fit(best, -math.inf, math.inf, 1e-9 * graph.least_weight)
    tree.nodes, baseline, gap = 0, graph.scale * best.value, working_gap(graph, asked_gap)
    if comb(tree, small.table, gap, _WORK) != FINISHED or tree.closed > best.value + gap:
        return baseline, math.inf, baseline, 0, 0
    value, bound = graph.scale * best.value, graph.scale * tree.closed
    return value, bound, min(baseline, value), tree.nodes, write_sites(best, small.listing)
