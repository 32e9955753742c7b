"""A deflected subgradient step on the crowding bound's tolls."""

import math

from pyqroute.search.bounds.crowding.tolls import POOL_SCALE, Crowding, close_slot, default_toll, least_price
from pyqroute.search.graph.costs import load_noise
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import Record, entry, kernel

_INERTIA = 0.85  # the share of its direction that a step hands to the next
_POOL_DECAY = 0.04  # for each step: a pool is only a quick start, and the bound is tighter without
_BUSY = 10.0  # the value of a link whose pool decays half as fast


@kernel
def _move_pool(market: Record, length: float, has_room: bool) -> None:
    """A pool shrinks only while its link has room for the demands that will then want their own tolls."""
    market.pool_price *= math.exp(min(max(POOL_SCALE * length * market.pool_drift, -0.2), 0.2))
    if has_room:
        market.pool_price *= 1.0 - _POOL_DECAY / (1.0 + market.value / _BUSY)
    if market.pool_price**2 < 0.02 * market.value:
        market.pool_price = 0.0
    market.pool_drift *= _INERTIA


@entry
def move_tolls(graph: Graph, crowding: Crowding, first: int, end: int, length: float, to_mean: bool) -> None:
    """Moves the tolls of the links from `first` up to `end` by `length` times their drift.

    With `to_mean` they go on to their mean over the round. The bound is convex, and lower there than on
    the zigzag. A link with must-users alone needs no bargaining: each pays the price of its tangent.
    """
    tolls, drifts, sums, rates = crowding.tolls, crowding.drifts, crowding.toll_sums, crowding.rates
    trials, room, ceiling = rates.shape[1], crowding.slots.shape[1], crowding.ceiling
    for j in range(first, end):
        market, link = crowding.markets[j], graph.links[j]
        market.mean_load, market.mean_crowd = market.next_load, market.next_crowd
        if market.pool_price:
            _move_pool(market, length, room == len(graph.demands) or market.slots < 0.7 * room)
        kept, steepness = 1.0, link.stretch
        if not market.is_contested:
            kept, steepness = 0.0, load_noise(link, graph.segments, market.mean_load)[1]
        for at in range(market.slots - 1, -1, -1):
            slot, i, is_dear = crowding.slots[j, at], crowding.slots[j, at].demand, 0
            price = least_price(market, crowding.users[i], graph.share[i, j] * steepness, slot.must)
            for t in range(trials):
                least = price * rates[i, t]
                toll = max(kept * (max(tolls[j, at, t], least) + length * drifts[j, at, t]), least)
                tolls[j, at, t], drifts[j, at, t] = min(toll, ceiling), kept * _INERTIA * drifts[j, at, t]
                sums[j, at, t] += min(toll, ceiling)
                is_dear |= int(toll > least)
            slot.norm, slot.steps = kept * _INERTIA**2 * slot.norm, slot.steps + 1
            if to_mean:
                is_dear = 0
                for t in range(trials):
                    tolls[j, at, t] += kept * (sums[j, at, t] / slot.steps - tolls[j, at, t])
                    sums[j, at, t], default = 0.0, default_toll(price * rates[i, t], market.pool_price)
                    is_dear |= int(tolls[j, at, t] > 1.001 * default)
                slot.steps = 0
            if not (is_dear or slot.must or slot.usage > 0.02):
                close_slot(crowding, j, at)
