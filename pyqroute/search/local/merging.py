"""The ways in which two routings differ, as moves that the one can try.

On a large network, a routing that is worse as a whole is often better in one region.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import Record, Records
from pyqroute.search.rates.newton import fit
from pyqroute.search.rates.routing import Routing, copy_routing

Flags: TypeAlias = NDArray[np.bool_]

_MOST_DIFFERING = 300  # demands. Past that, all regions run into each other
_PYTHON_WORK = 4000  # for each move


class Move(NamedTuple):
    """A demand's new rows of `Routing.flows` and `Routing.routes`."""

    demand: int
    flow: Record
    route: Records


def moves_to(donor: Routing, demands: Iterable[int]) -> list[Move]:
    """The moves that give these demands their routes and rates in `donor`."""
    return [Move(i, donor.flows[i].copy(), donor.routes[i, : donor.flows["hops"][i]].copy()) for i in demands]


def try_moves(graph: Graph, base: Routing, trial: Routing, moves: list[Move], too_low: float) -> int:
    """Makes `trial` the base with these moves, solves its rates as `fit` does, and gives the work."""
    before = int(trial.totals["work"][0])
    copy_routing(base, trial)
    for i, flow, route in moves:
        trial.flows[i], trial.routes[i, : len(route)] = flow, route
    fit(graph, trial, too_low, 1e-6 * graph.least_weight)
    return int(trial.totals["work"][0]) - before + _PYTHON_WORK * (4 + len(moves))


def links_used(routing: Routing) -> Flags:
    """Whether each demand uses each link."""
    hops = routing.flows["hops"]
    demands, places = np.nonzero(np.arange(hops.max()) < hops[:, None])
    uses = np.zeros((len(hops), len(routing.traffic)), bool)
    uses[demands, routing.routes["link"][demands, places]] = True
    return uses


def differences(one: Routing, other: Routing) -> list[list[int]]:
    """Groups of demands to move together: those that differ on one link, and then with their neighbours."""
    differs = links_used(one) ^ links_used(other)
    demands = np.flatnonzero(differs.any(axis=1))
    if len(demands) > _MOST_DIFFERING:
        return []
    groups = np.unique(differs[demands].T[differs.any(axis=0)], axis=0)
    are_neighbours, found = groups.T @ groups, {}
    for _ in range(3):
        found.update({group.tobytes(): demands[group].tolist() for group in groups})
        groups = groups @ are_neighbours
    return sorted(found.values(), key=len)
