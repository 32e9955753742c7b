"""The demands' side of the level bound over a pool, with soft choices, so that it has a gradient."""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.jit import FLOAT, INDEX, INT, Floats, Ints, Record, Records, entry, kernel, record, summing
from pyqroute.search.bounds.levels.costs import (
    best_between,
    hop_cost,
    least_level,
    own_load,
    waiting_noise_bound,
)
from pyqroute.search.bounds.levels.grid import Grid
from pyqroute.search.bounds.levels.pool import Multipliers, Pool
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.worth import intercept

CHOICE = record(
    value=FLOAT,  # Φ plus the soft V
    log_rate=FLOAT,  # the mean of ln x - C
    log_utility=FLOAT,  # the mean of ln U, with F replaced by its line
    noise=FLOAT,  # the mean noise that it meets
    assumed_noise=FLOAT,  # where its line touches F
)

_NEGLIGIBLE = 1e-5  # chance
_POWER = 256
_BARRED = 1e30
_HEADROOM = 2.0  # tuning passes over levels whose noise alone costs this many times the best level


class Choices(NamedTuple):
    """What the demands choose, on average. These are the derivatives of their side of the bound.

    Attributes:
        presence: The chance of each use at each level.
        loads, squares: For each link and level, the load that is put on it, and Σ load² / temperature.
    """

    demands: Records
    presence: Floats
    loads: Floats
    squares: Floats


@entry
def open_windows(graph: Graph, grid: Grid, multipliers: Multipliers, pool: Pool, tops: Ints) -> int:
    """Gives each leg the trial rates of its routes, and its levels' end in `tops`. Gives the widest."""
    legs, first, prices, fees = pool.legs, pool.routes.first, multipliers.prices, multipliers.fees
    widest = 0
    for leg in legs:
        leg.low = 1 << 40
        leg.high = -(1 << 40)
    for i in range(len(multipliers.demands)):
        own = multipliers.demands[i]
        low = 1 << 40
        high = -(1 << 40)
        for r in range(pool.first_option[i], pool.first_option[i + 1]):
            option = pool.options[r]
            if option.chance > 0.0:
                option.low = min(option.low, option.chosen_low)
                option.high = max(option.high, option.chosen_high)
            if option.low <= option.high:
                low = min(low, option.low)
                high = max(high, option.high)
                for h in range(first[r], first[r + 1]):
                    leg = legs[pool.hop_legs[h]]
                    leg.low = min(leg.low, option.low)
                    leg.high = max(leg.high, option.high)
        widest = max(widest, high - low + 1)
        for s in range(pool.first_leg[i], pool.first_leg[i + 1]):
            leg = legs[s]
            j = leg.link
            tops[s] = 0
            if leg.low <= leg.high:
                load = own_load(grid.step, leg.high, graph.links[j].log_d)
                cost = hop_cost(graph.queued, grid, prices, fees, own, j, leg.use, leg.decay, leg.high, load)
                dearest = min(own.room, (_HEADROOM * cost + 0.1 * own.stake) / own.slope)
                noise = 0.0
                while tops[s] < grid.counts[j] and noise <= dearest:
                    noise = grid.noises[j, tops[s]]
                    if graph.queued:
                        noise = waiting_noise_bound(leg.decay * noise)
                    tops[s] += 1
    return widest


class _Scratch(NamedTuple):
    """For one demand at a time. A cell is a leg at one of its trial rates.

    Attributes:
        odds: Of each level of each cell against the cell's best, one cell after another.
        first_cell: For each of the demand's legs, the number that its cell for trial rate 0 would have.
        values, parts: For each route and each of its intervals of rate, as `best_between` gives them.
    """

    cells: Records
    odds: Floats
    first_cell: Ints
    values: Floats
    parts: Floats
    costs: Floats


_CELL = record(
    leg=INDEX,
    load=FLOAT,
    bottom=INDEX,
    top=INDEX,
    first_odds=INDEX,
    total_odds=FLOAT,
    cost=FLOAT,
    chance=FLOAT,
)


