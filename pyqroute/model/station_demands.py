"""A demand's `route` and `avoid`, carried between the bare fibre and a network of stations on it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network
from pyqroute.model.placing import Demands, place_each, placed_demands
from pyqroute.model.stations import Patching, sites_along, station_positions


def network_of_stations(
    network: Network, stations: Iterable[NodeId], bypass_loss_db: float, demands: Demands | None
) -> Network:
    """The result of `Network.with_stations`."""
    fibre = network.ground
    chosen = station_positions(fibre, stations)
    if demands is not None:
        given = placed_demands(fibre, demands)
    elif not chosen:
        raise InputError("There are no stations; name at least one, or give the demands.")
    else:
        own = place_each(fibre, fibre.demands) if fibre.demands else []
        given = [
            each for each in own if {fibre.position(each.source), fibre.position(each.target)} <= {*chosen}
        ]
    patched, placed = patched_for(Patching(fibre, bypass_loss_db), chosen, given)
    if demands is not None and None in placed:
        number = placed.index(None) + 1
        raise InputError(
            f"Demand {number} ({given[number - 1].label}) has a route that the links between these stations "
            "do not follow, since they take the fibres of least loss; add a station on it, or change it."
        )
    return patched


def patched_for(
    patching: Patching, stations: Collection[int], demands: Sequence[Demand]
) -> tuple[Network, list[Demand | None]]:
    """The network of these stations for demands of the fibre, and each demand as `onto_stations` gives it."""
    position = patching.fibre.position
    network = patching.network(stations, {(position(each.source), position(each.target)) for each in demands})
    assert network.fibre is not None
    placed = [onto_stations(network, demand) for demand in demands]
    kept = [demand for demand, there in zip(demands, placed, strict=True) if there is not None]
    fibre = replace(network.fibre, network=replace(network.fibre.network, demands=kept))
    return replace(network, demands=[demand for demand in placed if demand is not None], fibre=fibre), placed


def onto_stations(network: Network, demand: Demand) -> Demand | None:
    """A demand of the fibre as it reads on `network`; None if the links there do not follow its route.

    It avoids every link whose light goes by something that it avoided on the fibre.
    """
    assert network.fibre is not None
    if demand.route is not None:
        stations = set(network.fibre.stations)
        stops = (demand.source, *(site for site in demand.route[1:-1] if site in stations), demand.target)
        if not is_route(network, stops) or sites_along(network, stops) != tuple(demand.route):
            return None
        demand = replace(demand, route=stops)
    if demand.avoid:
        shunned, under = set(demand.avoid), network.fibre.network
        pairs = {frozenset(entry) for entry in _pairs(under, shunned)}
        links = [
            (link.source, link.target)
            for link in network.links
            if shunned.intersection(link.via) or pairs.intersection(map(frozenset, pairwise(link.course)))
        ]
        demand = replace(demand, avoid=(*(entry for entry in demand.avoid if network.has(entry)), *links))
    return demand


def onto_fibre(network: Network, demands: Iterable[Demand]) -> list[Demand]:
    """Demands of a network of stations as they read on its fibre.

    Those that came from the fibre are given back as they were. Any other avoids all fibres of a link.
    """
    assert network.fibre is not None
    originals = defaultdict(list)
    for placed, given in zip(network.demands, network.fibre.network.demands, strict=False):
        originals[placed].append(given)
    return [originals[each].pop(0) if originals[each] else _spelled_out(network, each) for each in demands]


def is_route(network: Network, stops: Sequence[NodeId]) -> bool:
    """Whether these are ids of `network`, none twice, with a link from each to the next."""
    return (
        len(set(stops)) == len(stops)
        and all(map(network.has, stops))
        and all(step in network.link_between for step in pairwise(map(network.position, stops)))
    )


def _spelled_out(network: Network, demand: Demand) -> Demand:
    if demand.route is not None and is_route(network, demand.route):
        demand = replace(demand, route=sites_along(network, demand.route))
    links = [pair for pair in _pairs(network, demand.avoid) if is_route(network, pair)]
    fibres = [step for pair in links for step in pairwise(sites_along(network, pair))]
    return replace(demand, avoid=(*(entry for entry in demand.avoid if entry not in links), *fibres))


def _pairs(network: Network, avoid: Iterable[Any]) -> list[tuple[NodeId, ...]]:
    return [entry for entry in avoid if isinstance(entry, tuple) and not network.has(entry)]
