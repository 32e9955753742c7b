"""Each demand's route of least noise as its rate goes to 0, under its own restrictions."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from pyqroute.model.demand import Demand
from pyqroute.model.network import Network, Path
from pyqroute.model.queueing import decay_rate, decays_anywhere, least_hop_noise, least_waiting_noise
from pyqroute.model.restrictions import avoided_links, pinned_path


class Quietest(NamedTuple):
    """A route from source to target, the end that should be its origin, and the noise that it then has."""

    path: Path
    from_target: bool
    noise: float


class _Start(NamedTuple):
    """What one run of Dijkstra's algorithm depends on. `measured_at_once` is None where nothing waits."""

    origin: int
    avoided: frozenset[int]
    measured_at_once: bool | None


def least_noise(network: Network, path: Path, from_target: bool, measured_at_once: bool | None) -> float:
    """A route's -z as its rate goes to 0. `measured_at_once` is None under the simultaneous protocol."""
    if measured_at_once is None:
        return network.fixed_noise(path)
    return network.fixed_noise(path) + least_waiting_noise(network, path, from_target, measured_at_once)


def quietest_routes(
    network: Network, demands: Sequence[Demand], measured_at_once: Sequence[bool] | None
) -> list[Quietest | None]:
    """For each placed demand its route of least noise, and of those the shortest, if it has any.

    Args:
        measured_at_once: That of each demand's measure, or None under the simultaneous protocol.
    """
    flags: Sequence[bool | None] = [None] * len(demands)
    if measured_at_once is not None and decays_anywhere(network):
        flags = measured_at_once
    best: list[Quietest | None] = [None] * len(demands)
    for index, path, from_target in _candidates(network, demands, flags):
        noise = least_noise(network, path, from_target, flags[index])
        known = best[index]
        if known is None or (noise, from_target) < (known.noise, known.from_target):
            best[index] = Quietest(path, from_target, noise)
    return best


def _candidates(
    network: Network, demands: Sequence[Demand], flags: Sequence[bool | None]
) -> Iterator[tuple[int, Path, bool]]:
    """A demand's index, its quietest path for one origin, and whether that origin is the target."""
    wanted: dict[_Start, list[tuple[int, int, bool]]] = defaultdict(list)
    for index, (demand, flag) in enumerate(zip(demands, flags, strict=True)):
        ends = network.position(demand.source), network.position(demand.target)
        pinned = pinned_path(network, demand)
        for from_target in (False,) if flag is None else (False, True):
            if pinned is None:
                start = _Start(ends[from_target], avoided_links(network, demand), flag)
                wanted[start].append((index, ends[not from_target], from_target))
            elif network.swap_loss(pinned) < math.inf:
                yield index, pinned, from_target
    neighbours: list[list[tuple[int, int]]] = [[] for _ in network.nodes]
    for j, (a, b) in enumerate(network.link_ends):
        neighbours[a].append((b, j))
        neighbours[b].append((a, j))
    for start, entries in wanted.items():
        previous = _quietest_tree(network, neighbours, start, (far_end for _, far_end, _ in entries))
        for index, node, from_target in entries:
            if node in previous:
                to_origin = [node]
                while node != start.origin:
                    to_origin.append(node := previous[node])
                yield index, tuple(to_origin if from_target else reversed(to_origin)), from_target


def _quietest_tree(
    network: Network, neighbours: list[list[tuple[int, int]]], start: _Start, far_ends: Iterable[int]
) -> dict[int, int]:
    """The node before each node that Dijkstra's algorithm settles until it has settled all far ends."""
    links, link_noises = network.links, network.link_noises
    origin, avoided, measured_at_once = start
    waiting = set(far_ends)
    previous: dict[int, int] = {}
    heap = [(0.0, 0.0, origin, origin)]
    while heap and waiting:
        noise, km, node, before = heappop(heap)
        if node in previous:
            continue
        previous[node] = before
        waiting.discard(node)
        if node != origin:
            if network.swap_losses[node] == math.inf:
                continue
            noise += network.swap_noises[node]
        decay = 0.0 if measured_at_once is None else decay_rate(network, origin, node, measured_at_once)
        for neighbour, j in neighbours[node]:
            if neighbour not in previous and j not in avoided:
                added = link_noises[j] + (decay and least_hop_noise(decay, links[j].log_rate_constant))
                heappush(heap, (noise + added, km + links[j].length_km, neighbour, node))
    return previous
