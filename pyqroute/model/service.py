"""Which demands can be served at all.

Low rates remove all noise that demands cause one another, so a demand can be served exactly when its
least-noise route leaves it above its measure's zero and its floor.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pyqroute.model.demand import Demand
from pyqroute.model.errors import InputError
from pyqroute.model.measures import Measure, fidelity, resolved_measure
from pyqroute.model.network import Network
from pyqroute.model.queueing import decays_anywhere
from pyqroute.model.quietest import Quietest, quietest_routes

MARGIN = 1e-12
"""The least room in z that a route's least noise must leave, so that rounding cannot use it up."""


@dataclass(frozen=True)
class LeftOut:
    """A demand that no route can serve.

    Attributes:
        number: Its place among all the demands that were given, from 1.
        cause: Why, as a clause that can follow the demand's name.
        best_fidelity: What its least-noise route reaches as the rate goes to 0; None if it has no route.
        needed_fidelity: What it must exceed: its floor, or the fidelity at which its measure is 0.
    """

    demand: Demand
    number: int
    cause: str
    best_fidelity: float | None
    needed_fidelity: float

    def __str__(self) -> str:
        return f"Demand {self.number} ({self.demand.label}) {self.cause}."


class Survey(NamedTuple):
    """Demands sorted into those that can be served and the others.

    Attributes:
        ends: The positions of each served demand's two nodes.
        routes: Each served demand's least-noise route; empty where every route serves, and none was sought.
    """

    served: list[Demand]
    ends: list[tuple[int, int]]
    routes: list[Quietest]
    left_out: list[LeftOut]


def survey(
    network: Network, demands: Sequence[Demand], measure: str | Measure, protocol: str = "simultaneous"
) -> Survey:
    """Sorts demands that are placed on `network`. `measure` is that of those which name none.

    Raises:
        InputError: If a demand's measure cannot be used with its `min_fidelity`.
    """
    measures = [resolved_measure(demand.measure or measure) for demand in demands]
    least_zs = []
    for number, (demand, own_measure) in enumerate(zip(demands, measures, strict=True), 1):
        try:
            least_zs.append(own_measure.least_log_werner(demand.min_fidelity))
        except InputError as error:
            raise InputError(f"Demand {number} ({demand.label}): {error}") from None
    any_route_serves = (
        network.is_ideal
        and not (protocol == "queued" and decays_anywhere(network))
        and not any(demand.avoid for demand in demands)
    )
    routes: Sequence[Quietest | None] = [None] * len(demands)
    if not any_route_serves:
        routes = quietest_routes(network, demands, measured_at_once(measures, protocol))
    found = Survey([], [], [], [])
    for i, (demand, route) in enumerate(zip(demands, routes, strict=True)):
        a, b = network.position(demand.source), network.position(demand.target)
        if route is None:
            served = any_route_serves and network.components[a] == network.components[b]
        else:
            served = leaves_room(route.noise, least_zs[i])
        if not served:
            found.left_out.append(_left_out(network, demand, i + 1, measures[i], route))
            continue
        found.served.append(demand)
        found.ends.append((a, b))
        if route is not None:
            found.routes.append(route)
    return found


def measured_at_once(measures: Sequence[Measure], protocol: str) -> list[bool] | None:
    """What `quietest_routes` takes under that name."""
    return [measure.measured_at_once for measure in measures] if protocol == "queued" else None


def leaves_room(noise: float, least_z: float) -> bool:
    """Whether a route of this least noise can stay above `least_z`. With no noise, nothing was rounded."""
    return noise == 0 or -noise - least_z >= MARGIN


def _left_out(
    network: Network, demand: Demand, number: int, measure: Measure, route: Quietest | None
) -> LeftOut:
    """The record of a demand, placed on `network`, whose least-noise route cannot serve it."""
    least_z = measure.least_log_werner(demand.min_fidelity)
    needed = fidelity(least_z)
    if route is None:
        return LeftOut(demand, number, f"has no route: {_obstacle(network, demand)}", None, needed)
    where = "on its route" if demand.route else "on any route it may take" if demand.avoid else "on any route"
    if route.noise > network.fixed_noise(route.path):
        where += " with the waits of the queued protocol"
    best = fidelity(-route.noise)
    return LeftOut(demand, number, f"reaches {shortfall(best, least_z, measure, where)}", best, needed)


def _obstacle(network: Network, demand: Demand) -> str:
    a, b = network.position(demand.source), network.position(demand.target)
    names = f"{network.nodes[a].label!r} and {network.nodes[b].label!r}"
    no_swap = "passes a node whose swap_success is 0"
    if network.components[a] != network.components[b]:
        return f"{names} are not connected"
    if demand.route:
        return f"the one that it is given {no_swap}"
    if not demand.avoid:
        return f"every path between {names} {no_swap}"
    avoided = f"every path between {names} uses something that it must avoid"
    return avoided if all(node.swap_success for node in network.nodes) else f"{avoided}, or {no_swap}"


def shortfall(best_fidelity: float, least_z: float, measure: Measure, where: str) -> str:
    """The fidelity within reach against the one needed, with enough digits to tell them apart."""
    needed = fidelity(least_z)
    digits = next((n for n in range(4, 13) if f"{best_fidelity:.{n}f}" != f"{needed:.{n}f}"), 4)
    reason = "its min_fidelity" if least_z > measure.zero else f"the measure {measure}"
    return (
        f"a fidelity of at most {best_fidelity:.{digits}f} {where}, "
        f"and {reason} needs more than {needed:.{digits}f}"
    )


def refusal(unservable: Sequence[LeftOut], count: int) -> str:
    """The message that names every one of `count` demands that cannot be served."""
    remedy = "Add a link, improve the hardware or lower a min_fidelity"
    if len(unservable) < count:
        remedy += ", or solve the rest with --skip-unservable or Problem.servable"
    if len(unservable) == 1:
        return f"{unservable[0]} {remedy}."
    lines = "".join(f"  {entry}\n" for entry in unservable)
    return f"{len(unservable)} of the {count} demands cannot be served:\n{lines}{remedy}."
