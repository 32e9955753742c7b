"""Turns a problem into the kernels' graph."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from pyqroute.jit import INT, Floats, Records
from pyqroute.model.measures import Measure
from pyqroute.model.network import Network
from pyqroute.model.problem import Problem
from pyqroute.model.service import MARGIN
from pyqroute.search.graph.contraction import ContractedLink
from pyqroute.search.graph.graph import ARC, DEMAND, LINK, SPANS, Graph
from pyqroute.search.graph.routes import packed

TIE_BREAK = 1e-8
"""Under max-min, the weights of the log utility that shares out what is left over add up to this."""

_GREATEST_EXPONENT = 600.0


def build_graph(problem: Problem, chains: Sequence[ContractedLink]) -> Graph:
    network, queued = problem.network, problem.protocol == "queued"
    decays = [1 / node.coherence_time_s if queued else 0.0 for node in network.nodes]
    noises, losses = network.swap_noises, network.swap_losses
    ends = [pair for sites, _ in chains for pair in ((sites[0], sites[-1]), (sites[-1], sites[0]))]
    arcs = np.array([(tail, head, noises[tail], losses[tail], decays[tail]) for tail, head in ends], ARC)
    first_out = np.zeros(len(network.nodes) + 1, INT)
    first_out[1:] = np.bincount(arcs["tail"], minlength=len(network.nodes)).cumsum()
    out_arcs = arcs["tail"].argsort(kind="stable")
    links, spans = _links(network, chains)
    rows, pieces = _pieces(problem.resolved_measures)
    first_barred, barred = packed(_barred_arcs(problem, chains, arcs))
    demands = _demands(problem, decays, rows, first_barred.tolist())
    max_min = problem.objective == "max-min"
    return Graph(queued, max_min, first_out, out_arcs, arcs, links, spans, demands, pieces, barred)


def _links(network: Network, chains: Sequence[ContractedLink]) -> tuple[Records, Records]:
    log_ds = [link.log_rate_constant for link in network.links]
    links = []
    spans: list[tuple[float, float]] = []
    for sites, parts in chains:
        log_d = min([log_ds[part] for part in parts])
        first_span = len(spans)
        if len(parts) == 1:
            spans.append((1.0, 1.0))
        else:
            alike = Counter([log_ds[part] for part in parts])
            spans += [(count, math.exp(log_d - own)) for own, count in alike.items()]
        noise = network.fixed_noise(sites)
        length_km = sum([network.links[part].length_km for part in parts])
        inverse_d = math.exp(min(-log_d, _GREATEST_EXPONENT))
        links.append((log_d, inverse_d, noise, network.swap_loss(sites), length_km, first_span, len(spans)))
    return np.array(links, LINK), np.array(spans, SPANS)


def _pieces(measures: Sequence[Measure]) -> tuple[dict[Measure, tuple[int, int]], Floats]:
    """The tables of these measures, one below another, and the rows that each takes."""
    tables = {measure: measure.table for measure in dict.fromkeys(measures)}
    ends = [0, *accumulate(len(table.coefficients) for table in tables.values())]
    rows = {measure: (ends[at], ends[at + 1]) for at, measure in enumerate(tables)}
    pieces = np.empty((ends[-1], 7))
    for measure, (knots, coefficients) in tables.items():
        pieces[slice(*rows[measure]), 0] = knots[:-1]
        pieces[slice(*rows[measure]), 1:] = coefficients
    return rows, pieces


def _barred_arcs(problem: Problem, chains: Sequence[ContractedLink], arcs: Records) -> list[list[int]]:
    """For each demand, the arcs of the links that it avoids, and those that would leave its pinned route."""
    if not problem.terms_used & {"route", "avoid"}:
        return [[]] * len(problem.demands)
    chain_of = {span: j for j, (_, spans) in enumerate(chains) for span in spans}
    barred = []
    for pinned, avoided in zip(problem.pinned_paths, problem.avoided_links, strict=True):
        if pinned is None:
            barred.append(
                [2 * chain_of[span] + side for span in avoided if span in chain_of for side in (0, 1)]
            )
        else:
            barred.append(
                arcs_leaving(arcs, [chain_of[span] for span in problem.network.links_along(pinned)])
            )
    return barred


def arcs_leaving(arcs: Records, links: Sequence[int]) -> list[int]:
    """The arcs that start on a route of these links, and are not on it."""
    on_route = np.zeros(len(arcs) // 2, bool)
    on_route[list(links)] = True
    on_route = on_route.repeat(2)
    return np.flatnonzero(np.isin(arcs["tail"], arcs["tail"][on_route]) & ~on_route).tolist()


def with_barred(graph: Graph, barred: Sequence[Sequence[int]]) -> Graph:
    """The graph in which each demand is barred from these arcs too."""
    demands = graph.demands.copy()
    ranges = zip(demands["first_barred"].tolist(), demands["end_barred"].tolist(), barred, strict=True)
    first, arcs = packed([[*graph.barred[start:end], *more] for start, end, more in ranges])
    demands["first_barred"], demands["end_barred"] = first[:-1], first[1:]
    return graph._replace(demands=demands, barred=arcs)


def _demands(
    problem: Problem, decays: list[float], rows: dict[Measure, tuple[int, int]], first_barred: list[int]
) -> Records:
    weights = problem.weights
    unit = sum(weights) / TIE_BREAK if problem.objective == "max-min" else max(weights)
    origins = 2 if any(decays) else 1
    log_min_utilities, log_max_rates = problem.log_min_utilities, problem.log_max_rates
    demands = []
    for i, measure in enumerate(problem.resolved_measures):
        source, target = problem.ends[i]
        max_noise = -problem.least_log_werners[i]
        stored = not measure.measured_at_once
        demands.append(
            (
                *(source, target, origins, stored * decays[source], stored * decays[target]),
                *(weights[i] / unit, math.log(weights[i]), log_min_utilities[i], log_max_rates[i]),
                *(max_noise, max_noise < -measure.zero, max(max_noise - MARGIN, 0.0) * (1 + 1e-15)),
                *(*rows[measure], first_barred[i], first_barred[i + 1]),
            )
        )
    return np.array(demands, DEMAND)
