"""The level bound at given multipliers, worked out exactly, and what it says of each route."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from pyqroute.jit import INT, Flags, Floats, Ints
from pyqroute.search.bounds.levels.grid import Grid
from pyqroute.search.bounds.levels.pool import Multipliers, Pool
from pyqroute.search.bounds.levels.pricing import (
    fastest_trial,
    intercepts,
    link_takes,
    price_graph,
    price_pool,
    tabulate_costs,
)
from pyqroute.search.bounds.weights import ROUNDING, Weights
from pyqroute.search.graph.dijkstra import new_paths
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.lightest import lightest_routes
from pyqroute.search.graph.listing import Budgets, listed_routes
from pyqroute.search.graph.routes import Options, from_record, gathered
from pyqroute.search.team import Team

FEE_UNIT = 1e-4
"""A proof's fees are whole multiples of this times their demand's w, so that they are short to write down."""

_TASK_LINKS = 20_000  # demands × links in one task
_TASK_STEPS = 2_000


class Proof(NamedTuple):
    """Multipliers, and the bound that they give.

    Attributes:
        values: V_i, each demand's subproblem.
    """

    bound: float
    grid: Grid
    weights: Weights
    rents: Floats
    multipliers: Multipliers
    values: Floats


def prices_from_rents(grid: Grid, rents: Floats, collected: Floats | float) -> Floats:
    """p_jℓ: what the fees of a level leave of the link's rent is charged for load."""
    prices = np.maximum(rents[:, None] - collected, 0.0) / np.maximum(grid.loads, grid.loads[:, 1:2])
    prices[:, 0] += prices[:, 1]
    return prices


def rooms(graph: Graph) -> Floats:
    """The most noise that each demand can bear from load; under the queued protocol, from anything."""
    if graph.queued or not (graph.links["fixed_noise"].any() or graph.arcs["swap_noise"].any()):
        return graph.demands["max_noise"]
    return graph.demands["max_noise"] - lightest_routes(graph, None, noise=1.0).weights * (1 - ROUNDING)


def price_routes(
    graph: Graph,
    grid: Grid,
    multipliers: Multipliers,
    pool: Pool,
    trials: Ints,
    depth: float,
    margin: float,
    team: Team,
) -> Floats:
    """Runs `price_pool` for all demands, and gives the best value of each."""
    task = partial(price_pool, graph, grid, multipliers, pool, trials, depth, margin)
    team.split(task, len(trials), len(pool.legs) // _TASK_STEPS)
    return np.maximum.reduceat(pool.options["value"], pool.first_option[:-1])


def find_routes(
    graph: Graph,
    grid: Grid,
    multipliers: Multipliers,
    demands: Ints,
    values: Floats,
    trials: Ints,
    exactly: bool,
    team: Team,
) -> Options:
    """Runs `price_graph` for these demands."""

    def task(some: Ints) -> Ints:
        return price_graph(graph, grid, multipliers, new_paths(graph), some, values, trials, exactly)

    pieces = min(1 + len(demands) * len(graph.links) // _TASK_LINKS, max(len(demands), 1))
    return from_record(
        np.concatenate(team.run([partial(task, some) for some in np.array_split(demands, pieces)]))
    )


def prove(
    graph: Graph,
    grid: Grid,
    weights: Weights,
    rents: Floats,
    tuned: Multipliers,
    pool: Pool,
    trials: Ints,
    listed: Flags,
    team: Team,
) -> tuple[Proof, Options]:
    """The bound at about these multipliers, and good routes that were met on the way.

    `listed` says for each demand whether the pool holds all its routes.
    """
    users, used = np.divmod(tuned.uses, len(rents))
    units = np.append(FEE_UNIT * weights.worth_weights[users], 1.0)[:, None]
    fees = np.rint(np.maximum(tuned.fees, 0.0) / units) * units
    fees[-1] = 0.0
    collected = np.zeros(grid.loads.shape)
    np.add.at(collected, used, fees[:-1])
    prices = prices_from_rents(grid, rents, collected)
    multipliers = Multipliers(tuned.demands.copy(), prices, tuned.uses, fees)

    values = price_routes(graph, grid, multipliers, pool, trials, 0.0, 0.0, team)
    found = find_routes(graph, grid, multipliers, np.flatnonzero(~listed), values, trials, True, team)
    phis = np.empty(len(values))
    intercepts(graph, multipliers, phis)
    terms = np.concatenate([link_takes(grid, prices, collected), phis, values, [weights.offset]])
    bound = float(terms.sum() + ROUNDING * np.abs(terms).sum()) / weights.scale
    return Proof(
        math.inf if math.isnan(bound) else bound, grid, weights, rents.copy(), multipliers, values
    ), found


def routes_within(
    graph: Graph, proof: Proof, i: int, trial: int, depth: float, most: int
) -> tuple[Options, bool]:
    """Up to `most` routes of demand i, and whether they include all whose V lies within `depth` of its best.

    `trial` is about its best trial rate. Each trial rate near it gives a budget. One more stands for all
    lower rates, and the last for all higher ones.
    """
    grid, multipliers, paths = proof.grid, proof.multipliers, new_paths(graph)
    b, needed = proof.weights.rate_weights[i], proof.values[i] - depth
    origins = graph.demands["source"][i], graph.demands["target"][i]
    lowest = max(trial - math.ceil((2 + min(depth / b, 20.0)) / grid.step), grid.slowest)
    fastest = fastest_trial(graph, grid.step, i)
    parts = [from_record(np.empty(0, INT))]
    for side in range(graph.demands["origins"][i]):
        columns = []
        at, reach = (
            grid.slowest - 1,
            lowest,
        )  # the costs at `at` are no more than those of any rate up to `reach`
        while True:
            costs, remaining = np.empty(len(graph.arcs)), np.empty(len(graph.first_out))
            tabulate_costs(graph, grid, multipliers, paths, i, side, at, costs, remaining)
            if at > trial + 4 / grid.step:
                reach = fastest
            # Between two trial rates, ln x lies at most step² / 8 above its chord.
            limit = b * (reach * grid.step + grid.step**2 / 8) - needed
            if remaining[origins[side]] < limit:
                columns.append((costs, remaining, limit))
            if reach >= fastest or remaining[origins[side]] >= b * (fastest + 1) * grid.step - needed:
                break
            at = reach = max(at + 1, lowest)
        if columns:
            budgets = Budgets(
                *(np.ascontiguousarray(np.transpose(part)) for part in zip(*columns, strict=True))
            )
            part, is_whole = listed_routes(graph, range(i, i + 1), range(side, side + 1), budgets, most)
            if not is_whole:
                return part, False
            parts.append(part)
    return gathered(parts), True
