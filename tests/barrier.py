"""The enumeration's solver: the best rates and settings for fixed routes, by a plain log-barrier method.

The variables are each demand's log rate, each hop's log setting under "queued", and last a level that some
log utilities must stay above. Every iterate is feasible, so the value returned is one that can be reached.
The measures are written out again from their definitions, and nothing is shared with the engines.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

SKF, DE, NEGATIVITY, LOG_NEGATIVITY, RATE, TABLE = range(6)
LAST_BARRIER = 1e-9
_LN2 = math.log(2)


class Program(NamedTuple):
    """Maximise weights · ln U + rise · level, with ln U[row_demand] ≥ row_least + row_rises · level."""

    queued: bool
    hop_demand: np.ndarray
    hop_link: np.ndarray
    hop_load: np.ndarray  # the log of the link's load when the demand's variable is 0
    hop_decay: np.ndarray  # ε
    links: int
    fixed_noise: np.ndarray
    room: np.ndarray  # for the noise that is not fixed
    log_unit: np.ndarray  # the log of the delivered rate when the demand's variable is 0
    lowest: np.ndarray
    highest: np.ndarray
    measure: np.ndarray
    pieces: np.ndarray  # each demand's range of rows in `table`
    table: np.ndarray  # a knot and six coefficients in each row
    weights: np.ndarray
    rise: float
    row_demand: np.ndarray
    row_least: np.ndarray
    row_rises: np.ndarray


@njit(cache=True)
def worth(measure, table, first, last, noise):
    """f and its two derivatives by the noise, which is −z."""
    if measure == TABLE:
        t = math.log(noise)
        if t <= table[first, 0]:
            return table[first, 1], 0.0, 0.0
        while last - first > 1:
            middle = (first + last) // 2
            first, last = (middle, last) if table[middle, 0] <= t else (first, middle)
        f = slope = bend = 0.0
        for power in range(5, -1, -1):
            bend = bend * (t - table[first, 0]) + 2 * slope
            slope = slope * (t - table[first, 0]) + f
            f = f * (t - table[first, 0]) + table[first, 1 + power]
        return f, slope / noise, (bend - slope) / noise**2
    u, error = math.exp(-noise), -math.expm1(-noise)
    if measure == SKF:
        q = error / 2
        f = 1 + 2 * (q * math.log(q) + (1 - q) * math.log1p(-q)) / _LN2
        by_u, by_uu = math.log((1 - q) / q) / _LN2, 1 / (2 * q * (1 - q) * _LN2)
    elif measure == DE:
        q = 0.75 * error
        f = 1 + (q * math.log(q / 3) + (1 - q) * math.log1p(-q)) / _LN2
        by_u, by_uu = 0.75 * math.log(3 * (1 - q) / q) / _LN2, 0.5625 / (q * (1 - q) * _LN2)
    elif measure == NEGATIVITY:
        f, by_u, by_uu = (3 * u - 1) / 4, 0.75, 0.0
    elif measure == LOG_NEGATIVITY:
        f, by_u, by_uu = (
            math.log((1 + 3 * u) / 2) / _LN2,
            3 / (1 + 3 * u) / _LN2,
            -9 / (1 + 3 * u) ** 2 / _LN2,
        )
    else:
        f, by_u, by_uu = 1.0, 0.0, 0.0
    return f, -u * by_u, u * by_u + u * u * by_uu


@njit(cache=True)
def _add_outer(matrix, factor, vector):
    for a in range(len(vector)):
        if vector[a] != 0:
            for b in range(len(vector)):
                matrix[a, b] += factor * vector[a] * vector[b]


@njit(cache=True)
def _add(vector, factor, other):
    for a in range(len(vector)):
        vector[a] += factor * other[a]


@njit(cache=True)
def _merit(p, v, mu, log_utilities, gradient, hessian, with_derivatives):
    """The objective plus mu times the logs of all slacks, or −inf outside. The Hessian comes negated."""
    count, hops, size = len(p.room), len(p.hop_link), len(v)
    shares, loads, noises = np.zeros(hops), np.zeros(p.links), np.zeros(count)
    for h in range(hops):
        setting = v[count + h] if p.queued else 0.0
        if setting >= 0 and p.queued:
            return -np.inf
        shares[h] = math.exp(v[p.hop_demand[h]] + p.hop_load[h] - setting)
        loads[p.hop_link[h]] += shares[h]
    merit = p.rise * v[-1]
    for j in range(p.links):
        if not loads[j] < 1:
            return -np.inf
        merit += mu * math.log1p(-loads[j])
    waits = np.zeros(hops)
    for h in range(hops):
        if p.queued:
            waits[h] = p.hop_decay[h] * math.exp(-v[count + h]) / (1 - loads[p.hop_link[h]])
            noises[p.hop_demand[h]] += waits[h] - math.log1p(-math.exp(v[count + h]))
        else:
            noises[p.hop_demand[h]] -= math.log1p(-loads[p.hop_link[h]])
    slopes, bends = np.zeros(count), np.zeros(count)
    for i in range(count):
        if not (0 < noises[i] < p.room[i] and p.lowest[i] < v[i] < p.highest[i]):
            return -np.inf
        f, f1, f2 = worth(p.measure[i], p.table, p.pieces[i, 0], p.pieces[i, 1], p.fixed_noise[i] + noises[i])
        if not f > 0:
            return -np.inf
        log_utilities[i] = p.log_unit[i] + v[i] + math.log(f)
        slopes[i], bends[i] = f1 / f, f2 / f - (f1 / f) ** 2
        merit += p.weights[i] * (v[i] + math.log(f))
        merit += mu * math.log((p.room[i] - noises[i]) * (v[i] - p.lowest[i]) * (p.highest[i] - v[i]))
    slacks = np.zeros(len(p.row_demand))
    for r in range(len(slacks)):
        slacks[r] = log_utilities[p.row_demand[r]] - p.row_least[r] - p.row_rises[r] * v[-1]
        if not slacks[r] > 0:
            return -np.inf
        merit += mu * math.log(slacks[r])
    if not with_derivatives:
        return merit

    factors, prices = np.zeros(count), np.zeros(count)  # of each ln U, and of each noise
    _add(factors, 1.0, p.weights)
    for r in range(len(slacks)):
        factors[p.row_demand[r]] += mu / slacks[r]
    for i in range(count):
        prices[i] = mu / (p.room[i] - noises[i]) - factors[i] * slopes[i]
    by_link = np.zeros((p.links, size))  # the gradient of −ln(1 − load)
    for h in range(hops):
        by_link[p.hop_link[h], p.hop_demand[h]] += shares[h] / (1 - loads[p.hop_link[h]])
        if p.queued:
            by_link[p.hop_link[h], count + h] -= shares[h] / (1 - loads[p.hop_link[h]])
    by_demand, link_prices, scratch = np.zeros((count, size)), np.zeros(p.links), np.zeros(size)
    for h in range(hops):
        i, j = p.hop_demand[h], p.hop_link[h]
        if p.queued:
            setting = math.exp(v[count + h])
            scratch[:] = 0.0
            _add(scratch, 1.0, by_link[j])
            scratch[count + h] -= 1
            _add(by_demand[i], waits[h], scratch)
            _add_outer(hessian, prices[i] * waits[h], scratch)
            link_prices[j] += prices[i] * waits[h]
            by_demand[i, count + h] += setting / (1 - setting)
            hessian[count + h, count + h] += prices[i] * setting / (1 - setting) ** 2
        else:
            _add(by_demand[i], 1.0, by_link[j])
            link_prices[j] += prices[i]
    for j in range(p.links):
        _add(gradient, -mu, by_link[j])
        _add_outer(hessian, link_prices[j] + mu, by_link[j])
    for h in range(hops):
        i, j = p.hop_demand[h], p.hop_link[h]
        bend = (link_prices[j] + mu) * shares[h] / (1 - loads[j])
        hessian[i, i] += bend
        if p.queued:
            hessian[count + h, count + h] += bend
            hessian[i, count + h] -= bend
            hessian[count + h, i] -= bend
    for i in range(count):
        below, above = v[i] - p.lowest[i], p.highest[i] - v[i]
        gradient[i] += factors[i] + mu / below - mu / above
        hessian[i, i] += mu / below**2 + mu / above**2
        _add(gradient, -prices[i], by_demand[i])
        _add_outer(hessian, mu / (p.room[i] - noises[i]) ** 2 - factors[i] * bends[i], by_demand[i])
    gradient[-1] += p.rise
    hessian[-1, -1] += 1 - p.rise
    for r in range(len(slacks)):
        i = p.row_demand[r]
        scratch[:] = 0.0
        _add(scratch, slopes[i], by_demand[i])
        scratch[i] += 1
        scratch[-1] -= p.row_rises[r]
        gradient[-1] -= p.row_rises[r] * mu / slacks[r]
        _add_outer(hessian, mu / slacks[r] ** 2, scratch)
    return merit


@njit(cache=True)
def _eliminate(matrix, step):
    """Solves a positive definite system in place. A pivot that rounding has eaten is put back."""
    size = len(step)
    least = np.zeros(size)
    for a in range(size):
        least[a] = 1e-15 * abs(matrix[a, a]) + 1e-300
    for a in range(size):
        matrix[a, a] = max(matrix[a, a], least[a])
        for b in range(a + 1, size):
            factor = matrix[b, a] / matrix[a, a]
            step[b] -= factor * step[a]
            for c in range(a + 1, size):
                matrix[b, c] -= factor * matrix[a, c]
    for a in range(size - 1, -1, -1):
        for b in range(a + 1, size):
            step[a] -= matrix[a, b] * step[b]
        step[a] /= matrix[a, a]


@njit(cache=True)
def maximise(p, v, to_beat, enough):
    """Moves the feasible `v` to the optimum, and gives the value reached and how much more there may be.

    It stops early once the value passes `enough`, or can no longer pass `to_beat`. What more there may be
    is infinite if Newton's method did not converge.
    """
    count, size = len(p.room), len(v)
    log_utilities, gradient, hessian = np.zeros(count), np.zeros(size), np.zeros((size, size))
    step, trial = np.zeros(size), np.zeros(size)
    slack_count = p.links + 3 * count + len(p.row_demand)
    if p.rise:
        v[-1] = -1e5
        _merit(p, v, 1.0, log_utilities, gradient, hessian, size < 0)
        v[-1] = np.inf
        for r in range(len(p.row_demand)):
            if p.row_rises[r]:
                v[-1] = min(v[-1], log_utilities[p.row_demand[r]] - p.row_least[r] - 1)
    mu = 0.1
    while True:
        decrement = np.inf
        for _ in range(400):
            gradient[:] = 0.0
            hessian[:] = 0.0
            merit = _merit(p, v, mu, log_utilities, gradient, hessian, size > 0)
            if merit == -np.inf:
                return merit, np.inf
            value = p.rise * v[-1]
            for i in range(count):
                value += p.weights[i] * log_utilities[i]
            step[:] = 0.0
            _add(step, 1.0, gradient)
            _eliminate(hessian, step)
            decrement, longest = 0.0, 3.0
            for a in range(size):
                decrement += step[a] * gradient[a]
                longest = max(longest, abs(step[a]))
            if decrement < 0.01 * mu:
                break
            length = 3 / longest
            for _ in range(60):
                for a in range(size):
                    trial[a] = v[a] + length * step[a]
                found = _merit(p, trial, mu, log_utilities, gradient, hessian, size < 0)
                if found >= merit + 0.25 * length * decrement - 1e-14 * abs(merit):
                    v[:] = 0.0
                    _add(v, 1.0, trial)
                    break
                length /= 2
        more = 1.5 * slack_count * mu if decrement < 0.01 * mu else np.inf
        if mu < 2 * LAST_BARRIER or value + more < to_beat or value > enough:
            return value, more
        mu /= 10
