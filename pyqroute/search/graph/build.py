"""Turns a problem into a `Graph`."""

import math

import numpy as np

from pyqroute.model.measures import LOG_WERNER_ZEROS, MEASURE_CODES, log_werner
from pyqroute.model.network import Network
from pyqroute.model.problem import Problem
from pyqroute.model.service import MARGIN
from pyqroute.search.graph.contraction import ContractedLink
from pyqroute.search.graph.dijkstra import grow_tree, new_paths
from pyqroute.search.graph.graph import ARC, DEMAND, LINK, MAX_LOG_SHARE, NODE, SEGMENT, Graph
from pyqroute.search.jit import FLOAT, INT, Floats, Ints, Records, entry, kernel


def build_graph(problem: Problem, chains: list[ContractedLink]) -> Graph:
    """The graph whose links are these chains."""
    network, weights = problem.network, problem.weights
    junctions: dict[int, int] = {}
    outlines, log_ds, lengths_km = [], [], []
    for sites, spans in chains:
        a = junctions.setdefault(sites[0], len(junctions))
        b = junctions.setdefault(sites[-1], len(junctions))
        outlines += [a, b, len(spans)]
        for span in spans:
            log_ds.append(network.links[span].log_rate_constant)
            lengths_km.append(network.links[span].length_km)

    nodes, links, is_ideal = np.zeros(len(junctions), NODE), np.zeros(len(chains), LINK), network.is_ideal
    nodes["swaps"] = is_ideal or [network.swap_losses[site] < math.inf for site in junctions]
    if not is_ideal:
        terms = np.array([_fixed_terms(network, sites) for sites, _ in chains])
        links["fixed_noise"], links["loss"], is_ideal = *terms.T, not terms.any()

    scale = max(weights)
    graph = Graph(
        nodes,
        np.empty(2 * len(chains), ARC),
        links,
        np.empty(len(log_ds), SEGMENT),
        _demands(problem, junctions, scale),
        np.empty((len(weights), len(chains))),
        sum(weights) / scale,
        min(weights) / scale,
        is_ideal,
        any(demand.min_fidelity for demand in problem.demands),
    )
    _complete(graph, np.array(outlines, INT), np.array(log_ds, FLOAT), np.array(lengths_km, FLOAT))
    return graph


def _demands(problem: Problem, junctions: dict[int, int], scale: float) -> Records:
    ends, demands = problem.ends, []
    by_source = sorted(range(len(ends)), key=ends.__getitem__)
    for i, demand in enumerate(problem.demands):
        (a, b), measure = ends[i], problem.measures[i]
        most, cap = -LOG_WERNER_ZEROS[measure], math.inf
        if demand.min_fidelity and -log_werner(demand.min_fidelity) < most:
            most = cap = -log_werner(demand.min_fidelity)
        limit, (noise, loss) = max(most - 0.99 * MARGIN, 0.0), _half_swaps(problem.network, a, b)
        code, weight = MEASURE_CODES[measure], demand.weight / scale
        demands.append(
            (junctions[a], junctions[b], code, by_source[i], weight, cap, limit, noise, loss, 0.0, 0.0, 0.0)
        )
    return np.fromiter(demands, DEMAND, len(demands))


def _fixed_terms(network: Network, sites: list[int]) -> tuple[float, float]:
    """A chain's fixed noise and loss: its spans', its inner swaps', and half a swap at either end."""
    end_noise, end_loss = _half_swaps(network, sites[0], sites[-1])
    return network.fixed_noise(sites) + end_noise, network.swap_loss(sites) + end_loss


def _half_swaps(network: Network, a: int, b: int) -> tuple[float, float]:
    """Half the noise and half the loss of a swap at each of two sites. One that cannot swap has none."""
    if network.is_ideal:
        return 0.0, 0.0
    sites = [site for site in (a, b) if network.swap_losses[site] < math.inf]
    noise, loss = (sum(terms[s] for s in sites) for terms in (network.swap_noises, network.swap_losses))
    return noise / 2, loss / 2


@kernel
def _join_spans(
    links: Records, segments: Records, outlines: Ints, log_ds: Floats, lengths_km: Floats
) -> None:
    """`outlines` has each link's two ends and its number of spans. Their figures follow one another."""
    end = count = 0
    for j in range(len(links)):
        link, first, end = links[j], end, end + outlines[3 * j + 2]
        link.a, link.b, link.first_segment, link.log_d = outlines[3 * j], outlines[3 * j + 1], count, math.inf
        for span in range(first, end):
            link.log_d, link.length_km = min(link.log_d, log_ds[span]), link.length_km + lengths_km[span]
        for span in range(first, end):
            if span == first or log_ds[span] != log_ds[span - 1]:
                segments[count].spans, segments[count].load = 0.0, math.exp(link.log_d - log_ds[span])
                count += 1
            segments[count - 1].spans += 1.0
            link.stretch += segments[count - 1].load
        link.end_segment = count


@kernel
def _list_arcs(graph: Graph) -> None:
    nodes, first = graph.nodes, 0
    for link in graph.links:
        nodes[link.a].end_arc += 1
        nodes[link.b].end_arc += 1
    for node in nodes:
        degree = node.end_arc
        node.first_arc = node.end_arc = first
        first += degree
    for j in range(len(graph.links)):
        link = graph.links[j]
        for tail, head in ((link.a, link.b), (link.b, link.a)):
            arc = graph.arcs[nodes[tail].end_arc]
            arc.head, arc.link = head, j
            nodes[tail].end_arc += 1


@entry
def _complete(graph: Graph, outlines: Ints, log_ds: Floats, lengths_km: Floats) -> None:
    """Fills in the links, the arcs, the shares, and what each demand's best routes say about it."""
    _join_spans(graph.links, graph.segments, outlines, log_ds, lengths_km)
    _list_arcs(graph)
    links, widest, quietest, surest = graph.links, new_paths(graph), new_paths(graph), new_paths(graph)
    best_log_d, source = -math.inf, -1
    for link in links:
        best_log_d = max(best_log_d, link.log_d)
    for j in range(len(links)):
        widest.weight[j] = best_log_d - links[j].log_d
        quietest.weight[j], surest.weight[j] = links[j].fixed_noise, links[j].loss
    for place in graph.demands:
        i, demand = place.by_source, graph.demands[place.by_source]
        if demand.source != source:
            source = demand.source
            grow_tree(graph, widest, source, bottleneck=True)
            if not graph.ideal:
                grow_tree(graph, quietest, source)
                grow_tree(graph, surest, source)
        demand.log_unit = best_log_d - widest.labels[demand.target].distance
        if not graph.ideal:
            demand.least_noise = max(quietest.labels[demand.target].distance - demand.end_noise, 0.0)
            demand.least_loss = surest.labels[demand.target].distance - demand.end_loss
        for j in range(len(links)):
            log_share = demand.log_unit - links[j].log_d
            graph.share[i, j] = math.exp(max(-MAX_LOG_SHARE, min(log_share, MAX_LOG_SHARE)))
