"""The links' side of the level bound while it is tuned.

At best a link takes the same at every level, so one number stands for all its prices: its rent M_j. What
the fees of a level leave of the rent is charged for load. A point of the tuning holds ln λ for each demand,
then ln M for each link, and then the fees that are free to move.
"""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.jit import INDEX, Floats, Ints, entry
from pyqroute.search.bounds.levels.grid import Grid
from pyqroute.search.bounds.levels.pool import Multipliers
from pyqroute.search.bounds.levels.smooth import Choices
from pyqroute.search.lbfgs import History, descent_direction, dot, remember

# The preconditioner guesses each curvature as (cost² / temperature) times one of these.
_SLOPE_STIFFNESS = 3.0
_RENT_STIFFNESS = 0.2
_LEAST_CHANCE = 0.02  # is added to each chance there, since one that is 0 now may not stay so


class Rents(NamedTuple):
    """What the links' side needs besides the point.

    Attributes:
        free: The positions of the fees that may move, in `Multipliers.fees` read row by row.
        links, levels, temperatures: For each of those, its link, its level and its demand's temperature.
        softness: The share of a rent over which a price bends away from 0.
        rents, takes: For each link, M and about what it takes.
        charged: For each link and level, by how much the charge for load grows as the fees fall.
    """

    free: Ints
    links: Ints
    levels: Ints
    temperatures: Floats
    softness: float
    rents: Floats
    takes: Floats
    charged: Floats


@entry
def set_multipliers(grid: Grid, rents: Rents, point: Floats, multipliers: Multipliers) -> None:
    """Sets the multipliers that a point stands for, and what the links take."""
    demands, links = len(multipliers.demands), len(grid.counts)
    prices, loads, charged, softness = multipliers.prices, grid.loads, rents.charged, rents.softness
    fees = multipliers.fees.reshape(-1)
    for i in range(demands):
        multipliers.demands[i].slope = math.exp(point[i])
    for j in range(links):
        rents.rents[j] = math.exp(point[demands + j])
        for level in range(grid.counts[j]):
            charged[j, level] = 1.0
    for at in range(len(rents.free)):
        share = point[demands + links + at]
        fees[INDEX(rents.free[at])] = share * rents.rents[INDEX(rents.links[at])]
        charged[INDEX(rents.links[at]), INDEX(rents.levels[at])] -= share
    for j in range(links):
        rent = rents.rents[j]
        rents.takes[j] = rent * (1.0 + 0.25 * grid.step**2)  # with the bulge of a price that falls as 1 / σ
        for level in range(grid.counts[j]):
            left = charged[j, level]
            charged[j, level] = 1.0
            if left < 15.0 * softness:  # a soft max(left, 0), at the link's expense
                odds = math.exp(-abs(left) / softness)
                charged[j, level] = (1.0 if left > 0.0 else odds) / (1.0 + odds)
                raised = max(-left, 0.0) + softness * math.log1p(odds)
                rents.takes[j] += rent * raised
                left = max(left + raised, 0.0)
            prices[j, level] = rent * left / loads[j, max(level, 1)]
        prices[j, 0] += prices[j, 1]  # as high as it can be with no take above M on the way to level 1


@entry
def differentiate(
    grid: Grid,
    rents: Rents,
    multipliers: Multipliers,
    choices: Choices,
    gradient: Floats,
    scales: Floats,
) -> None:
    """The smooth bound's gradient at the point that was last set, and scales that precondition it."""
    demands, links = len(multipliers.demands), len(grid.counts)
    prices, loads, charged = multipliers.prices, grid.loads, rents.charged
    for i in range(demands):
        own, choice = multipliers.demands[i], choices.demands[i]
        gradient[i] = own.slope * (choice.assumed_noise - choice.noise)
        cost = own.slope * max(choice.assumed_noise, choice.noise)
        scales[i] = 1.0 / (
            0.5 * cost + _SLOPE_STIFFNESS * min(cost, own.stake) ** 2 / own.temperature + 1e-3 * own.stake
        )
    chances = np.empty(prices.shape)  # that a link is at a level, as the load put on it implies
    stiffnesses = np.empty(links)
    for j in range(links):
        paid = 0.0
        stiffnesses[j] = 0.0
        for level in range(grid.counts[j]):
            load = choices.loads[j, level] + (choices.loads[j, 0] if level == 1 else 0.0)
            chance = load / loads[j, max(level, 1)]
            chances[j, level] = 1.0 + charged[j, level] * (chance - 1.0)
            paid += prices[j, level] * choices.loads[j, level]
            stiffnesses[j] += choices.squares[j, level] * prices[j, level] ** 2
        gradient[demands + j] = rents.takes[j] - paid
    presence, fees = choices.presence.reshape(-1), multipliers.fees.reshape(-1)
    for at in range(len(rents.free)):
        place, link, fee_level = INDEX(rents.free[at]), INDEX(rents.links[at]), INDEX(rents.levels[at])
        rent = rents.rents[link]
        paid = presence[place] * fees[place]
        gradient[demands + link] -= paid
        stiffnesses[link] += paid * fees[place] / rents.temperatures[at]
        gradient[demands + links + at] = rent * (chances[link, fee_level] - presence[place])
        of_choice = (
            (presence[place] + chances[link, fee_level] + _LEAST_CHANCE) * rent / rents.temperatures[at]
        )
        of_price = (_LEAST_CHANCE + 1.0 - charged[link, fee_level]) / rents.softness
        scales[demands + links + at] = 1.0 / (rent * (of_choice + of_price))
    for j in range(links):
        scales[demands + j] = 1.0 / (
            rents.takes[j] + abs(gradient[demands + j]) + _RENT_STIFFNESS * stiffnesses[j]
        )


@entry
def next_direction(
    history: History,
    count: int,
    lows: Floats,
    highs: Floats,
    point: Floats,
    before: Floats,
    gradient: Floats,
    old_gradient: Floats,
    scales: Floats,
    direction: Floats,
) -> int:
    """Sets an L-BFGS direction that moves nothing pressed against its limit. Gives the new count.

    `count` is -1 before the first step.
    """
    count = remember(history, count, point, before, gradient, old_gradient) if count >= 0 else 0
    for k in range(len(point)):
        before[k] = point[k]
        old_gradient[k] = gradient[k]
    for k in range(len(point)):
        if point[k] <= lows[k] if gradient[k] > 0.0 else point[k] >= highs[k]:
            scales[k] = 0.0
            gradient[k] = 0.0
    descent_direction(history, count, gradient, scales, direction)
    for k in range(len(point)):
        if scales[k] == 0.0:
            direction[k] = 0.0
    return count


@entry
def move(
    lows: Floats,
    highs: Floats,
    before: Floats,
    direction: Floats,
    step: float,
    gradient: Floats,
    point: Floats,
) -> float:
    """Sets the point a step along the direction, within the limits. Gives the change to expect."""
    for k in range(len(point)):
        point[k] = min(max(before[k] + step * direction[k], lows[k]), highs[k])
    return dot(gradient, point) - dot(gradient, before)
