"""The network as the kernels see it: junctions joined by chains.

A chain is a run of the user's links whose inner nodes have no other link and end no demand. A route
takes all of it or none, so the kernels treat it as one link, and call it that.
"""

import math

from pyqroute.jit.decorators import kernel
from pyqroute.jit.records import Count, Floats, Ints, Record, Size, array

FREE, MUST, BANNED = 0, 1, 2
"""What a node of the search tree says about a demand's use of a link."""

MAX_LOG_COST = 250.0


class Graph(Record):
    """One problem. Each thread has its own, since it holds the scratch space of Dijkstra's algorithm."""

    spans: Count  # the user's links
    sites: Count  # the user's nodes
    demands: Count
    arcs: Size  # room for two arcs a link
    nodes: int
    links: int
    scale: float  # the greatest weight, in which the kernels count weights and log utility
    total_weight: float
    least_weight: float
    margin: float  # by which floors are met, relatively, to allow for the rounding of the largest log rate
    narrow: int  # whether all rate constants lie within e^MAX_LOG_COST of each other

    source: Ints = array("demands")
    target: Ints = array("demands")
    measure: Ints = array("demands")
    weight: Floats = array("demands")  # the greatest is 1
    true_weight: Floats = array("demands")  # the same, but `fit` never changes it
    noise_cap: Floats = array("demands")  # the most -z that the fidelity floor allows
    log_unit: Floats = array("demands")  # ln d on the worst link of the demand's widest route
    unit: Floats = array("demands")

    # Node v's arcs are first_arc[v] to first_arc[v + 1]. Link j joins ends[j][0] and ends[j][1].
    first_arc: Ints = array("arcs")
    arc_head: Ints = array("arcs")
    arc_link: Ints = array("arcs")
    ends: Ints = array("spans", 2)
    length_km: Floats = array("spans")
    log_d: Floats = array("spans")  # of the chain's worst span, on which its load σ is counted
    inverse_d: Floats = array("spans")
    stretch: Floats = array("spans")  # the chain's noise for each unit of a small load

    # Equal spans in a row form one segment, so that repeaters add no work.
    first_segment: Ints = array("arcs")
    segment_spans: Floats = array("spans")
    segment_load: Floats = array("spans")  # relative to σ

    # The way back to the user's network.
    site_of_node: Ints = array("sites")
    link_of_span: Ints = array("spans")
    first_step: Ints = array("arcs")
    step_site: Ints = array("arcs")  # each chain's sites, from ends[j][0] to ends[j][1]

    link_weight: Floats = array("spans")
    route: Ints = array("sites")  # the links of the route found last, from the source on
    hops: int
    distance: Floats = array("sites")
    via: Ints = array("sites")
    heap_key: Floats = array("arcs")
    heap_node: Ints = array("arcs")
    site_degree: Ints = array("sites")
    site_spans: Ints = array("sites")
    node_of_site: Ints = array("sites")


def new_graph(spans: int, sites: int, demands: int) -> Graph:
    """Room for a problem of this size, or a smaller one."""
    return Graph(spans, sites, demands, 2 * spans + sites + 2)


@kernel
def cost(graph: Graph, i: int, j: int) -> float:
    """The load that demand i puts on link j at its unit rate.

    It is cut off far from 1. A cost that is too low only loosens a bound, and one of e^-250 that
    should be lower still changes no digit.
    """
    if graph.narrow:
        return graph.unit[i] * graph.inverse_d[j]
    return math.exp(max(-MAX_LOG_COST, min(MAX_LOG_COST, graph.log_unit[i] - graph.log_d[j])))


@kernel
def working_gap(graph: Graph, asked: float) -> float:
    """A little inside the gap asked for, so that the check's own rounding cannot undo a proof."""
    return max(0.99 * asked / graph.scale, 1e-13 * graph.total_weight)


@kernel
def log1p(x: float) -> float:
    """ln(1 + x), to a relative 1e-14 and several times faster than the library's."""
    if abs(x) > 0.01:
        return math.log(1.0 + x)
    return x * (1.0 - x * (1 / 2 - x * (1 / 3 - x * (1 / 4 - x * (1 / 5 - x * (1 / 6 - x * (1 / 7)))))))


@kernel
def link_noise(graph: Graph, j: int, load: float) -> tuple[float, float, float]:
    """-Σ ln w over the spans of link j at a load below 1, and its first two derivatives."""
    noise = first = second = 0.0
    for s in range(graph.first_segment[j], graph.first_segment[j + 1]):
        spans, share = graph.segment_spans[s], graph.segment_load[s]
        steepness = share / (1.0 - share * load)
        noise -= spans * log1p(-share * load)
        first += spans * steepness
        second += spans * steepness * steepness
    return noise, first, second
