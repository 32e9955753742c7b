"""Builds the graph of junctions and chains from the user's network."""

import math

from pyqroute.jit.decorators import kernel, shared_entry
from pyqroute.jit.records import FloatBuffer
from pyqroute.model.measures import log_werner
from pyqroute.model.table import (
    LENGTH_KM,
    LOG_RATE_CONSTANT,
    MEASURE,
    MIN_FIDELITY,
    PER_DEMAND,
    PER_LINK,
    WEIGHT,
)
from pyqroute.search.kernels.dijkstra import HEAVIEST, lightest_route
from pyqroute.search.kernels.graph import MAX_LOG_COST, Graph

_UNSEEN, _DROPPED = -2, -1
_log_werner = kernel(log_werner)


@kernel
def _other_site(table: FloatBuffer, span: int, site: int) -> int:
    return int(table[PER_LINK * span] + table[PER_LINK * span + 1]) - site


@kernel
def _read_demands(graph: Graph, table: FloatBuffer) -> None:
    first = PER_LINK * graph.spans
    scale, least, total = 0.0, 1.0, 0.0
    for i in range(graph.demands):
        scale = max(scale, table[first + PER_DEMAND * i + WEIGHT])
    for i in range(graph.demands):
        at = first + PER_DEMAND * i
        graph.source[i], graph.target[i] = int(table[at]), int(table[at + 1])
        graph.measure[i], graph.noise_cap[i] = (
            int(table[at + MEASURE]),
            -_log_werner(table[at + MIN_FIDELITY]),
        )
        weight = graph.weight[i] = graph.true_weight[i] = table[at + WEIGHT] / scale
        least, total = min(least, weight), total + weight
    graph.scale, graph.least_weight, graph.total_weight = scale, least, total


@kernel
def _find_junctions(graph: Graph, table: FloatBuffer) -> None:
    """Drops dead ends, then numbers the sites that end a demand or where three spans meet."""
    degree, node = graph.site_degree, graph.node_of_site
    for site in range(graph.sites):
        degree[site] = graph.site_spans[site] = node[site] = graph.first_arc[site + 1] = 0
    graph.nodes = graph.links = graph.first_arc[0] = 0
    # The sum of a site's spans names the last one left, or the other one of two.
    for end in range(2 * graph.spans):
        span = end >> 1
        site = int(table[PER_LINK * span + (end & 1)])
        degree[site] += 1
        graph.site_spans[site] += span
        graph.link_of_span[span] = _UNSEEN
    for i in range(graph.demands):
        node[graph.source[i]] = node[graph.target[i]] = 1
    for leaf in range(graph.sites):
        site = leaf
        while degree[site] == 1 and node[site] == 0:
            span = graph.site_spans[site]
            graph.link_of_span[span], degree[site] = _DROPPED, 0
            site = _other_site(table, span, site)
            degree[site] -= 1
            graph.site_spans[site] -= span
    for site in range(graph.sites):
        if node[site] or degree[site] > 2:
            node[site], graph.site_of_node[graph.nodes] = graph.nodes, site
            graph.nodes += 1
        else:
            node[site] = -1


@kernel
def _follow_chain(graph: Graph, table: FloatBuffer, span: int, site: int) -> None:
    """Adds the chain that leaves a junction's site by `span`, unless it comes back to the same site."""
    j, node = graph.links, graph.node_of_site
    step, segment = graph.first_step[j], graph.first_segment[j]
    graph.ends[j][0], graph.step_site[step] = node[site], site
    worst, km = math.inf, 0.0
    while True:
        log_d = table[PER_LINK * span + LOG_RATE_CONSTANT]
        if segment == graph.first_segment[j] or graph.segment_load[segment - 1] != log_d:
            graph.segment_load[segment], graph.segment_spans[segment] = log_d, 0.0
            segment += 1
        graph.segment_spans[segment - 1] += 1.0
        worst, km = min(worst, log_d), km + table[PER_LINK * span + LENGTH_KM]
        graph.link_of_span[span] = j
        site, step = _other_site(table, span, site), step + 1
        graph.step_site[step] = site
        if node[site] >= 0:
            break
        span = graph.site_spans[site] - span
    if node[site] == graph.ends[j][0]:
        return
    graph.ends[j][1], graph.log_d[j], graph.length_km[j], graph.stretch[j] = node[site], worst, km, 0.0
    for s in range(graph.first_segment[j], segment):
        graph.segment_load[s] = math.exp(worst - graph.segment_load[s])
        graph.stretch[j] += graph.segment_spans[s] * graph.segment_load[s]
    graph.first_step[j + 1], graph.first_segment[j + 1], graph.links = step + 1, segment, j + 1


@shared_entry
def contract(graph: Graph, table: FloatBuffer) -> None:
    """Fills in `graph` from a problem's table."""
    _read_demands(graph, table)
    _find_junctions(graph, table)
    for end in range(2 * graph.spans):
        site = int(table[PER_LINK * (end >> 1) + (end & 1)])
        if graph.link_of_span[end >> 1] == _UNSEEN and graph.node_of_site[site] >= 0:
            _follow_chain(graph, table, end >> 1, site)

    first_arc, best, worst = graph.first_arc, -math.inf, math.inf
    for end in range(2 * graph.links):
        first_arc[graph.ends[end >> 1][end & 1]] += 1
        best, worst = max(best, graph.log_d[end >> 1]), min(worst, graph.log_d[end >> 1])
    for v in range(graph.nodes):
        first_arc[v + 1] += first_arc[v]
    for end in range(2 * graph.links):
        v, j = graph.ends[end >> 1][end & 1], end >> 1
        first_arc[v] -= 1
        graph.arc_head[first_arc[v]], graph.arc_link[first_arc[v]] = graph.ends[j][1 - (end & 1)], j
        graph.link_weight[j] = best - graph.log_d[j]
        graph.inverse_d[j] = math.exp(min(graph.link_weight[j], MAX_LOG_COST))

    graph.narrow = best - worst < MAX_LOG_COST
    largest = 0.0
    for span in range(graph.spans):
        largest = max(largest, abs(table[PER_LINK * span + LOG_RATE_CONSTANT]))
    graph.margin = 2e-15 * (100.0 + largest)
    for i in range(graph.demands):
        graph.source[i] = graph.node_of_site[graph.source[i]]
        graph.target[i] = graph.node_of_site[graph.target[i]]
        shortfall = lightest_route(graph, i, HEAVIEST)
        graph.log_unit[i], graph.unit[i] = best - shortfall, math.exp(-shortfall)
