"""Iterated local search: perturb a routing, descend, and accept the result as simulated annealing would."""

import numpy as np

from pyqroute.jit import Flags, Ints
from pyqroute.search.local.moves import Mover, Moves
from pyqroute.search.rates.routing import Routing


def anneal(
    mover: Mover, routing: Routing, temperature: float, work: int, stats=None
) -> tuple[Routing, Routing]:
    """Tries perturbations until it has done so much work. Gives the best routing, and the one it ends on."""
    best, random = routing, mover.random
    end = mover.work + work
    kinds = [_shift_one, _evict, _reprice, _gather]
    while mover.work < end:
        k = random.choice(4, p=(0.6, 0.25, 0.05, 0.1))
        w0 = mover.work
        moves = kinds[k](mover, routing)
        if len(moves.demands):
            enough = routing.merit - random.exponential(temperature)
            trial = mover.after(routing, moves, enough)
            for _ in range(mover.parameters.repairs if k else 0):
                turns = _neighbours(mover, routing, trial)
                moves = mover.responses(trial, turns[~np.isin(turns, moves.demands)] if _ == 0 else turns)
                if not len(moves.demands):
                    break
                repaired = mover.after(trial, moves, enough)
                gain = repaired.merit - trial.merit
                if gain > 0:
                    trial = repaired
                if trial.merit + 3 * gain < enough:
                    break
            if trial.merit > enough:
                if stats is not None:
                    stats[k, 0] += max(trial.merit - routing.merit, 0)
                    stats[k, 2] += 1
                routing = trial
                best = max(best, trial, key=lambda each: each.merit)
        if stats is not None:
            stats[k, 1] += mover.work - w0
            stats[k, 3] += 1
    return best, routing


def _users(routing: Routing, links: Flags) -> Ints:
    return np.flatnonzero(np.logical_or.reduceat(links[routing.hops["link"]], routing.routes.first[:-1]))


def _neighbours(mover: Mover, before: Routing, after: Routing) -> Ints:
    """Some of the demands that use links whose load has changed, in random order."""
    graph = mover.graph
    size = len(graph.links)
    changed = np.bincount(before.hops["link"], minlength=size) != np.bincount(
        after.hops["link"], minlength=size
    )
    return mover.random.permutation(_users(after, changed))[: mover.parameters.most_neighbours]


def _shift_one(mover: Mover, routing: Routing) -> Moves:
    random = mover.random
    turns = random.permutation(len(routing.flows))[:8]
    factors = random.lognormal(0.0, random.uniform(0, 0.4), len(mover.graph.links))
    moves = mover.responses(routing, turns, factors, least_gain=-0.15)
    return moves.only(np.arange(min(len(moves.demands), 1)))


def _evict(mover: Mover, routing: Routing) -> Moves:
    random = mover.random
    factors = np.ones(len(mover.graph.links))
    factors[random.choice(routing.hops["link"])] = random.lognormal(1.5, 1.0) + 1
    users = _users(routing, factors > 1)
    slopes = routing.flows["slope"][users]
    cut = random.choice(slopes)
    users = users[[slopes >= cut, slopes <= cut, slopes > -1][random.integers(3)]]
    return mover.responses(routing, random.permutation(users), factors)


def _reprice(mover: Mover, routing: Routing) -> Moves:
    random, links = mover.random, len(mover.graph.links)
    factors, count = np.ones(links), random.choice([1, 1, 3, 8])
    factors[random.integers(links, size=count)] = random.lognormal(-0.5, 1.2, count)
    return mover.responses(routing, random.permutation(len(routing.flows)), factors)


def _gather(mover: Mover, routing: Routing) -> Moves:
    random, links = mover.random, len(mover.graph.links)
    i = random.integers(len(routing.flows))
    first, arcs = routing.routes
    factors = np.ones(links)
    factors[arcs[first[i] : first[i + 1]] // 2] = random.uniform(0.2, 0.9)
    slopes = routing.flows["slope"]
    alike = np.flatnonzero((slopes <= 2 * slopes[i]) & (2 * slopes >= slopes[i]))
    return mover.responses(routing, random.permutation(alike), factors)
