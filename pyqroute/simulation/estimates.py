"""Turns the tallies of a run into figures for each demand."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyqroute.jit import Floats
from pyqroute.model.problem import Problem
from pyqroute.model.solution import Solution
from pyqroute.simulation.batches import WARM_UP, Mean, counted_batches, mean_of, with_error
from pyqroute.simulation.kernels.state import BATCHES, LATENCY, NOISE, PAIRS, SHORTFALL, WAITING_NOISE, State
from pyqroute.simulation.limits import Limits
from pyqroute.simulation.result import ENOUGH_PAIRS
from pyqroute.simulation.schedule import Schedule

_FULL = 1 - 1e-9
_DRIFT = 0.6  # a correlation that independent batches reach less than once in 100,000 times
_MEMORY_SHARE = 0.99


def figures(solution: Solution, schedule: Schedule, limits: Limits, state: State) -> dict[str, Any]:
    """The measured fields of a `Simulation`."""
    problem = solution.problem
    order = np.argsort(state.demands["position"])
    demands = state.demands[order]
    clocks = state.clocks[demands["clock"]]
    unit_s = clocks["unit_s"]
    counted, lengths = counted_batches(clocks["now"], clocks["batch_length"], BATCHES)
    pairs = state.tallies[order, :, PAIRS] * counted
    shortfall, noise, waiting, latency = (
        mean_of(state.tallies[order, :, kind] * counted, pairs)
        for kind in (SHORTFALL, NOISE, WAITING_NOISE, LATENCY)
    )
    if problem.protocol == "simultaneous":
        waiting = _off_the_mean_state(waiting, noise, shortfall)
    rate = mean_of(pairs, lengths * unit_s[:, None])
    batches = counted.sum(axis=1)
    utility = _utilities(problem, rate, shortfall, batches)

    full = _full_links(solution, schedule, limits)
    unbounded = np.array([any(hop.link in full for hop in route) for route in schedule.routes])
    too_few = demands["delivered"] < ENOUGH_PAIRS
    drifting = (latency.correlation > _DRIFT) | (latency.value > clocks["batch_length"])
    # A queue forgets its past only when it empties.
    longest_busy = np.maximum.reduceat(
        state.links["longest_busy"][state.hops["link"]], state.demands["first_hop"]
    )
    drifting |= longest_busy[order] > WARM_UP * clocks["now"]
    with np.errstate(divide="ignore", invalid="ignore"):
        # A queue that has not settled keeps back pairs, and batches do not show that. Nor do they show that a
        # demand with no pair might have had one.
        unseen = np.maximum(demands["under_way"], pairs.sum(axis=1) == 0) / (clocks["now"] * unit_s)
        doubt = np.nan_to_num(utility.value / rate.value) * unseen
    utility = utility._replace(error=np.hypot(utility.error, doubt))
    return {
        "pairs": _plain(demands["delivered"]),
        "durations_s": _plain(clocks["now"] * unit_s),
        "rates": _plain(rate.value),
        "rate_errors": _plain(np.hypot(rate.error, unseen)),
        "fidelities": _plain(1 - 0.75 * shortfall.value),
        "fidelity_errors": _plain(0.75 * shortfall.error),
        "utilities": _plain(utility.value),
        "utility_errors": _plain(utility.error),
        "log_werners": _plain(-noise.value),
        "log_werner_errors": _plain(noise.error),
        "waiting_noises": _plain(waiting.value),
        "waiting_noise_errors": _plain(waiting.error),
        "latencies_s": _plain(np.where(unbounded, np.inf, latency.value * unit_s)),
        "latency_errors_s": _plain(np.where(unbounded, np.nan, latency.error * unit_s)),
        "waits_s": _waits_s(schedule, state, order, full),
        "failed": _plain(demands["failed"]),
        "expired": _plain(demands["expired"]),
        "turned_away": _plain(demands["turned_away"]),
        "memories": _memories(problem, schedule, limits, state, full)
        if problem.protocol == "queued"
        else None,
        "too_few": _plain(np.flatnonzero(too_few)),
        "unbounded": _plain(np.flatnonzero(unbounded)),
        "unsettled": _plain(np.flatnonzero(drifting & ~unbounded & ~too_few)),
        **_totals(problem, utility, doubt, demands["clock"], batches),
    }


def _off_the_mean_state(waiting: Mean, noise: Mean, shortfall: Mean) -> Mean:
    """What waiting takes off ln(mean u), where `waiting` is what it takes off the mean of ln u."""
    with np.errstate(divide="ignore", invalid="ignore"):
        value = -np.log1p(-shortfall.value) - (noise.value - waiting.value)
        error = shortfall.error / (1 - shortfall.value)
    waits = waiting.value > 0
    return waiting._replace(
        value=np.where(waits, value, waiting.value), error=np.where(waits, error, waiting.error)
    )


def _utilities(problem: Problem, rate: Mean, shortfall: Mean, batches: NDArray[np.int64]) -> Mean:
    """Rate × measure, of the mean state. The measure's slope is taken over one error either way."""
    worths, slopes = [], []
    for measure, mean, error in zip(problem.resolved_measures, shortfall.value, shortfall.error, strict=True):
        step = error if error > 0 else 0.0
        points = np.clip([mean - step, mean, mean + step], 0, 1 - 1e-15)
        high, worth, low = (math.exp(measure.log_worth(math.log1p(-at))) if at >= 0 else at for at in points)
        worths.append(worth)
        slopes.append((low - high) / (points[2] - points[0]) if points[2] > points[0] else 0.0)
    pulls = np.array(worths)[:, None] * rate.pulls + (rate.value * slopes)[:, None] * shortfall.pulls
    return with_error(rate.value * worths, pulls, batches)


