"""A fibre with its repeaters, which a planner sees as one link."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from pyqroute.model.chains import find_chains
from pyqroute.model.elements import Link, NodeId
from pyqroute.model.hardware import NATS_PER_DB
from pyqroute.model.network import Network
from pyqroute.model.problem import Problem
from pyqroute.model.repeaters import cut_links

Route: TypeAlias = tuple[NodeId, ...]
Routes: TypeAlias = tuple[Route, ...]


class Chain(NamedTuple):
    """Spans in a row. A route takes all of them or none.

    Attributes:
        stops: The node ids from one end to the other.
        links: The spans' positions in the network, in the same order.
    """

    stops: Route
    links: tuple[int, ...]


def chains_of(problem: Problem, *, through_sites: bool = False) -> list[Chain]:
    """The chains that `find_chains` gives when each demand's ends are kept."""
    network, users = problem.network, [node for ends in problem.ends for node in ends]
    return [
        Chain(tuple(network.nodes[node].id for node in chain.nodes), chain.links)
        for chain in find_chains(network, users, through_sites=through_sites)
    ]


def even_chains_of(problem: Problem) -> list[Chain]:
    """The chains whose spans are all alike, and each span of the others by itself.

    Unevenly placed repeaters stand at real sites, so a new one must not move them.
    """
    links, even = problem.network.links, []
    for chain in chains_of(problem):
        if all(_alike(links[chain.links[0]], links[link]) for link in chain.links):
            even.append(chain)
        else:
            even += [
                Chain(ends, (link,)) for ends, link in zip(pairwise(chain.stops), chain.links, strict=True)
            ]
    return even


def with_one_more_repeater(network: Network, chain: Chain) -> tuple[Network, Route]:
    """The network in which an even chain has one more span, and the chain's new stops."""
    span, count = network.links[chain.links[0]], len(chain.links)
    fibre = Link(
        chain.stops[0],
        chain.stops[-1],
        span.length_km * count,
        span.log_rate_constant - NATS_PER_DB * span.loss_db_per_km * span.length_km * (count - 1),
        span.loss_db_per_km,
    )
    old_repeaters, old_spans, first = set(chain.stops[1:-1]), set(chain.links), min(chain.links)
    nodes, spans = cut_links(
        [node for node in network.nodes if node.id not in old_repeaters], [fibre], [count + 1]
    )
    later = [network.links[link] for link in range(first, len(network.links)) if link not in old_spans]
    # The network's own demands may end at a repeater that has now moved.
    demands = [demand for demand in network.demands if not {demand.source, demand.target} & old_repeaters]
    changed = replace(network, nodes=nodes, links=[*network.links[:first], *spans, *later], demands=demands)
    return changed, (fibre.source, *(link.target for link in spans))


def rerouted(routes: Iterable[Sequence[NodeId]], old: Route, new: Route) -> Routes:
    """The same routes once the stops `old` have given way to `new`, between the same two ends."""

    def moved(route: Route) -> Route:
        if old[0] in route and old[-1] in route:
            first, last = sorted((route.index(old[0]), route.index(old[-1])))
            for before, after in ((old, new), (old[::-1], new[::-1])):
                if route[first : last + 1] == before:
                    return route[:first] + after + route[last + 1 :]
        return route

    return tuple(moved(tuple(route)) for route in routes)


def _alike(first: Link, second: Link) -> bool:
    return (
        math.isclose(first.length_km, second.length_km, rel_tol=1e-13)
        and math.isclose(first.log_rate_constant, second.log_rate_constant, rel_tol=1e-13, abs_tol=1e-13)
        and first.loss_db_per_km == second.loss_db_per_km
    )
