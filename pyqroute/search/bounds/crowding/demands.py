"""A demand's side of the crowding bound: its best rate and route under the tolls."""

import math

import numpy as np

from pyqroute.search.bounds.crowding.tolls import NO_SLOT, Crowding, default_toll, least_price
from pyqroute.search.graph.costs import fixed_cost
from pyqroute.search.graph.decisions import BANNED, MUST
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.trial_paths import TRIALS, TrialPaths, new_trial_paths, spread, trace_trial
from pyqroute.search.jit import Floats, entry, kernel


@kernel
def weigh_links(graph: Graph, crowding: Crowding, i: int, paths: TrialPaths, must_cost: Floats) -> None:
    """Sets what each link costs demand i at each trial rate. Must-links are paid apart, in `must_cost`."""
    user, demand, weight, rates, tolls = (
        crowding.users[i],
        graph.demands[i],
        paths.weight,
        crowding.rates,
        crowding.tolls,
    )
    trials = len(must_cost)
    for t in range(trials):
        must_cost[t] = 0.0
    for j in range(len(graph.links)):
        decision, at, market = crowding.state[i, j], crowding.slot_of[i, j], crowding.markets[j]
        if decision == BANNED:
            weight[j, 0] = math.inf
            continue
        price = least_price(market, user, graph.share[i, j] * graph.links[j].stretch, decision == MUST)
        fixed, pool_price = fixed_cost(graph.links[j], demand, user.slope), market.pool_price
        if at != NO_SLOT:
            for t in range(trials):
                weight[j, t] = fixed + max(tolls[j, at, t], price * rates[i, t])
        elif pool_price:
            for t in range(trials):
                weight[j, t] = fixed + default_toll(price * rates[i, t], pool_price)
        else:
            for t in range(trials):
                weight[j, t] = fixed + price * rates[i, t]
        if decision == MUST:
            for t in range(trials):
                must_cost[t], weight[j, t] = must_cost[t] + weight[j, t], 0.0


@kernel
def best_rate(rates: Floats, i: int, weight: float, cost: Floats) -> tuple[float, float, int]:
    """No less than the most of weight · ln rate - cost; that rate; and the first trial rate at or above it.

    `cost` is the least at each trial rate. Between two, each toll is a straight line, so the least cost
    lies above its chord.
    """
    if math.isnan(cost[0] + cost[-1]):  # must not pass for a demand with no route
        return math.inf, rates[i, 1], 1
    best, best_rate, best_trial = -math.inf, rates[i, 1], 1
    for t in range(1, TRIALS if cost[0] < math.inf else 0):
        low, high = rates[i, t - 1], rates[i, t]
        rise = cost[t] - cost[t - 1]
        if rise * low > weight * (high - low):
            continue  # best at its lower end, which the interval before has tried
        rate = weight * (high - low) / rise if rise * high > weight * (high - low) else high
        if (
            rate == high
            and t + 1 < TRIALS
            and (cost[t + 1] - cost[t]) * high <= weight * (rates[i, t + 1] - high)
        ):
            continue  # still rising in the next interval
        value = weight * math.log(rate) - cost[t - 1] - rise * (rate - low) / (high - low)
        if value > best:
            best, best_rate, best_trial = value, rate, t
    return best, best_rate, best_trial


@entry
def choose_routes(graph: Graph, crowding: Crowding, first: int, end: int, step: int) -> None:
    """Lets the demands from `first` up to `end` choose. It writes only what is theirs."""
    paths, cost, rates = new_trial_paths(graph), np.empty(TRIALS), crowding.rates
    for i in range(first, end):
        user, demand = crowding.users[i], graph.demands[i]
        weigh_links(graph, crowding, i, paths, cost)
        spread(graph, paths, demand.target, demand.source)
        for t in range(TRIALS):
            cost[t] += paths.distance[demand.source, t]
        value, user.rate, trial = best_rate(rates, i, demand.weight, cost)
        # The two trial rates around its rate take turns, in the right proportion.
        dither = (step * 0.6180339887 + i * 0.7548776662) % 1.0
        trial -= int(user.rate < rates[i, trial - 1] + dither * (rates[i, trial] - rates[i, trial - 1]))
        user.value, user.trial = user.height + value, trial
        user.hops = trace_trial(graph, paths, demand, trial) if abs(value) < math.inf else 0
        for s in range(user.hops):
            crowding.routes[i, s] = paths.route[s]
