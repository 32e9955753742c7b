"""Moves that lose one by one, but gain together.

Where links carry many demands, the gain of a set of moves is nearly quadratic. Each move is tried alone,
which gives its own gain and how it shifts the links' prices and noises. Those shifts say what it does to the
gain of any other move. A tabu search over that table then tries thousands of sets at little cost.
"""

import math
from collections.abc import Generator

import numpy as np
from numpy.random import Generator as Random

from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import Floats
from pyqroute.search.local.best_response import round_of_responses
from pyqroute.search.local.merging import Flags, Move, links_used, moves_to, try_moves
from pyqroute.search.rates.routing import Routing, copy_routing, keep_better, new_routing, value_of

_STARTS, _MOST_MOVES = 32, 500
_LEAST_SPREAD, _MOST_SPREAD = 0.01, 0.4  # of the log prices under which moves are sought
_WORST_LOSS = 0.4  # of a move alone, in nats for each unit of mean weight
_TABU_STEPS, _SETS_TRIED = 300, 6


def move_jointly(graph: Graph, routing: Routing, random: Random) -> Generator[int, None, None]:
    """Makes the best set of moves that it finds in an evaluated routing. It yields the work that it does."""
    base, trial = new_routing(graph), new_routing(graph)
    copy_routing(routing, base)
    moves, starts = yield from _find_moves(graph, base, trial, random)
    gains, synergies = yield from _tabulate(graph, base, trial, moves)
    is_hopeful = gains > -math.inf
    if not is_hopeful.any():
        return
    table = gains[is_hopeful], synergies[is_hopeful][:, is_hopeful]
    for chosen in (yield from best_sets(*table, starts[:, is_hopeful], random))[:_SETS_TRIED]:
        made = [moves[k] for k in np.flatnonzero(is_hopeful)[chosen]]
        yield try_moves(graph, base, trial, made, value_of(routing))
        keep_better(trial, routing)


def best_sets(gains: Floats, synergies: Floats, starts: Flags, random: Random) -> Generator[int, None, Flags]:
    """The best sets that a tabu search meets, one for each row of `starts` but for repeats, the best first.

    A set is worth its members' gains plus the synergy of each pair of them. The empty set does not count.
    """
    rows, longest_ban = np.arange(len(starts)), 3 + min(len(gains) // 4, 20)
    margins = gains + np.einsum("rk,kl->rl", starts, synergies)
    worth, signs = (starts * (gains + margins)).sum(axis=1) / 2, 1.0 - 2 * starts
    best, best_worth, banned_until = starts.copy(), np.full(len(rows), -math.inf), np.zeros(starts.shape)
    for step in range(_TABU_STEPS):
        flips = np.where(banned_until > step, -math.inf, signs * margins).argmax(axis=1)
        sign = signs[rows, flips]
        worth += sign * margins[rows, flips]
        margins += sign[:, None] * synergies[flips]
        signs[rows, flips] = -sign
        banned_until[rows, flips] = step + 1 + random.integers(2, longest_ban, len(rows))
        is_better = (worth > best_worth) & (signs < 0).any(axis=1)
        best[is_better], best_worth[is_better] = signs[is_better] < 0, worth[is_better]
        yield 10_000 + starts.size
    return best[np.unique(-best_worth.round(9), return_index=True)[1]]


def _find_moves(
    graph: Graph, base: Routing, trial: Routing, random: Random
) -> Generator[int, None, tuple[list[Move], Flags]]:
    """The moves that demands make under randomly changed prices, and which of them came together."""
    used, links, together = links_used(base), len(graph.links), []
    moves: list[Move] = []
    numbers: dict[tuple[int, bytes], int] = {}
    for spread in np.geomspace(_LEAST_SPREAD, _MOST_SPREAD, _STARTS):
        copy_routing(base, trial)
        trial.traffic["first"] *= random.lognormal(0.0, spread, links)
        trial.traffic["first"][random.integers(links)] *= random.lognormal(0.0, 0.5)
        for _ in range(2):
            yield from round_of_responses(graph, trial, random)
        now_used, made = links_used(trial), []
        for i in np.flatnonzero((now_used != used).any(axis=1)).tolist():
            made.append(numbers.setdefault((i, now_used[i].tobytes()), len(moves)))
            if made[-1] == len(moves):
                moves += moves_to(trial, [i])
        together.append(made)
        if len(moves) >= _MOST_MOVES:
            break
    del moves[_MOST_MOVES:]
    return moves, np.array([np.isin(np.arange(len(moves)), made) for made in together])


def _tabulate(
    graph: Graph, base: Routing, trial: Routing, moves: list[Move]
) -> Generator[int, None, tuple[Floats, Floats]]:
    """Each move's gain alone, or minus infinity if it is hopeless; and what each pair gains beyond that."""
    too_low = value_of(base) - _WORST_LOSS * graph.total_weight / len(graph.demands)
    gains, shifts = np.full(len(moves), -math.inf), np.zeros((len(moves), 2 * len(graph.links)), np.float32)
    burdens = {}
    for k, move in enumerate(moves):
        yield try_moves(graph, base, trial, [move], too_low)
        if value_of(trial) > too_low:
            gains[k], shifts[k] = value_of(trial) - value_of(base), _prices(trial) - _prices(base)
            burden = _burden(trial, move.demand) - _burden(base, move.demand)
            burdens[k] = np.flatnonzero(burden), burden[burden != 0]
    synergies, demands = np.zeros((len(moves), len(moves))), np.array([move.demand for move in moves])
    for k, (places, burden) in burdens.items():
        synergies[k] = -(shifts[:, places] * burden).sum(axis=1)
    synergies[demands[:, None] == demands] = -1e3  # a demand takes one route
    np.fill_diagonal(synergies, 0.0)
    return gains, (synergies + synergies.T) / 2


def _prices(routing: Routing) -> Floats:
    """What a unit of load costs on each link, and then what a unit of slope does."""
    return np.concatenate([routing.traffic["crowd"] * routing.traffic["first"], routing.traffic["noise"]])


def _burden(routing: Routing, i: int) -> Floats:
    """The load that demand i puts on each link, and then its slope there."""
    flow, burden = routing.flows[i], np.zeros((2, len(routing.traffic)))
    hops = routing.routes[i, : flow["hops"]]
    burden[0, hops["link"]], burden[1, hops["link"]] = hops["share"] * flow["rate"], flow["slope"]
    return burden.ravel()