def _totals(
    problem: Problem, utility: Mean, doubt: Floats, clock_of: NDArray[np.int64], batches: NDArray[np.int64]
) -> dict[str, float]:
    """The log utility and the objective. The errors of one clock's demands are not independent."""
    weights, count = np.array(problem.weights), int(clock_of.max()) + 1
    with np.errstate(divide="ignore", invalid="ignore"):
        logs, scale = np.log(utility.value), weights / utility.value
        pulls, used = np.zeros((count, BATCHES)), np.zeros(count, np.int64)
        np.add.at(pulls, clock_of, scale[:, None] * utility.pulls)
        used[clock_of] = batches
        spread = np.linalg.norm(with_error(np.zeros(count), pulls, used).error)
        value, error = float((weights * logs).sum()), math.hypot(spread, (scale * doubt).sum())
        worst = int(np.argmin(logs - np.log(weights)))
        least = (
            float(logs[worst] - math.log(weights[worst])),
            float(utility.error[worst] / utility.value[worst]),
        )
    objective = least if problem.objective == "max-min" else (value, error)
    names = "log_utility", "log_utility_error", "objective_value", "objective_error"
    return dict(zip(names, (value, error, *objective), strict=True))


def _full_links(solution: Solution, schedule: Schedule, limits: Limits) -> set[int]:
    """The links that are asked for all the attempts they can make, by requests that never give up."""
    asked: dict[int, float] = {}
    if solution.problem.protocol == "queued":
        for rate, route in zip(solution.link_rates, schedule.routes, strict=True):
            for hop in route[:1] if limits.drops_pairs else route:
                if hop.chance > 0:
                    asked[hop.link] = asked.get(hop.link, 0.0) + rate * hop.slot_s / hop.chance
    return {link for link, share in asked.items() if share >= _FULL}


def _waits_s(
    schedule: Schedule, state: State, order: Sequence[int] | NDArray[Any], full: set[int]
) -> tuple[tuple[float, ...], ...]:
    hops = state.hops
    with np.errstate(divide="ignore", invalid="ignore"):
        means = hops["waited"] / hops["made"] * state.clocks["unit_s"][state.demands["clock"][hops["demand"]]]
    means[np.isin(hops["link"], list(full))] = np.inf
    return tuple(
        _plain(means[demand.first_hop : demand.last_hop + 1][:: -1 if turned else 1])
        for demand, turned in zip(state.demands[order], schedule.turned, strict=True)
    )


def _memories(
    problem: Problem, schedule: Schedule, limits: Limits, state: State, full: set[int]
) -> tuple[float, ...]:
    """The qubits that each node stores at most 99% of the time, and one for each of its links in use."""
    times = state.occupancy.cumsum(axis=1)
    needed = (times < _MEMORY_SHARE * times[:, -1:]).sum(axis=1).astype(float)
    needed[needed >= times.shape[1] - 1] = np.inf
    for route, measure in zip(schedule.routes, problem.resolved_measures, strict=True):
        for hop in route[1:]:
            if hop.link in full:
                needed[[hop.near] if measure.measured_at_once else [hop.near, route[0].near]] = np.inf
    needed = np.minimum(needed, limits.memories)
    for link in set(state.hops["link"].tolist()):
        needed[list(problem.network.link_ends[link])] += 1
    return _plain(needed)


def _plain(array: NDArray[Any]) -> tuple[Any, ...]:
    return tuple(array.tolist())
