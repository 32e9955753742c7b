"""The tangent bound, for demands whose routes are all decided. Loads and noises are kept as logarithms."""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.audit.certificate.graph import Floats, Graph, Ints, Route, least_waiting_noise
from pyqroute.audit.certificate.worth import Weights, log_worth

_LOG_FULL = math.log1p(-1e-9)


class Tangent(NamedTuple):
    """A point, and multipliers. `log_times` has ln t for each hop, under the queued protocol only."""

    demands: Ints
    routes: list[Route]
    log_rates: Floats
    log_times: Floats
    weights: Weights
    shares: Floats
    floor_prices: Floats


def tangent_bound(graph: Graph, given: Tangent, reached: float) -> float:
    """L at the point, plus the most that its tangent gains within the box. Infinite if a load reaches 1.

    The box holds all rates that beat both L° and `reached`, so the bound is never below either.
    """
    count, v, weights = len(given.demands), given.log_rates, given.weights
    fixed, losses, hops = np.zeros(count), np.zeros(count), []
    for place, (i, route) in enumerate(zip(given.demands, given.routes, strict=True)):
        noise, loss, decay = graph.hop_terms(i, graph.tails[route[0]])
        fixed[place], losses[place] = noise[list(route)].sum(), loss[list(route)].sum()
        hops += [(place, link, decay[arc]) for arc in route for link in graph.spans[arc // 2]]
    users, links, decays = map(np.array, zip(*hops, strict=True))
    log_d, log_t = graph.link_log_d[links], given.log_times if graph.queued else np.zeros(len(hops))

    # A link's sum is its σ, or under the queued protocol its y. That starts from 1 if any user decays.
    parts = v[users] - log_d - log_t
    log_sums = np.where(np.bincount(links, decays, len(graph.link_log_d)) > 0, 0.0, -np.inf)
    np.logaddexp.at(log_sums, links, parts)
    log_loads = log_t + log_sums[links]
    if log_loads.max() >= _LOG_FULL:
        return math.inf
    loads = np.exp(np.maximum(log_loads, -600.0))
    stretch = -np.log1p(-loads) / loads  # e(σ) / σ
    log_load_noises, log_waiting_noises = log_loads + np.log(stretch), np.log(decays) - log_t
    log_m = np.full(count, -np.inf)
    np.logaddexp.at(log_m, users, np.logaddexp(log_load_noises, log_waiting_noises))

    rooms = graph.max_noise[given.demands] - fixed
    # Any edge below the measure's zero gives a valid bound. This is the one that the search uses.
    edges = rooms - 5e-7 * (rooms - np.bincount(users, least_waiting_noise(decays), count))
    worths, slopes, noiseless = _worths(graph, given.demands, fixed, rooms, edges, log_m)
    terms = [weights.b * (v - losses), weights.w * worths, given.floor_prices * (np.log(rooms) - log_m)]
    by_log_m = weights.w * slopes - given.floor_prices
    by_log_load = by_log_m[users] * np.exp(log_load_noises - log_m[users]) / ((1 - loads) * stretch)
    by_part = np.bincount(links, by_log_load)[links] * np.exp(parts - log_sums[links])
    by_rate = weights.b + np.bincount(users, by_part)
    by_time = by_log_load - by_part - by_log_m[users] * np.exp(log_waiting_noises - log_m[users])

    to_beat = max(weights.bound(float(np.sum(terms)), 0.0), reached)
    highest = np.full(count, np.inf)
    np.minimum.at(highest, users, log_d)
    best_alone = highest - losses + noiseless
    if graph.problem.objective == "max-min":
        depths = best_alone - np.log(graph.problem.weights)[given.demands] - to_beat
    else:
        depths = (given.shares @ best_alone - to_beat) / given.shares
    lowest = highest - np.maximum(depths, 0.0) * (1 + 1e-9) - 1e-9 * (1 + np.abs(best_alone))
    gains = [np.maximum(by_rate * (highest - v), by_rate * (lowest - v))]
    reach = np.abs(highest - v) + np.abs(lowest - v)
    if graph.queued:
        least_idle = min(1.0, decays[decays > 0].min(initial=np.inf) / graph.max_noise.max())
        shortest = lowest[users] - log_d + math.log(least_idle)
        gains.append(np.maximum(by_time * -log_t, by_time * (shortest - log_t)))
    # A slope is a difference of terms of about this size, and so is blurred by their rounding.
    steepness = np.abs(weights.b) + np.abs(by_log_m)
    steepness += np.bincount(users, np.abs(by_part) + np.abs(by_log_load)) / (1 - loads.max())
    size = np.abs(terms).sum() + steepness @ (1 + (np.abs(v) + np.abs(log_m) + reach) / 100)
    return max(to_beat, weights.bound(float(np.sum(terms) + np.concatenate(gains).sum()), float(size)))


def _worths(
    graph: Graph, demands: Ints, fixed: Floats, rooms: Floats, edges: Floats, log_m: Floats
) -> tuple[Floats, Floats, Floats]:
    """Each F and its slope by ln m, and F with no noise. Past the edge of its room F follows its tangent."""
    found = np.empty((3, len(demands)))
    for place, i in enumerate(demands):
        measure = graph.problem.resolved_measures[i]
        at_zero = graph.max_noise[i] == -measure.zero
        touch = min(
            log_m[place], math.log(min(edges[place], rooms[place] * (1 - 1e-15)) if at_zero else rooms[place])
        )
        t = np.logaddexp(np.log(fixed[place]), touch)
        (worth, noiseless), (slope, _) = log_worth(measure, np.array([t, -600.0]))
        slope *= math.exp(touch - t)
        found[:, place] = worth + slope * (log_m[place] - touch), slope, noiseless
    return found[0], found[1], found[2]
