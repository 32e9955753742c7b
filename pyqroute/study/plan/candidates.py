"""The places where a repeater may go: every link, or the sites that the user names."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from pyqroute.model.checks import as_number, not_negative
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network
from pyqroute.model.plan import Site
from pyqroute.study.plan.brief import Brief
from pyqroute.study.plan.chains import Chain, Route, chains_of, even_parts, named_links

Sites: TypeAlias = Iterable[Site | NodeId | Sequence[NodeId | float]]

_SAME_KM = 1e-6  # two spots this close are one


class Candidate(NamedTuple):
    """An even chain that may get more spans, a spot on a single span, or a node.

    Attributes:
        site: How a plan names it.
        spans: How many spans the link of that name has as it is.
        chain: What a repeater here changes. For a node it has one stop and no link.
        km: For a spot, how far it lies from the chain's first stop.
    """

    site: Site
    spans: int
    chain: Chain
    km: float | None = None

    @property
    def takes_many(self) -> bool:
        """Whether there is room for more than one repeater."""
        return bool(self.chain.links) and self.km is None


def checked_sites(network: Network, sites: Sites) -> tuple[Site, ...]:
    """Each site once, with ids of `network`. A pair is a link, a pair and km a spot, and an id a node."""
    if isinstance(sites, str | Mapping) or not isinstance(sites, Iterable) or hasattr(sites, "columns"):
        raise InputError(
            f"The sites are a {type(sites).__name__}; give a list of pairs of nodes or Site objects."
        )
    checked = tuple(dict.fromkeys(_checked(network, site, number) for number, site in enumerate(sites, 1)))
    if not checked:
        raise InputError("There are no sites; name at least one, or leave them out to allow every link.")
    return checked


def candidates_of(brief: Brief, sites: Sequence[Site] | None) -> list[Candidate]:
    """The candidates that checked sites stand for; for None, those of every link."""
    network = brief.network
    if sites is None:
        return [
            candidate
            for chain in chains_of(network, brief.ends)
            for candidate in _anywhere_on(network, chain)
        ]
    links = named_links(network, brief.ends)
    candidates: list[Candidate] = []
    on_link: dict[int, list[Candidate]] = {}
    for site in sites:
        try:
            for candidate in _candidates_at(network, links, site):
                rivals = [rival for link in candidate.chain.links for rival in on_link.get(link, ())]
                if not any(_repeats(network, candidate, rival) for rival in rivals):
                    candidates.append(candidate)
                    for link in candidate.chain.links:
                        on_link.setdefault(link, []).append(candidate)
        except InputError as error:
            raise InputError(f"The site {site_label(network, site)} {error}.") from None
    return candidates


def candidate_costs(
    brief: Brief, candidates: Sequence[Candidate], costs: Mapping[Site, float]
) -> list[float]:
    """What a repeater costs at each candidate. A spot may be named from either end, or by its whole link."""
    network, links = brief.network, named_links(brief.network, brief.ends)
    listed: dict[tuple[Route, float | None], float] = {}
    for site, cost in costs.items():
        try:
            for each in _candidates_at(network, links, site):
                spans = each.chain.spans if each.takes_many else []
                listed |= {(span.stops, None): cost for span in spans} | {_place(each): cost}
        except InputError as error:
            raise InputError(f"The site {site_label(network, site)}, which has a cost, {error}.") from None
    found = []
    for candidate in candidates:
        price = listed.get(_place(candidate), listed.get((candidate.chain.stops, None)))
        if price is None:
            raise without_cost(network, candidate.site)
        if candidate.takes_many and not price:
            raise InputError(
                f"The site {site_label(network, candidate.site)} takes any number of repeaters, "
                "so give it a cost above 0."
            )
        found.append(price)
    return found


def checked_costs(network: Network, costs: object) -> dict[Site, float]:
    """Each site's cost, under the site with ids of `network`."""
    if not isinstance(costs, Mapping) or not costs:
        found = "empty" if isinstance(costs, Mapping) else f"a {type(costs).__name__}"
        raise InputError(f"The costs are {found}; give a dictionary from each site to its cost.")
    checked: dict[Site, float] = {}
    for number, (key, cost) in enumerate(costs.items(), 1):
        site = _checked(network, key, number)
        figure = not_negative(cost, f"The cost of the site {site_label(network, site)}")
        if checked.setdefault(site, figure) != figure:
            raise InputError(f"The site {site_label(network, site)} has two costs; keep one.")
    return checked


