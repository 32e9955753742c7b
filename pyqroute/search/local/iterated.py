"""Iterated local search: perturb a routing, repair it, and accept it as simulated annealing would."""

import numpy as np

from pyqroute.jit import Flags, Ints
from pyqroute.search.local.moves import Mover, Moves
from pyqroute.search.rates.routing import Routing

_TURNS = 200  # in which a single move is sought


def anneal(mover: Mover, routing: Routing, temperature: float, work: int) -> tuple[Routing, Routing]:
    """Tries perturbations until it has done so much work. Gives the best routing, and the one it ends on.

    `temperature` is the mean loss that is accepted, for each unit of mean weight.
    """
    best, random, parameters = routing, mover.random, mover.parameters
    end = mover.work + work
    while mover.work < end:
        enough = routing.merit - random.exponential(temperature) * mover.mean_weight
        if random.random() < parameters.group_moves:
            trial = _repaired(
                mover, routing, (_evict, _gather, _reprice)[random.integers(3)](mover, routing), enough
            )
        else:
            trial = _drift(mover, routing, temperature, enough)
        if trial.merit > enough:
            routing = trial
            best = max(best, trial, key=lambda each: each.merit)
    return best, routing


def _drift(mover: Mover, routing: Routing, temperature: float, enough: float) -> Routing:
    """One daring move; or where demands are many, some that each look safe."""
    random, parameters, count = mover.random, mover.parameters, len(routing.flows)
    most_moves = round(max(count / parameters.demands_for_a_move, 1.0) ** max(random.uniform(-1.0, 1.0), 0.0))
    if most_moves == 1:
        turns = random.integers(count, size=_TURNS)
        moves = mover.responses(
            routing, turns, temperature=temperature + parameters.doubt, is_daring=True, most_moves=1
        )
    else:
        moves = mover.responses(
            routing, random.permutation(count), temperature=temperature / most_moves, most_moves=most_moves
        )
    return mover.after(routing, moves, enough) if len(moves.demands) else routing


def _repaired(mover: Mover, routing: Routing, moves: Moves, enough: float) -> Routing:
    """The routing after these moves, and after their neighbours have responded."""
    if not len(moves.demands):
        return routing
    trial = mover.after(routing, moves)
    turns = np.setdiff1d(_neighbours(routing, trial), moves.demands)
    for _ in range(mover.parameters.repairs):
        moves = mover.responses(trial, mover.random.permutation(turns))
        if len(moves.demands):
            repaired = mover.after(trial, moves, trial.merit)
            gain = repaired.merit - trial.merit
            trial = repaired if gain > 0 else trial
            if trial.merit + 3 * abs(gain) < enough:
                break
        turns = _neighbours(routing, trial)
    return trial


def _users(routing: Routing, links: Flags) -> Ints:
    return np.flatnonzero(np.logical_or.reduceat(links[routing.hops["link"]], routing.routes.first[:-1]))


def _neighbours(before: Routing, after: Routing) -> Ints:
    """The demands that use links whose count of users has changed."""
    counts = [
        np.bincount(routing.hops["link"], minlength=len(routing.traffic)) for routing in (before, after)
    ]
    return _users(after, counts[0] != counts[1])


def _evict(mover: Mover, routing: Routing) -> Moves:
    """Makes a link dear for its users: for the steep ones, for the others, or for all."""
    random = mover.random
    factors = np.ones(len(routing.traffic))
    factors[random.choice(routing.hops["link"])] += random.lognormal(1.0, 1.5)
    users = _users(routing, factors > 1)
    slopes = routing.flows["slope"][users]
    middle = random.choice(slopes)
    users = users[(slopes >= middle, slopes <= middle, slopes >= 0)[random.integers(3)]]
    return mover.responses(routing, random.permutation(users), factors=factors)


def _reprice(mover: Mover, routing: Routing) -> Moves:
    """Changes the cost of a few links for everyone, which moves groups between bottlenecks."""
    random, links = mover.random, len(routing.traffic)
    factors, count = np.ones(links), random.choice([1, 1, 3, 8])
    factors[random.integers(links, size=count)] = random.lognormal(-0.5, 1.5, count)
    return mover.responses(routing, random.permutation(len(routing.flows)), factors=factors)


def _gather(mover: Mover, routing: Routing) -> Moves:
    """Makes one demand's links cheap for those with a like slope. Strict ones gain by sharing links."""
    random, (first, arcs) = mover.random, routing.routes
    i = random.integers(len(routing.flows))
    factors = np.ones(len(routing.traffic))
    factors[arcs[first[i] : first[i + 1]] // 2] = random.uniform(0.2, 0.9)
    slopes = routing.flows["slope"]
    alike = np.flatnonzero((slopes <= 2 * slopes[i]) & (2 * slopes >= slopes[i]))
    return mover.responses(routing, random.permutation(alike), factors=factors)