@entry
def choose_softly(
    graph: Graph,
    grid: Grid,
    multipliers: Multipliers,
    pool: Pool,
    tops: Ints,
    widest: int,
    hop_cooling: float,
    choices: Choices,
    start: int,
    end: int,
) -> None:
    """The choices of the demands from `start` up to `end`. `loads` and `squares` are theirs alone."""
    legs = 0
    options = 0
    for i in range(start, end):
        legs = max(legs, pool.first_leg[i + 1] - pool.first_leg[i])
        options = max(options, pool.first_option[i + 1] - pool.first_option[i])
    scratch = _Scratch(
        np.empty(legs * widest, _CELL),
        np.empty(legs * widest * grid.loads.shape[1]),
        np.empty(legs, INT),
        np.empty((options, widest)),
        np.empty((options, widest)),
        np.empty(widest),
    )
    for j in range(len(grid.counts)):
        for level in range(grid.counts[j]):
            choices.loads[j, level] = 0.0
            choices.squares[j, level] = 0.0
    for i in range(start, end):
        own, choice = multipliers.demands[i], choices.demands[i]
        cells = _cost_cells(graph, grid, multipliers, pool, tops, i, own.temperature * hop_cooling, scratch)
        value = _choose_route(grid.step, pool, i, own, choice, scratch)
        _choose_levels(graph.queued, grid, multipliers, pool, i, cells, scratch, choices)
        height, choice.assumed_noise = intercept(
            graph.pieces, graph.demands[i], own.slope / own.worth_weight, 1e-6
        )
        choice.value = own.worth_weight * height + value
        choice.log_utility = choice.log_rate + height - own.slope / own.worth_weight * choice.noise


@summing
def _cost_cells(
    graph: Graph,
    grid: Grid,
    multipliers: Multipliers,
    pool: Pool,
    tops: Ints,
    i: int,
    temperature: float,
    scratch: _Scratch,
) -> int:
    """Sets each cell's soft least cost and the odds of its levels, and counts the cells."""
    noises, prices, fees = grid.noises, multipliers.prices, multipliers.fees
    cells, odds, queued = scratch.cells, scratch.odds, graph.queued
    slope = multipliers.demands[i].slope
    growth = math.exp(grid.step)
    cooling = 1.0 / (_POWER * temperature)
    count = 0
    used = INDEX(0)
    for s in range(pool.first_leg[i], pool.first_leg[i + 1]):
        leg = pool.legs[s]
        j, use, decay = INDEX(leg.link), INDEX(leg.use), leg.decay
        scratch.first_cell[s - pool.first_leg[i]] = count - leg.low
        load = own_load(grid.step, leg.low, graph.links[j].log_d)
        for trial in range(leg.low, leg.high + 1):
            cell = cells[count]
            cell.leg = s
            cell.load = load
            cell.bottom = bottom = INDEX(0 if queued else min(least_level(grid.lowest[j], trial), tops[s]))
            cell.top = top = INDEX(tops[s])
            cell.first_odds = used
            cell.chance = 0.0
            least = _BARRED
            relative_load = load / slope
            for level in range(bottom, top):
                if queued:
                    cost = slope * waiting_noise_bound(
                        decay * noises[j, level] + prices[j, level] * relative_load
                    )
                else:
                    cost = slope * noises[j, level] + prices[j, level] * load
                cost += fees[use, level]
                odds[used + level - bottom] = cost
                least = cost if cost < least else least
            for at in range(used, used + top - bottom):
                odds[at] -= least
            cell.cost = least
            used += top - bottom
            count += 1
            load *= growth
    for at in range(used):  # exp(-excess / temperature), nearly, in a form that has vector instructions
        base = 1.0 - odds[at] * cooling
        odds[at] = (base if base > 0.8 else 0.8) ** _POWER
    for number in range(count):
        cell = cells[number]
        total = 0.0
        for at in range(cell.first_odds, cell.first_odds + cell.top - cell.bottom):
            total += odds[at]
        cell.total_odds = total
        if total > 1.000001:
            cell.cost -= temperature * math.log(total)
    return count


