"""What a demand's `route` and `avoid` mean on a network."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network, Path


def with_placed_restrictions(network: Network, demand: Demand) -> Demand:
    """A demand whose ends are ids already, with ids in its `avoid` and its `route`, source first.

    Raises:
        InputError: With a message that can follow the demand's name.
    """
    ids = network.ids
    ends = network.position(demand.source), network.position(demand.target)
    avoided = [_avoided(network, entry) for entry in demand.avoid]
    for end in ends:
        if (end,) in avoided:
            raise InputError(f"It avoids its own end, {ids[end]!r}; take that node out of avoid.")
    avoid = [ids[entry[0]] if len(entry) == 1 else (ids[entry[0]], ids[entry[1]]) for entry in avoided]
    demand = replace(demand, avoid=tuple(dict.fromkeys(avoid)))
    if demand.route is None:
        return demand
    path = path_from_source(network, demand.route, ends)
    if fault := shape_fault(network, path, ends) or avoid_fault(network, path, demand):
        raise InputError(f"Its route {fault}.")
    return replace(demand, route=tuple(ids[position] for position in path))


def path_from_source(network: Network, route: Iterable[NodeId], ends: tuple[int, int]) -> list[int]:
    """The positions of a route's nodes, turned round if it begins at the target."""
    path = [network.position(key) for key in route]
    return path[::-1] if path and path[0] == ends[1] else path


def pinned_path(network: Network, demand: Demand) -> Path | None:
    """The path of a placed demand's `route`, if it has one."""
    return None if demand.route is None else tuple(map(network.position, demand.route))


def avoided_links(network: Network, demand: Demand) -> frozenset[int]:
    """The positions of the links that the demand may not use. A node stands for all of its links."""
    if not demand.avoid:
        return frozenset()
    links: set[int] = set()
    for entry in (_avoided(network, entry) for entry in demand.avoid):
        if len(entry) == 2:
            links.add(network.link_between[entry[0], entry[1]])
        else:
            links.update(j for j, ends in enumerate(network.link_ends) if entry[0] in ends)
    return frozenset(links)


def shape_fault(network: Network, path: Path, ends: tuple[int, int]) -> str | None:
    """Why `path` is no simple route between these ends, or None if it is one."""
    if not path or (path[0], path[-1]) != ends:
        return "does not run between the demand's ends; list its nodes from source to target"
    if len(set(path)) < len(path):
        return "visits a node twice; remove the loop"
    for step in pairwise(path):
        if step not in network.link_between:
            a, b = (network.nodes[position].id for position in step)
            return f"steps from {a!r} to {b!r}, where there is no link; list every node on the way"
    return None


def avoid_fault(network: Network, path: Path, demand: Demand) -> str | None:
    """What a route uses that the demand avoids, or None."""
    if not demand.avoid:
        return None
    steps = {*pairwise(path), *pairwise(reversed(path))}
    for entry in demand.avoid:
        avoided = _avoided(network, entry)
        if avoided in steps:
            a, b = (network.nodes[position].id for position in avoided)
            return f"uses the link {a!r} – {b!r}, which the demand avoids; go round that link"
        if len(avoided) == 1 and avoided[0] in path:
            return f"passes through {entry!r}, which the demand avoids; go round that node"
    return None


def _avoided(network: Network, entry: NodeId) -> tuple[int, ...]:
    """The position of a node, or those of a link's ends. A pair that is a node's id means that node."""
    if not (isinstance(entry, tuple) and len(entry) == 2) or entry in network.ids:
        return (network.position(entry),)
    ends = network.position(entry[0]), network.position(entry[1])
    if ends not in network.link_between:
        raise InputError(
            f"It avoids the link {entry[0]!r} – {entry[1]!r}, which {network.name!r} does not have; "
            "give the two ends of a link, or single nodes."
        )
    return ends
