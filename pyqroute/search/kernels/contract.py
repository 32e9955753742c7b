"""Builds the graph of junctions and chains from the user's network."""

import math

from pyqroute.search.jit.decorators import kernel, shared_entry
from pyqroute.search.kernels.dijkstra import HEAVIEST, lightest_route
from pyqroute.search.kernels.graph import MAX_LOG_COST, Graph

# `Graph.numbers` holds these many numbers for each span, then for each demand.
PER_SPAN = 4  # its two sites, ln d, km
PER_DEMAND = 5  # its two sites, measure, weight, the most noise allowed

_UNSEEN, _DROPPED = -2, -1


@kernel
def _other_site(graph: Graph, span: int, site: int) -> int:
    return int(graph.numbers[PER_SPAN * span] + graph.numbers[PER_SPAN * span + 1]) - site


@kernel
def _read_demands(graph: Graph) -> None:
    numbers, first = graph.numbers, PER_SPAN * graph.spans
    scale, least, total = 0.0, 1.0, 0.0
    for i in range(graph.demands):
        scale = max(scale, numbers[first + PER_DEMAND * i + 3])
    for i in range(graph.demands):
        at = first + PER_DEMAND * i
        graph.source[i], graph.target[i] = int(numbers[at]), int(numbers[at + 1])
        graph.measure[i], graph.noise_cap[i] = int(numbers[at + 2]), numbers[at + 4]
        weight = graph.weight[i] = graph.true_weight[i] = numbers[at + 3] / scale
        least, total = min(least, weight), total + weight
    graph.scale, graph.least_weight, graph.total_weight = scale, least, total


@kernel
def _find_junctions(graph: Graph) -> None:
    """Drops dead ends, then numbers the sites that end a demand or where three spans meet."""
    numbers, degree, node = graph.numbers, graph.site_degree, graph.node_of_site
    for site in range(graph.sites):
        degree[site] = graph.site_spans[site] = node[site] = graph.first_arc[site + 1] = 0
    graph.nodes = graph.links = graph.first_arc[0] = 0
    # The sum of a site's spans names the last one left, or the other one of two.
    for end in range(2 * graph.spans):
        span = end >> 1
        site = int(numbers[PER_SPAN * span + (end & 1)])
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
            site = _other_site(graph, span, site)
            degree[site] -= 1
            graph.site_spans[site] -= span
    for site in range(graph.sites):
        if node[site] or degree[site] > 2:
            node[site], graph.site_of_node[graph.nodes] = graph.nodes, site
            graph.nodes += 1
        else:
            node[site] = -1


@kernel
def _follow_chain(graph: Graph, span: int, site: int) -> None:
    """Adds the chain that leaves a junction's site by `span`, unless it comes back to the same site."""
    j, node = graph.links, graph.node_of_site
    step, segment = graph.first_step[j], graph.first_segment[j]
    graph.ends[j][0], graph.step_site[step] = node[site], site
    worst, km = math.inf, 0.0
    while True:
        log_d = graph.numbers[PER_SPAN * span + 2]
        if segment == graph.first_segment[j] or graph.segment_load[segment - 1] != log_d:
            graph.segment_load[segment], graph.segment_spans[segment] = log_d, 0.0
            segment += 1
        graph.segment_spans[segment - 1] += 1.0
        worst, km = min(worst, log_d), km + graph.numbers[PER_SPAN * span + 3]
        graph.link_of_span[span] = j
        site, step = _other_site(graph, span, site), step + 1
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
def contract(graph: Graph) -> None:
    """Fills in `graph` from its `numbers`."""
    _read_demands(graph)
    _find_junctions(graph)
    for end in range(2 * graph.spans):
        site = int(graph.numbers[PER_SPAN * (end >> 1) + (end & 1)])
        if graph.link_of_span[end >> 1] == _UNSEEN and graph.node_of_site[site] >= 0:
            _follow_chain(graph, end >> 1, site)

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
        largest = max(largest, abs(graph.numbers[PER_SPAN * span + 2]))
    graph.margin = 2e-15 * (100.0 + largest)
    for i in range(graph.demands):
        graph.source[i] = graph.node_of_site[graph.source[i]]
        graph.target[i] = graph.node_of_site[graph.target[i]]
        shortfall = lightest_route(graph, i, HEAVIEST)
        graph.log_unit[i], graph.unit[i] = best - shortfall, math.exp(-shortfall)
