"""The figures of a solution for each demand and each chain, which every kind of report starts from."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from pyqroute.model.chains import find_chains
from pyqroute.model.demand import Demand
from pyqroute.model.elements import Node, NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.evaluation import fair_terms
from pyqroute.model.measures import Measure
from pyqroute.model.problem import Problem
from pyqroute.model.solution import Solution
from pyqroute.report.laying import Laying
from pyqroute.report.safety import printable

MOST_LISTED = 40
"""With more demands than this, reports sum up and maps show loads."""

MOST_ROWS = 10
"""How many demands, or other rows, a brief report lists of a kind."""


@dataclass(frozen=True)
class Route:
    """What one demand gets.

    Attributes:
        number: Counts from 1, as messages do.
        stops: The positions of the route's nodes, less the repeaters inside chains, and with the sites
            that its light passes between stations.
        fibres: The positions in `Digest.fibres` of what lies between the stops.
        hops: Each span is one.
        quality: The value of the demand's measure.
        log_utility: ln(rate × measure), before the weight.
        at_floor: Whether the fidelity floor holds the rate down.
        origin: The position of the end at which its requests start.
        passed: Those of its stops that its light only passes.
    """

    number: int
    demand: Demand
    measure: Measure
    stops: tuple[int, ...]
    fibres: tuple[int, ...]
    length_km: float
    hops: int
    repeaters: int
    log_rate: float
    fidelity: float
    quality: float
    log_utility: float
    at_floor: bool
    origin: int
    passed: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Fibre:
    """A link, or a chain of spans taken as one.

    Attributes:
        nodes, links: Positions in the network, from end to end.
        users: The positions of the demands that cross it.
        load: That of its busiest span: σ, or under the queued protocol the share of its time in use.
        upgrade_value: The gain for each unit of ln d on all its spans together.
        wavelengths: How many links in use run over it; more than one only between stations.
        lanes: How often a demand crosses it. One that goes out to a station and back counts twice.
    """

    nodes: tuple[int, ...]
    links: tuple[int, ...]
    length_km: float
    users: tuple[int, ...]
    load: float
    upgrade_value: float
    wavelengths: int
    lanes: int

    @property
    def ends(self) -> tuple[int, int]:
        """The positions of its first and last node."""
        return self.nodes[0], self.nodes[-1]


class Digest:
    """A solution with its repeater chains folded, and its stations' links laid along the real fibres.

    Attributes:
        network: What positions refer to, as `Laying` gives it. A node has the same position in the solution.
        stations: The positions of the sites that light cannot pass; None unless it passes any.
        memories: For each node, as in the solution.
        names: For each node, a printable label that tells it from the others.
        sites: The positions of the nodes that are not inside a chain.
        left_out_ends: The positions of the two ends of each demand that is left out.
        queued, fair: Whether the protocol is the queued one, and whether the objective is max-min.
        many: Whether the demands are too many to take in one by one.
    """

    def __init__(self, solution: Solution) -> None:
        problem, evaluation = solution.problem, solution.evaluation
        self.laying = laying = Laying(problem.network)
        network, bare = laying.network, problem.network.fibre
        self.solution, self.network = solution, network
        self.stations = None if bare is None else frozenset(map(network.position, bare.stations))
        self.many = len(problem.demands) > MOST_LISTED
        self.queued, self.fair = problem.protocol == "queued", problem.objective == "max-min"
        self.names = _distinct_names(network.nodes)
        self.left_out_ends = [
            (network.position(entry.demand.source), network.position(entry.demand.target))
            for entry in problem.left_out
        ]
        kept = [end for ends in (*problem.ends, *self.left_out_ends) for end in ends]
        chains = find_chains(network, [*kept, *(self.stations or ())])
        inner = {node for chain in chains for node in chain.nodes[1:-1]}
        self.sites = [node for node in range(len(network.nodes)) if node not in inner]
        chain_of = {link: index for index, chain in enumerate(chains) for link in chain.links}

        users: list[list[int]] = [[] for _ in chains]
        self.routes: list[Route] = []
        fidelities, measures = solution.fidelities, problem.resolved_measures
        for i, path in enumerate(problem.paths(solution.routes)):
            links, sites = evaluation.route_links[i], laying.sites(path)
            if bare is None:
                crossed = tuple(index for index, _ in groupby(chain_of[link] for link in links))
            else:
                crossed = tuple(chain_of[link] for link in network.links_along(sites))
            for index in crossed:
                users[index].append(i)
            floor = problem.demands[i].min_fidelity
            self.routes.append(
                Route(
                    number=i + 1,
                    demand=problem.demands[i],
                    measure=measures[i],
                    stops=tuple(node for node in sites if node not in inner),
                    fibres=crossed,
                    length_km=math.fsum(problem.network.links[link].length_km for link in links),
                    hops=len(links),
                    repeaters=sum(network.nodes[node].repeater for node in path[1:-1]),
                    log_rate=solution.log_rates[i],
                    fidelity=fidelities[i],
                    quality=math.exp(measures[i].log_worth(evaluation.log_werners[i])),
                    log_utility=evaluation.terms[i],
                    at_floor=floor is not None and 1 - fidelities[i] >= (1 - floor) * (1 - 1e-5),
                    origin=path[-1 if evaluation.from_target[i] else 0],
                    passed=frozenset(sites[1:-1]).difference(path[1:-1]),
                )
            )
        used = {link for links in evaluation.route_links for link in links}
        carried = [[link for each in chain.links for link in laying.carried[each]] for chain in chains]
        self.fibres = [
            Fibre(
                nodes=chain.nodes,
                links=chain.links,
                length_km=math.fsum(network.links[link].length_km for link in chain.links),
                users=tuple(dict.fromkeys(crossing)),
                load=max((evaluation.loads[link] for link in links), default=0.0),
                upgrade_value=math.fsum(solution.upgrade_values[link] for link in links),
                wavelengths=len(used.intersection(laying.carried[chain.links[0]])),
                lanes=len(crossing),
            )
            for chain, crossing, links in zip(chains, users, carried, strict=True)
        ]
        self._between = {frozenset(fibre.ends): index for index, fibre in enumerate(self.fibres)}
        self._holding = {node: index for index, chain in enumerate(chains) for node in chain.nodes[1:-1]}

    @cached_property
    def memories(self) -> list[float]:
        own = self.solution.memories
        return [*own, *[0] * (len(self.network.nodes) - len(own))]

    def stop_names(self, route: Route) -> list[str]:
        """The names of a route's stops, in brackets where its light only passes."""
        names = [
            f"({self.names[stop]})" if stop in route.passed else self.names[stop] for stop in route.stops
        ]
        return [self.names[route.stops[0]], *names[1:-1], self.names[route.stops[-1]]]

    def by_upgrade_value(self) -> list[int]:
        """The positions of the fibres in use, the one most worth upgrading first."""
        used = [index for index, fibre in enumerate(self.fibres) if fibre.users]
        return sorted(used, key=lambda index: -round(self.fibres[index].upgrade_value, 9))

    def by_load(self) -> list[int]:
        """The positions of the fibres in use, the busiest first."""
        return sorted(self.by_upgrade_value(), key=lambda index: -float(f"{self.fibres[index].load:.7g}"))

    def worst_served(self) -> list[int]:
        """The positions of the demands, by rising utility; under max-min, by utility / weight."""
        terms = self.solution.evaluation.terms
        if self.fair:
            terms = fair_terms(self.solution.problem, terms)
        return sorted(range(len(terms)), key=lambda i: round(terms[i], 6 if self.fair else 9))

    def name_of(self, node: NodeId) -> str:
        """The label of the node with this id."""
        try:
            return self.names[self.network.position(node)]
        except InputError:
            return printable(node)

    def fibre_between(self, source: NodeId, target: NodeId) -> int | None:
        """The position of the fibre that a plan names by two nodes, if a single one holds both."""
        try:
            pair = self.network.position(source), self.network.position(target)
        except InputError:
            return None
        for node, other in (pair, pair[::-1]):
            if node in self._holding and other in self.fibres[self._holding[node]].nodes:
                return self._holding[node]
        return self._between.get(frozenset(pair))


def utility_unit(problem: Problem) -> str:
    """What tables call a demand's utility."""
    return "secret bits/s" if set(problem.measures) == {"skf"} else "utility"


def _distinct_names(nodes: Sequence[Node]) -> list[str]:
    uses = Counter(node.label for node in nodes)
    return [
        printable(
            node.label if uses[node.label] == 1 and node.label.strip() else f"{node.label} ({node.id!r})"
        )
        for node in nodes
    ]
