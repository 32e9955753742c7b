"""A fibre with its repeaters, which a planner sees as one link."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from pyqroute.model.chains import find_chains
from pyqroute.model.elements import Link, NodeId
from pyqroute.model.hardware import LINK_PARAMETERS, NODE_PARAMETERS, parameters_of
from pyqroute.model.network import Network
from pyqroute.model.problem import Problem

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

    @property
    def spans(self) -> list["Chain"]:
        """Each span as a chain of its own."""
        return [Chain(ends, (link,)) for ends, link in zip(pairwise(self.stops), self.links, strict=True)]


def chains_of(network: Network, keep: Iterable[NodeId], *, through_sites: bool = False) -> list[Chain]:
    """The chains that `find_chains` gives, none of which runs through a node in `keep`."""
    users = map(network.position, keep)
    return [
        Chain(tuple(network.nodes[node].id for node in chain.nodes), chain.links)
        for chain in find_chains(network, users, through_sites=through_sites)
    ]


def named_links(network: Network, keep: Iterable[NodeId]) -> dict[frozenset[NodeId], Chain]:
    """What a user can mean by two nodes: a chain from end to end, or one of its spans."""
    chains = chains_of(network, keep)
    spans = {frozenset(span.stops): span for chain in chains for span in chain.spans}
    return spans | {frozenset((chain.stops[0], chain.stops[-1])): chain for chain in chains}


def even_parts(network: Network, chain: Chain) -> list[Chain]:
    """The chain if its spans are alike and its repeaters are like new ones, or else each span by itself.

    Other repeaters stand at real sites, so a new one must not move them.
    """
    return [chain] if _is_even(network, chain) else chain.spans


def serving_routes(problem: Problem, routes: Routes) -> Routes:
    """`routes`, with the demand's quietest in place of each that is empty or cannot serve it."""
    nodes = problem.network.nodes
    return tuple(
        route if _serves(problem, index, route) else tuple(nodes[n].id for n in problem.quietest_paths[index])
        for index, route in enumerate(routes)
    )


def _serves(problem: Problem, index: int, route: Route) -> bool:
    path = [problem.network.position(node) for node in route]
    return not problem.path_fault(index, path) and problem.can_serve(index, path)


def _is_even(network: Network, chain: Chain) -> bool:
    """Whether the chain is what cutting one link into equal spans would give."""
    new = parameters_of(network.repeater_hardware, NODE_PARAMETERS)
    first, *others = (network.links[link] for link in chain.links)
    return all(_alike(first, span) for span in others) and all(
        parameters_of(network.node(stop), NODE_PARAMETERS) == new for stop in chain.stops[1:-1]
    )


def _alike(first: Link, second: Link) -> bool:
    return (
        math.isclose(first.length_km, second.length_km, rel_tol=1e-13)
        and math.isclose(first.log_rate_constant, second.log_rate_constant, rel_tol=1e-13, abs_tol=1e-13)
        and math.isclose(first.fibre_loss, second.fibre_loss, rel_tol=1e-13)
        and parameters_of(first, LINK_PARAMETERS) == parameters_of(second, LINK_PARAMETERS)
    )
