"""Lists of routes, packed into two arrays."""

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from pyqroute.jit import INT, Ints, kernel


class Routes(NamedTuple):
    """Route r has the arcs `arcs[first[r] : first[r + 1]]`, from its origin on. They are never changed."""

    first: Ints
    arcs: Ints


class Options(NamedTuple):
    """Routes, and the demand that each is for."""

    routes: Routes
    owners: Ints

    def only(self, numbers: Ints) -> "Options":
        return Options(chosen(self.routes, numbers), self.owners[numbers])


def gathered(parts: Sequence[Options]) -> Options:
    return Options(joined([part.routes for part in parts]), np.concatenate([part.owners for part in parts]))


def from_record(record: Ints) -> Options:
    """Reads what `noted` wrote."""
    heads = np.flatnonzero(record < 0)
    return Options(
        Routes(np.append(heads, len(record)) - np.arange(len(heads) + 1), record[record >= 0]), ~record[heads]
    )


def packed(routes: Sequence[Sequence[int]]) -> Routes:
    first = np.array([0, *accumulate(map(len, routes))], INT)
    return Routes(first, np.fromiter(chain.from_iterable(routes), INT, first[-1]))


def unpacked(routes: Routes) -> list[list[int]]:
    first, arcs = routes.first.tolist(), routes.arcs.tolist()
    return [arcs[first[r] : first[r + 1]] for r in range(len(first) - 1)]


def joined(parts: Sequence[Routes]) -> Routes:
    hops = np.concatenate([[0], *(np.diff(part.first) for part in parts)])
    return Routes(np.cumsum(hops), np.concatenate([part.arcs for part in parts]))


def chosen(routes: Routes, numbers: Ints) -> Routes:
    """These of the routes, in this order."""
    hops = routes.first[numbers + 1] - routes.first[numbers]
    first = np.concatenate([[0], np.cumsum(hops)])
    return Routes(
        first, routes.arcs[np.repeat(routes.first[numbers] - first[:-1], hops) + np.arange(first[-1])]
    )


def replaced(routes: Routes, numbers: Ints, new: Routes) -> Routes:
    """The routes, with `new` in place of those that have these numbers."""
    order = np.arange(len(routes.first) - 1)
    order[numbers] = len(order) + np.arange(len(numbers))
    return chosen(joined([routes, new]), order)


def route_of_each_hop(routes: Routes) -> Ints:
    return np.repeat(np.arange(len(routes.first) - 1), np.diff(routes.first))


def fingerprints(routes: Routes) -> Ints:
    """A number for each route that tells it from others but for a chance of about one in 2^64."""
    mixed = (routes.arcs.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    return np.add.reduceat(mixed ^ (mixed >> np.uint64(32)), routes.first[:-1]).view(INT)


@kernel
def appended(arcs: Ints, used: int, route: Ints) -> Ints:
    """Writes a route after the first `used` arcs, in a larger array if need be, and gives that array."""
    if used + len(route) > len(arcs):
        larger = np.empty(2 * (used + len(route)), INT)
        for at in range(min(used, len(arcs))):
            larger[at] = arcs[at]
        arcs = larger
    for hop in range(len(route)):
        arcs[used + hop] = route[hop]
    return arcs


@kernel
def noted(record: Ints, used: int, owner: int, route: Ints) -> tuple[Ints, int]:
    """Adds a demand's route to the first `used` entries of a record. Gives the record and its length."""
    record = appended(record, used + 1, route)
    record[used] = ~owner
    return record, used + 1 + len(route)
