"""Which demands can be served at all.

Low rates remove all noise but the fixed, so a demand can be served exactly when its least-noise route
leaves it above its measure's zero and its floor. Demands do not affect one another in this.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import NamedTuple

from pyqroute.model.demand import Demand
from pyqroute.model.measures import LOG_WERNER_ZEROS, fidelity, log_werner
from pyqroute.model.network import Network, Path

MARGIN = 1e-12
"""The least room in z that a route's fixed noise must leave, so that rounding cannot use it up."""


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
        paths: Each served demand's least-noise route; empty on ideal hardware, where none was sought.
    """

    served: list[Demand]
    ends: list[tuple[int, int]]
    paths: list[Path]
    left_out: list[LeftOut]


def survey(network: Network, demands: Sequence[Demand], measure: str) -> Survey:
    """Sorts demands whose ends are ids of `network`. `measure` is that of those which name none."""
    ends = [(network.position(demand.source), network.position(demand.target)) for demand in demands]
    paths: Sequence[Path | None] = [None] * len(ends) if network.is_ideal else quietest_paths(network, ends)
    found = Survey([], [], [], [])
    for number, (demand, (a, b), path) in enumerate(zip(demands, ends, paths, strict=True), 1):
        own_measure = demand.measure or measure
        if path is None:
            served = network.is_ideal and network.components[a] == network.components[b]
        else:
            served = leaves_room(network.fixed_noise(path), least_log_werner(demand, own_measure))
        if not served:
            found.left_out.append(_left_out(network, demand, number, own_measure, path))
            continue
        found.served.append(demand)
        found.ends.append((a, b))
        if path is not None:
            found.paths.append(path)
    return found


def least_log_werner(demand: Demand, measure: str) -> float:
    """The z that the demand must stay above: its floor or its measure's zero, whichever is higher."""
    return max(LOG_WERNER_ZEROS[measure], log_werner(demand.min_fidelity or 0.0))


def leaves_room(fixed_noise: float, least_z: float) -> bool:
    """Whether a route of this fixed noise can stay above `least_z`. With no noise, nothing was rounded."""
    return fixed_noise == 0 or -fixed_noise - least_z >= MARGIN


def quietest_paths(network: Network, ends: Sequence[tuple[int, int]]) -> list[Path | None]:
    """For each pair of node positions its route of least fixed noise, and of those the shortest, if any."""
    steps: list[list[tuple[int, float, float]]] = [[] for _ in network.nodes]
    for (a, b), link, noise in zip(network.link_ends, network.links, network.link_noises, strict=True):
        steps[a].append((b, noise, link.length_km))
        steps[b].append((a, noise, link.length_km))
    by_source: dict[int, list[int]] = defaultdict(list)
    for index, (source, _) in enumerate(ends):
        by_source[source].append(index)
    paths: list[Path | None] = [None] * len(ends)
    for source, indices in by_source.items():
        previous = _quietest_tree(network, steps, source, (ends[index][1] for index in indices))
        for index in indices:
            if (node := ends[index][1]) in previous:
                path = [node]
                while node != source:
                    path.append(node := previous[node])
                paths[index] = tuple(reversed(path))
    return paths


def _left_out(network: Network, demand: Demand, number: int, measure: str, path: Path | None) -> LeftOut:
    """The record of a demand, placed on `network`, whose least-noise route `path` cannot serve it."""
    least_z = least_log_werner(demand, measure)
    needed = fidelity(least_z)
    if path is None:
        a, b = network.position(demand.source), network.position(demand.target)
        names = f"{network.nodes[a].label!r} and {network.nodes[b].label!r}"
        if network.components[a] != network.components[b]:
            cause = f"has no route: {names} are not connected"
        else:
            cause = f"has no route: every path between {names} passes a node whose swap_success is 0"
        return LeftOut(demand, number, cause, None, needed)
    best = fidelity(-network.fixed_noise(path))
    return LeftOut(
        demand, number, f"reaches {shortfall(best, least_z, measure, 'on any route')}", best, needed
    )


def shortfall(best_fidelity: float, least_z: float, measure: str, where: str) -> str:
    """The fidelity within reach against the one needed, with enough digits to tell them apart."""
    needed = fidelity(least_z)
    digits = next((n for n in range(4, 13) if f"{best_fidelity:.{n}f}" != f"{needed:.{n}f}"), 4)
    reason = "its min_fidelity" if least_z > LOG_WERNER_ZEROS[measure] else f"the measure {measure}"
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


def _quietest_tree(
    network: Network, steps: list[list[tuple[int, float, float]]], source: int, targets: Iterable[int]
) -> dict[int, int]:
    """The node before each node that Dijkstra's algorithm settles until it has settled all targets."""
    swap_noises, swap_losses = network.swap_noises, network.swap_losses
    waiting = set(targets)
    previous: dict[int, int] = {}
    heap = [(0.0, 0.0, source, source)]
    while heap and waiting:
        noise, km, node, before = heappop(heap)
        if node in previous:
            continue
        previous[node] = before
        waiting.discard(node)
        if node != source:
            if swap_losses[node] == math.inf:
                continue
            noise += swap_noises[node]
        for neighbour, link_noise, link_km in steps[node]:
            if neighbour not in previous:
                heappush(heap, (noise + link_noise, km + link_km, neighbour, node))
    return previous
