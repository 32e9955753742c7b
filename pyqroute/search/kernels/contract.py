"""Builds the graph of junctions and chains from the user's network."""

import math

from pyqroute.search.jit.decorators import entry, kernel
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
def _find_junctions(graph: Graph) -> None:
    """Drops dead ends, then numbers the sites that end a demand or where three spans meet."""
    numbers, degree, node = graph.numbers, graph.site_degree, graph.node_of_site
    # The sum of a site's spans names the last one left, or the other one of two.
    for end in range(2 * graph.spans):
        span = end >> 1
        site = int(numbers[PER_SPAN * span + (end & 1)])
        degree[site] += 1
        graph.site_spans[site] += span
        graph.link_of_span[span] = _UNSEEN
    for i in range(graph.demands):
        at = PER_SPAN * graph.spans + PER_DEMAND * i
        graph.source[i], graph.target[i] = int(numbers[at]), int(numbers[at + 1])
        graph.measure[i], graph.weight[i] = int(numbers[at + 2]), numbers[at + 3]
        graph.noise_cap[i] = numbers[at + 4]
        graph.true_weight[i] = graph.weight[i]
        graph.total_weight += graph.weight[i]
        graph.least_weight = min(graph.least_weight, graph.weight[i]) if i else graph.weight[i]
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
    graph.ends[j][1], graph.log_d[j], graph.length_km[j] = node[site], worst, km
    for s in range(graph.first_segment[j], segment):
        graph.segment_load[s] = math.exp(worst - graph.segment_load[s])
        graph.stretch[j] += graph.segment_spans[s] * graph.segment_load[s]
    graph.first_step[j + 1], graph.first_segment[j + 1], graph.links = step + 1, segment, j + 1


@entry
def contract(graph: Graph) -> tuple[int, int]:
    """Fills in `graph` from its `numbers`, and gives its counts of nodes and links."""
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
    for i in range(graph.demands):
        graph.source[i] = graph.node_of_site[graph.source[i]]
        graph.target[i] = graph.node_of_site[graph.target[i]]
        shortfall = lightest_route(graph, i, HEAVIEST)
        graph.log_unit[i], graph.unit[i] = best - shortfall, math.exp(-shortfall)
    return graph.nodes, graph.links
