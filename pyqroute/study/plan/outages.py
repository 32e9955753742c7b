"""What can fail, and the problem that is left when it has."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network
from pyqroute.model.solution import Solution
from pyqroute.model.station_demands import onto_fibre
from pyqroute.model.stations import Patching, sites_along
from pyqroute.study.plan.brief import Brief, Posed
from pyqroute.study.plan.bypass import StationVariant
from pyqroute.study.plan.chains import Route, Routes, chains_of, named_links, serving_routes
from pyqroute.study.plan.detours import Detours

Outage: TypeAlias = frozenset[int]
"""The positions of the links that fail together. Under a network of stations these are the real fibres."""

Risks: TypeAlias = Mapping[str, Iterable[NodeId | Sequence[NodeId]]]


class Wanted(NamedTuple):
    """Which failures to try.

    Attributes:
        groups: The links of each group that shares a risk, by their ends.
    """

    links: bool
    nodes: bool
    groups: Mapping[str, Sequence[Route]]

    def __bool__(self) -> bool:
        return self.links or self.nodes or bool(self.groups)


def checked_risks(brief: Brief, risks: object) -> dict[str, list[Route]]:
    """Each group's links, by their ends. A node stands for all of its links."""
    if not isinstance(risks, Mapping) or not risks:
        found = "empty" if isinstance(risks, Mapping) else f"a {type(risks).__name__}"
        raise InputError(f"The risks are {found}; give a dictionary from each group's name to its links.")
    network = brief.network.ground
    links, groups = named_links(network, brief.ends), dict[str, list[Route]]()
    for name, members in risks.items():
        try:
            if isinstance(members, str | Mapping) or not isinstance(members, Iterable):
                raise InputError(f"It is {members!r}; give a list of links, each as its two ends, or nodes.")
            chosen = [link for member in members for link in _links_of(network, links, member)]
            if not chosen:
                raise InputError("It has no link; add one, or drop the group.")
        except InputError as error:
            raise InputError(f"The risk group {name!r}: {error}") from None
        groups[str(name)] = [(network.links[link].source, network.links[link].target) for link in chosen]
    return groups


def _links_of(network: Network, links: Mapping[frozenset[NodeId], Any], member: Any) -> Sequence[int]:
    if isinstance(member, str) or not isinstance(member, Sequence) or network.has(tuple(member)):
        node = network.position(member)
        return [link for link, ends in enumerate(network.link_ends) if node in ends]
    chain = links.get(frozenset(network.node(end).id for end in member)) if len(member) == 2 else None
    if chain is None:
        raise InputError(f"{tuple(member)!r} is no link; name the two ends of one link.")
    found: Sequence[int] = chain.links
    return found


class Outages:
    """The failures of one solution's network.

    Attributes:
        links, nodes, groups: What each failure takes away, by its name.
        only_removes: Whether every routing after a failure is also one before it. Stations are linked anew
            over the fibres that are left, which in a rare case gives a link with less noise.
    """

    def __init__(self, solution: Solution, wanted: Wanted) -> None:
        problem = solution.problem
        self._network, self._ground = network, ground = problem.network, problem.network.ground
        self._brief = replace(Brief.of(problem), demands=problem.demands)
        self.only_removes = network.fibre is None
        keep = Brief.of(problem).ends.union(network.fibre.stations if network.fibre else ())
        chains = chains_of(ground, keep)
        # A cut anywhere in a row of links has one effect, even where towns lie between, so one trial serves.
        rows = {n: min(row.links) for row in chains_of(ground, keep, through_sites=True) for n in row.links}

        def outage(links: Iterable[int]) -> Outage:
            return frozenset(rows[link] for link in links)

        inner = {stop for chain in chains for stop in chain.stops[1:-1]}
        touching: dict[NodeId, list[int]] = {node.id: [] for node in ground.nodes if node.id not in inner}
        for chain in chains:
            for end in (0, -1):
                touching[chain.stops[end]].append(chain.links[end])
        self.links = {(each.stops[0], each.stops[-1]): outage(each.links) for each in chains if wanted.links}
        self.nodes = {node: outage(links) for node, links in touching.items() if wanted.nodes}
        self.groups = {
            name: outage(ground.links_along([ground.position(end) for end in pair])[0] for pair in pairs)
            for name, pairs in wanted.groups.items()
        }
        self._detours = Detours(network)

    @property
    def distinct(self) -> list[Outage]:
        return list(dict.fromkeys([*self.links.values(), *self.nodes.values(), *self.groups.values()]))

    def stakes(self, solution: Solution) -> dict[int, float]:
        """For each link whose failure can change anything, the upgrade value that rides on it."""
        fibre, stakes = self._network.fibre, dict[int, float]()
        used = {link for route in solution.evaluation.route_links for link in route}
        for position, link in enumerate(self._network.links):
            for each in fibre.fibres_of(link) if fibre else [position] * (position in used):
                stakes[each] = stakes.get(each, 0.0) + solution.upgrade_values[position]
        return stakes

    def after(self, outage: Outage, before: Solution) -> tuple[Posed, Routes]:
        """The problem of the demands that can still be served, and first routes for them."""
        network, ground = self._network, self._ground.without_links(outage)
        if network.fibre is None:
            gone = {frozenset(self._ground.links[link].course) for link in outage}
            posed = self._brief.posed(ground, [_spared(demand, gone) for demand in self._brief.demands])
            routes = self._detours.routes(before, outage, posed.served)
            return posed, serving_routes(posed.problem, routes) if posed.problem else ()
        brief = replace(self._brief, network=ground, demands=tuple(onto_fibre(network, self._brief.demands)))
        stations = [ground.position(station) for station in network.fibre.stations]
        variant = StationVariant.of(brief, Patching(ground, network.fibre.bypass_loss_db), stations)
        walks = tuple(sites_along(network, route) for route in before.routes)
        return Posed(variant.problem, variant.served), variant.routes(walks) if variant.problem else ()


def _spared(demand: Demand, gone: set[frozenset[NodeId]]) -> Demand | None:
    """The demand where these links are gone; None if it is held to a route over one of them."""
    if gone.intersection(map(frozenset, pairwise(demand.route or ()))):
        return None
    avoid = tuple(each for each in demand.avoid if not (isinstance(each, tuple) and frozenset(each) in gone))
    return demand if avoid == demand.avoid else replace(demand, avoid=avoid)
