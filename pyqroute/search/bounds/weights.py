"""Turns any objective and terms into a weighted log utility, which is what every bound works on."""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.jit import Floats
from pyqroute.search.graph.graph import Graph
from pyqroute.search.rates.routing import Routing

ROUNDING = 1e-13
"""What a bound adds for each unit of its terms' sizes, which covers their rounding errors."""

_LEAST_RATE_WEIGHT = 1e-9  # of w
_LEAST_SHARE = 1e-12
_LONGEST_STEP = 1.0  # of the logarithm of a weight


class Weights(NamedTuple):
    """If B bounds Σ [b (ln x - C) + w F], then (B + offset) / scale bounds the objective.

    Attributes:
        worth_weights, rate_weights: w and b.
        shares: s under max-min; otherwise the demands' own weights a. The rest of w is for `min_utility`.
    """

    worth_weights: Floats
    rate_weights: Floats
    shares: Floats
    offset: float
    scale: float


def plain_weights(graph: Graph, routing: Routing) -> Weights:
    """Those that leave caps and least utilities aside."""
    shares = graph.demands["weight"] + routing.flows["next_share"]
    return _completed(graph, shares, shares, shares)


def weights_of(graph: Graph, routing: Routing) -> Weights:
    """Those at which this routing's rates are the best."""
    flows = routing.flows
    shares = graph.demands["weight"] + flows["next_share"]
    worth_weights = shares + flows["next_least_price"]
    return _completed(
        graph,
        worth_weights,
        np.maximum(worth_weights - flows["next_cap_price"], _LEAST_RATE_WEIGHT * worth_weights),
        shares,
    )


def rebalanced(
    graph: Graph, weights: Weights, log_rates: Floats, log_utilities: Floats, pace: float
) -> Weights:
    """A step towards the best weights: a demand that gets more than it is owed weighs less.

    A demand's rate grows at most in proportion to its weight, so a pace of up to 1 does not overshoot.
    """
    demands = graph.demands
    owed = demands["log_min_utility"]
    if graph.max_min:
        norms = demands["log_norm"]
        level = max((weights.shares * (log_utilities - norms)).sum() / weights.scale, (owed - norms).min())
        is_worst = owed - norms <= level
        owed = np.where(is_worst, level + norms, owed)
    worth_weights = weights.worth_weights * np.exp(
        np.clip(pace * (owed - log_utilities), -_LONGEST_STEP, _LONGEST_STEP)
    )
    capped = np.exp(np.clip(pace * (demands["log_max_rate"] - log_rates), -_LONGEST_STEP, _LONGEST_STEP))
    rate_weights = np.where(demands["log_max_rate"] < math.inf, weights.rate_weights * capped, math.inf)
    if graph.max_min:
        total = worth_weights.sum()
        worth_weights = np.maximum(worth_weights / total, _LEAST_SHARE)
        rate_weights /= total
        shares = worth_weights * is_worst
    else:
        shares = demands["weight"]
        worth_weights = np.clip(worth_weights, shares, 1 / _LEAST_SHARE)
    return _completed(
        graph, worth_weights, np.clip(rate_weights, _LEAST_RATE_WEIGHT * worth_weights, worth_weights), shares
    )


def _completed(graph: Graph, worth_weights: Floats, rate_weights: Floats, shares: Floats) -> Weights:
    demands = graph.demands
    offset = 0.0
    if (is_capped := rate_weights < worth_weights).any():
        offset += float(
            ((worth_weights - rate_weights)[is_capped] * demands["log_max_rate"][is_capped]).sum()
        )
    if (is_held := worth_weights > shares).any():
        offset -= float(((worth_weights - shares)[is_held] * demands["log_min_utility"][is_held]).sum())
    if not graph.max_min:
        return Weights(worth_weights, rate_weights, shares, offset, 1.0)
    return Weights(
        worth_weights,
        rate_weights,
        shares,
        offset - float((shares * demands["log_norm"]).sum()),
        float(shares.sum()),
    )
