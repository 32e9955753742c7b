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
from pyqroute.search.jit import entry, kernel


def build_graph(problem: Problem, chains: list[ContractedLink]) -> Graph:
    """The graph whose links are these chains."""
    network = problem.network
    junctions: dict[int, int] = {}
    segments: list[tuple[int, float]] = []
    links = []
    for chain in chains:
        a = junctions.setdefault(chain.sites[0], len(junctions))
        b = junctions.setdefault(chain.sites[-1], len(junctions))
        spans: dict[float, int] = {}
        length_km = stretch = 0.0
        for span in chain.spans:
            link = network.links[span]
            spans[link.log_rate_constant] = spans.get(link.log_rate_constant, 0) + 1
            length_km += link.length_km
        first, worst = len(segments), min(spans)
        for log_d, count in spans.items():
            segments.append((count, load := math.exp(worst - log_d)))
            stretch += count * load
        links.append((a, b, first, len(segments), worst, stretch, length_km, *_fixed_terms(network, chain)))

    weights = problem.weights
    scale, demands = max(weights), []
    by_source = sorted(range(len(weights)), key=problem.ends.__getitem__)
    for demand, measure, (a, b), other in zip(
        problem.demands, problem.measures, problem.ends, by_source, strict=True
    ):
        zero, cap = -LOG_WERNER_ZEROS[measure], -log_werner(demand.min_fidelity or 0.0)
        limit = max(min(zero, cap) - 0.99 * MARGIN, 0.0)
        head = junctions[a], junctions[b], MEASURE_CODES[measure], other, demand.weight / scale
        demands.append((*head, cap if cap < zero else math.inf, limit, *_half_swaps(network, a, b), 0, 0, 0))

    link_records = np.array(links, LINK)
    graph = Graph(
        np.array([(0, 0, network.swap_losses[site] < math.inf) for site in junctions], NODE),
        np.empty(2 * len(links), ARC),
        link_records,
        np.array(segments, SEGMENT),
        np.array(demands, DEMAND),
        np.empty((len(demands), len(links))),
        sum(weights) / scale,
        min(weights) / scale,
        not any(link_records["fixed_noise"].tolist() + link_records["loss"].tolist()),
    )
    _complete(graph)
    return graph


def _fixed_terms(network: Network, chain: ContractedLink) -> tuple[float, float]:
    """A chain's fixed noise and loss: its spans', its inner swaps', and half a swap at either end."""
    if network.is_ideal:
        return 0.0, 0.0
    end_noise, end_loss = _half_swaps(network, chain.sites[0], chain.sites[-1])
    return network.fixed_noise(chain.sites) + end_noise, network.swap_loss(chain.sites) + end_loss


def _half_swaps(network: Network, a: int, b: int) -> tuple[float, float]:
    """Half the noise and half the loss of a swap at each of two sites. One that cannot swap has none."""
    if network.is_ideal:
        return 0.0, 0.0
    sites = [site for site in (a, b) if network.swap_losses[site] < math.inf]
    noise, loss = (sum(terms[s] for s in sites) for terms in (network.swap_noises, network.swap_losses))
    return noise / 2, loss / 2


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
def _complete(graph: Graph) -> None:
    """Fills in the arcs, the shares, and what each demand's best routes say about it."""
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