@kernel
def _choose_route(step: float, pool: Pool, i: int, own: Record, choice: Record, scratch: _Scratch) -> float:
    """The soft best value of a route and a rate. It sets the chance of each route and of each cell."""
    options, first, hop_legs = pool.options, pool.routes.first, pool.hop_legs
    cells, _, first_cell, values, parts, costs = scratch
    first_option, first_leg = pool.first_option[i], pool.first_leg[i]
    count = pool.first_option[i + 1] - first_option
    best = -_BARRED
    for number in range(count):
        r = first_option + number
        option = options[r]
        width = option.high - option.low
        if width <= 0:
            continue
        for at in range(width + 1):
            costs[at] = own.slope * option.fixed_noise + own.rate_weight * option.loss
        for h in range(first[r], first[r + 1]):
            lowest = INDEX(first_cell[hop_legs[h] - first_leg] + option.low)
            for at in range(INDEX(width + 1)):
                costs[at] += cells[lowest + at].cost
        for at in range(width):
            value, parts[number, at] = best_between(
                own.rate_weight, step, option.low + at, costs[at], costs[at + 1]
            )
            values[number, at] = value
            best = max(best, value)
    total = 0.0
    for number in range(count):
        for at in range(options[first_option + number].high - options[first_option + number].low):
            excess = (best - values[number, at]) / own.temperature
            values[number, at] = math.exp(-excess) if excess < 16.0 else 0.0
            total += values[number, at]
    choice.log_rate = 0.0
    choice.noise = 0.0
    for number in range(count):
        r = first_option + number
        option = options[r]
        option.chance = 0.0
        option.chosen_low = option.high
        for at in range(option.high - option.low):
            chance = values[number, at] / total
            if chance > _NEGLIGIBLE:
                trial = option.low + at
                part = parts[number, at]
                option.chance += chance
                option.chosen_low = min(option.chosen_low, trial)
                option.chosen_high = trial + 1
                choice.log_rate += chance * ((trial + part) * step - option.loss)
                choice.noise += chance * option.fixed_noise
                for h in range(first[r], first[r + 1]):
                    cell = first_cell[hop_legs[h] - first_leg] + trial
                    cells[cell].chance += chance * (1.0 - part)
                    cells[cell + 1].chance += chance * part
    return best + own.temperature * math.log(total)


@summing
def _choose_levels(
    queued: bool,
    grid: Grid,
    multipliers: Multipliers,
    pool: Pool,
    i: int,
    count: int,
    scratch: _Scratch,
    choices: Choices,
) -> None:
    """Adds the demand's presence and load at each level, and the noise that it meets there."""
    noises, prices, cells, odds = grid.noises, multipliers.prices, scratch.cells, scratch.odds
    presence, loads, squares = choices.presence, choices.loads, choices.squares
    own = multipliers.demands[i]
    for s in range(pool.first_leg[i], pool.first_leg[i + 1]):
        for level in range(INDEX(presence.shape[1])):
            presence[INDEX(pool.legs[s].use), level] = 0.0
    coolness = 1.0 / own.temperature
    noise = 0.0
    for number in range(count):
        cell = cells[number]
        if cell.chance <= _NEGLIGIBLE:
            continue
        leg = pool.legs[cell.leg]
        j, use, decay = INDEX(leg.link), INDEX(leg.use), leg.decay
        scale = cell.chance / cell.total_odds
        load, first_odds, bottom = cell.load, cell.first_odds, cell.bottom
        for level in range(bottom, cell.top):
            chance = scale * odds[first_odds + level - bottom]
            if chance <= 0.01 * _NEGLIGIBLE:
                continue
            presence[use, level] += chance
            if queued:
                paid = prices[j, level] * load / own.slope
                square = decay * noises[j, level] + paid + 1e-300
                root = math.sqrt(square)
                steepness = 1.0 / root + 0.5 + (0.12 * root if root < 1.0 else 0.0)  # G'
                noise += chance * (waiting_noise_bound(square) - steepness * paid)
                used = load * steepness
            else:
                noise += chance * noises[j, level]
                used = load
            loads[j, level] += chance * used
            squares[j, level] += chance * used * used * coolness
    choices.demands[i].noise += noise
