"""Tuning the prices of open sites, so that the bound of `reach.py` comes down."""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.study.plan.effort import Budget
from pyqroute.study.plan.reach import Array, Indices, Market

_PATIENCE = 6  # rounds without a better bound before the step is halved
_SHARE_STEP = 0.25


class Purse(NamedTuple):
    """What the free sites cost, and how many of them and how much money the allowance has left."""

    costs: Array
    most: int
    money: float

    def best_buy(self, takings: Array) -> Array:
        """How much of each site to buy. No choice within the allowance takes in more."""
        by_count, by_money = np.zeros((2, len(takings)))
        by_count[np.argsort(-takings, kind="stable")[: self.most]] = 1
        if self.money == math.inf:
            return np.asarray(by_count)
        costs = np.maximum(self.costs, 1e-300)
        order = np.argsort(costs / np.maximum(takings, 1e-9), kind="stable")
        spent = np.cumsum(costs[order]) - costs[order]
        by_money[order] = np.clip(self.money - spent, 0, costs[order]) / costs[order]
        by_money[takings < 1e-9] = 1  # their order is not exact, and they hardly count
        return np.asarray(min(by_count, by_money, key=lambda bought: float(bought @ takings)))


class Aim(NamedTuple):
    """The sum of `weights` × (log utility - `offsets`) over the demands at `rows` of the market.

    With `least`, the weights add up to 1. They are tuned too, and the sum bounds the least term.
    """

    rows: Indices
    weights: Array
    offsets: Array
    least: bool


class Tuned(NamedTuple):
    """The least bound found, with the prices and weights that gave it, and what each site then takes in."""

    bound: float
    prices: Array
    weights: Array
    takings: Array


def tuned(
    market: Market, purse: Purse, aim: Aim, prices: Array, target: float, rounds: int, budget: Budget
) -> Tuned:
    """Takes subgradient steps from `prices`, until the bound is down to `target` or the rounds are over."""
    weights, noises, step, stale = aim.weights, market.least_noises, 1.0, 0
    best = Tuned(math.inf, prices, weights, np.zeros(prices.shape[1]))
    for _ in range(rounds):
        if not budget.left_s:
            break
        answers = market.answers(prices, noises)
        noises, swaps, paid = answers.noises, answers.swaps[aim.rows], prices[aim.rows]
        takings = weights @ paid
        bought = purse.best_buy(takings)
        terms = answers.values[aim.rows] - aim.offsets + paid @ bought
        bound = float(weights @ terms)
        stale = 0 if bound < best.bound else stale + 1
        if not stale:
            best = Tuned(bound, prices, weights, takings + 1e-9 * weights @ swaps)
        elif stale % _PATIENCE == 0:
            step /= 2
        excess = np.where((paid > 0) | (swaps > 0), swaps - bought, 0.0)
        size = float(weights @ (excess**2).sum(axis=1))
        if bound <= target or not (size or aim.least):
            break
        prices = prices.copy()
        prices[aim.rows] = np.maximum(paid + min(step * (bound - target) / max(size, 1e-9), 2.0) * excess, 0)
        if aim.least:
            weights = weights * np.exp(-step * _SHARE_STEP * np.minimum(terms - terms.min(), 8)) + 1e-6
            weights /= weights.sum()
    return best
