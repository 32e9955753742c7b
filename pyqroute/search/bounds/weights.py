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
_LEAST_SHARE = 1e-40
_LONGEST_STEP = 1.0  # of the logarithm of a weight


class Weights(NamedTuple):
    """If B bounds Σ [b (ln x - C) + w F], then (B + offset) / scale bounds the objective.

    Attributes:
        of_worth, of_rate: w and b.
        shares: s under max-min; otherwise the demands' own weights a. The rest of w is for `min_utility`.
    """

    of_worth: Floats
    of_rate: Floats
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
    of_worth = shares + flows["next_least_price"]
    return _completed(
        graph, of_worth, np.maximum(of_worth - flows["next_cap_price"], _LEAST_RATE_WEIGHT * of_worth), shares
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
    of_worth = weights.of_worth * np.exp(
        np.clip(pace * (owed - log_utilities), -_LONGEST_STEP, _LONGEST_STEP)
    )
    capped = np.exp(np.clip(pace * (demands["log_max_rate"] - log_rates), -_LONGEST_STEP, _LONGEST_STEP))
    of_rate = np.where(demands["log_max_rate"] < math.inf, weights.of_rate * capped, math.inf)
    if graph.max_min:
        total = of_worth.sum()
        of_worth = np.maximum(of_worth / total, _LEAST_SHARE)
        of_rate /= total
        shares = of_worth * is_worst
    else:
        shares = demands["weight"]
        of_worth = np.clip(of_worth, shares, 1 / _LEAST_SHARE)
    return _completed(graph, of_worth, np.clip(of_rate, _LEAST_RATE_WEIGHT * of_worth, of_worth), shares)


def _completed(graph: Graph, of_worth: Floats, of_rate: Floats, shares: Floats) -> Weights:
    demands = graph.demands
    offset = 0.0
    if (is_capped := of_rate < of_worth).any():
        offset += float(((of_worth - of_rate)[is_capped] * demands["log_max_rate"][is_capped]).sum())
    if (is_held := of_worth > shares).any():
        offset -= float(((of_worth - shares)[is_held] * demands["log_min_utility"][is_held]).sum())
    if not graph.max_min:
        return Weights(of_worth, of_rate, shares, offset, 1.0)
    return Weights(
        of_worth, of_rate, shares, offset - float((shares * demands["log_norm"]).sum()), float(shares.sum())
    )
