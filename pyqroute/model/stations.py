"""Networks of stations: light passes every other site of the fibre through a patch panel or a switch."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import pairwise
from typing import TypeAlias

from pyqroute.model.checks import not_negative
from pyqroute.model.elements import Link, NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import LINK_PARAMETERS, Hardware
from pyqroute.model.network import Network

Course: TypeAlias = tuple[int, ...]
"""The positions of the sites that light goes by, from one station to the next."""

_LESS_IS_BETTER = ("attempt_period_s", "loss_db_per_km", "wait_for_herald")


@dataclass(frozen=True)
class BareFibre:
    """What lies under a network of stations.

    Attributes:
        network: Every site and fibre. Its demands are those of the stations, with terms that name these.
        stations: The sites that light cannot pass. Any other node is a demand's end, which it can.
        bypass_loss_db: The loss at each site that light passes.
    """

    network: Network
    stations: tuple[NodeId, ...]
    bypass_loss_db: float = 0.0

    def carries(self, network: Network) -> bool:
        """Whether the nodes and links of `network` are to be found on this fibre."""
        under = self.network
        sites = (*network.ids, *(site for link in network.links for site in link.via))
        steps = (step for link in network.links for step in pairwise(map(under.position, link.course)))
        known = all(map(under.has, sites)) and all(map(network.has, self.stations))
        return known and all(step in under.link_between for step in steps)

    def fibres_of(self, link: Link) -> list[int]:
        """The positions in `network.links` of the fibres that a link between stations runs over."""
        return self.network.links_along([self.network.position(site) for site in link.course])

    def wavelengths(self, links: Iterable[Link]) -> tuple[int, ...]:
        """For each fibre, how many of these links run over it."""
        counts = Counter(fibre for link in links for fibre in self.fibres_of(link))
        return tuple(counts[fibre] for fibre in range(len(self.network.links)))


class Patching:
    """Links stations over one network of fibre. It keeps the links that it made, for the next choice."""

    def __init__(self, fibre: Network, bypass_loss_db: float) -> None:
        self.fibre = fibre
        self.bypass_loss_db = not_negative(bypass_loss_db, "The bypass loss (bypass_loss_db, --bypass-loss)")
        self._steps: list[list[tuple[int, float, float]]] = [[] for _ in fibre.nodes]
        for (a, b), link in zip(fibre.link_ends, fibre.links, strict=True):
            self._steps[a].append((b, link.total_loss_db, link.length_km))
            self._steps[b].append((a, link.total_loss_db, link.length_km))
        self._links: dict[Course, Link] = {}

    def network(self, stations: Collection[int], pairs: Collection[tuple[int, int]]) -> Network:
        """The network of these stations and of the ends of these pairs.

        An end that is no station cannot swap, so it is linked only to stations and to its partners.
        """
        fibre, stations = self.fibre, frozenset(stations)
        present = sorted(stations.union(*pairs))
        partners = {frozenset(pair) for pair in pairs}
        links = []
        for source in present:
            before = self.tree(source, stations)
            for target in present:
                wanted = source in stations or target in stations or frozenset((source, target)) in partners
                if source < target and wanted and target in before:
                    links.append(self._link(course_to(before, target)))
        nodes = [
            fibre.nodes[site] if site in stations else replace(fibre.nodes[site], swap_success=0.0)
            for site in present
        ]
        named = tuple(fibre.nodes[site].id for site in sorted(stations))
        under = BareFibre(fibre, named, self.bypass_loss_db)
        return replace(fibre, nodes=nodes, links=links, demands=(), fibre=under)

    def tree(self, source: int, stations: Collection[int]) -> dict[int, int]:
        """The site before each on its path of least loss. Ties go to the fewest km, then the fewest sites."""
        before: dict[int, int] = {}
        heap = [(0.0, 0.0, 0, source, source)]
        while heap:
            loss_db, km, hops, site, previous = heappop(heap)
            if site in before:
                continue
            before[site] = previous
            if site != source:
                if site in stations:
                    continue
                loss_db += self.bypass_loss_db
            for onward, more_db, more_km in self._steps[site]:
                if onward not in before:
                    heappush(heap, (loss_db + more_db, km + more_km, hops + 1, onward, site))
        return before

    def _link(self, course: Course) -> Link:
        if course not in self._links:
            fibres = [self.fibre.links[fibre] for fibre in self.fibre.links_along(course)]
            sites = [self.fibre.nodes[site].id for site in course]
            self._links[course] = fibres[0] if len(fibres) == 1 else self._spliced(sites, fibres)
        return self._links[course]

    def _spliced(self, sites: Sequence[NodeId], fibres: Sequence[Link]) -> Link:
        """Lengths and losses add up. Where the fibres differ in other hardware, the poorest counts."""
        loss_db = sum(fibre.total_loss_db for fibre in fibres) + self.bypass_loss_db * (len(fibres) - 1)
        by_length = not self.bypass_loss_db and all(
            fibre.loss_db is None and fibre.loss_db_per_km == fibres[0].loss_db_per_km for fibre in fibres
        )
        link = Link.of_fibre(
            sites[0],
            sites[-1],
            sum(fibre.length_km for fibre in fibres),
            extreme_hardware(fibres, best=False),
            loss_db=None if by_length else loss_db,
        )
        surplus = min(fibre.log_rate_surplus for fibre in fibres)
        return replace(link, log_rate_constant=link.log_rate_constant + surplus, via=tuple(sites[1:-1]))


def course_to(before: Mapping[int, int], target: int) -> Course:
    """The sites from the root of a `Patching.tree` to one that it reaches."""
    course = [target]
    while before[course[-1]] != course[-1]:
        course.append(before[course[-1]])
    return tuple(reversed(course))


def extreme_hardware(links: Sequence[Link], *, best: bool) -> Hardware:
    """Each parameter at the best, or else the poorest, that any of these links has."""
    return Hardware(
        **{
            name: (min if best == (name in _LESS_IS_BETTER) else max)(getattr(link, name) for link in links)
            for name in LINK_PARAMETERS
        }
    )


def station_positions(network: Network, stations: Iterable[object], item: str = "stations") -> list[int]:
    """Where these nodes stand in `network`, each once. An error calls them `item`."""
    if isinstance(stations, str | Mapping) or not isinstance(stations, Iterable):
        raise InputError(f"The {item} are a {type(stations).__name__}; give a list of nodes.")
    try:
        return sorted({network.position(key) for key in stations})
    except InputError as error:
        raise InputError(f"Among the {item}: {error}") from None


def sites_along(network: Network, route: Sequence[NodeId]) -> tuple[NodeId, ...]:
    """A route's nodes, with the sites that light passes between them. It may go by a site twice."""
    sites = list(route[:1])
    for here, onward in pairwise(route):
        link = network.links[network.link_between[network.position(here), network.position(onward)]]
        sites += link.course[1:] if link.source == here else link.course[-2::-1]
    return tuple(sites)