def without_cost(network: Network, site: Site) -> InputError:
    return InputError(f"The site {site_label(network, site)} has no cost; give it one, or drop the site.")


def _place(candidate: Candidate) -> tuple[Route, float | None]:
    return candidate.chain.stops, candidate.km and round(candidate.km, 5)


def _checked(network: Network, site: object, number: int) -> Site:
    if not isinstance(site, Site):
        parts: list[Any] = (
            list(site) if isinstance(site, Iterable) and not isinstance(site, str | Mapping) else [site]
        )
        if not 1 <= len(parts) <= 3:
            raise InputError(f"Site {number} is {site!r}; give a node, two nodes, or two nodes and km.")
        site = Site(*parts)
    try:
        source = network.node(site.source).id
        target = None if site.target is None else network.node(site.target).id
    except InputError as error:
        raise InputError(f"Site {number}: {error}") from None
    if site.km is None:
        return Site(source, target)
    if target is None or not (km := _number(site.km)) > 0:
        raise InputError(
            f"Site {number} has the distance {site.km!r}; give two nodes, and the km from the first, above 0."
        )
    return Site(source, target, km)


def _number(value: object) -> float:
    """NaN unless `value` is a number, or the text of one as the command line gives it."""
    try:
        return as_number(float(value) if isinstance(value, str) else value)
    except ValueError:
        return math.nan


def _candidates_at(network: Network, links: Mapping[frozenset[NodeId], Chain], site: Site) -> list[Candidate]:
    if site.target is None:
        if network.node(site.source).swap_success:
            raise InputError(
                "is a node that swaps already; give it a swap_success of 0 if it has no repeater yet, "
                "or name a link by both its ends"
            )
        return [Candidate(site, 0, Chain((site.source,), ()))]
    chain = links.get(frozenset((site.source, site.target)))
    if chain is None:
        raise InputError("is on no link; name the two ends of one link")
    return _anywhere_on(network, chain) if site.km is None else [_spot(network, chain, site, site.km)]


def _anywhere_on(network: Network, chain: Chain) -> list[Candidate]:
    return [
        Candidate(Site(part.stops[0], part.stops[-1]), len(part.links), part)
        for part in even_parts(network, chain)
    ]


def _spot(network: Network, chain: Chain, site: Site, km: float) -> Candidate:
    lengths_km = [network.links[link].length_km for link in chain.links]
    if km > sum(lengths_km) - _SAME_KM or km < _SAME_KM:
        raise InputError(f"is not inside the link; give a distance between 0 and {sum(lengths_km):g} km")
    if site.source != chain.stops[0]:
        km = sum(lengths_km) - km
    for span, length_km in zip(chain.spans, lengths_km, strict=True):
        if _SAME_KM / 2 < km < length_km - _SAME_KM / 2:
            return Candidate(site, len(chain.links), span, km)
        km -= length_km
    raise InputError("has a repeater already; drop the site")


def _repeats(network: Network, candidate: Candidate, rival: Candidate) -> bool:
    """Whether two candidates that share a link are one. Two spots may share it, and nothing else."""
    if candidate.km is not None and rival.km is not None:
        return abs(candidate.km - rival.km) < _SAME_KM
    if (candidate.chain, candidate.km) != (rival.chain, rival.km):
        raise InputError(
            f"overlaps the site {site_label(network, rival.site)}; "
            "name a link either as a whole or by its spots"
        )
    return True


def site_label(network: Network, site: Site) -> str:
    ends = " – ".join(repr(network.node(end).label) for end in (site.source, site.target) if end is not None)
    return ends if site.km is None else f"{ends} at {site.km:g} km"
