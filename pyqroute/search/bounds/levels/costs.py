"""What a hop costs a demand at a trial rate, and what a route is worth between two trial rates."""

import math

from pyqroute.jit import Floats, Record, inlined, kernel
from pyqroute.search.bounds.levels.grid import NO_LOAD, Grid


@kernel
def own_load(step: float, trial: int, log_d: float) -> float:
    """x / d at a trial rate. One far above 1 is cut off, and a tiny one dropped, which only lowers a cost."""
    log_load = trial * step - log_d
    return math.exp(min(log_load, 30.0)) if log_load > NO_LOAD else 0.0


@kernel
def least_level(lowest: int, trial: int) -> int:
    """Under the simultaneous protocol, the lowest level that holds the demand's own load."""
    return 0 if trial <= lowest else trial - lowest + 1


@kernel
def waiting_noise_bound(square: float) -> float:
    """G(k²), which lies just below g(k)."""
    root = math.sqrt(square)
    cut = min(root, 1.0)
    return 2.0 * root + 0.5 * square + 0.08 * cut * cut * cut


@inlined
def hop_cost(
    queued: bool,
    grid: Grid,
    prices: Floats,
    fees: Floats,
    own: Record,
    j: int,
    use: int,
    decay: float,
    trial: int,
    load: float,
) -> float:
    """h(k): the least cost of link j over the levels open to a demand whose multipliers are `own`.

    A level is closed if the one below it has more noise than the demand can bear. The scan ends early where
    the noise alone costs more than the best level so far.
    """
    noises = grid.noises
    least = math.inf
    start = 0 if queued else least_level(grid.lowest[j], trial)
    below = noises[j, start - 1] if 0 < start <= grid.counts[j] else 0.0
    for level in range(start, grid.counts[j]):
        if queued:
            noise = waiting_noise_bound(decay * noises[j, level])
            cost = own.slope * waiting_noise_bound(
                decay * noises[j, level] + prices[j, level] * load / own.slope
            )
        else:
            noise = noises[j, level]
            cost = own.slope * noise + prices[j, level] * load
        if below > own.room or own.slope * noise >= least:
            break
        least = min(least, cost + fees[use, level])
        below = noise
    return least


@kernel
def best_between(
    rate_weight: float, step: float, trial: int, cost: float, next_cost: float
) -> tuple[float, float]:
    """The greatest b ln x less the chord of a route's cost, from a trial rate up to the next.

    It also gives how far along the chord that lies, from 0 to 1.
    """
    growth = math.expm1(step)
    rise = next_cost - cost
    if not rise < rate_weight * growth:
        return rate_weight * trial * step - cost, 0.0
    if rise * (1.0 + growth) <= rate_weight * growth:
        return rate_weight * (trial + 1) * step - next_cost, 1.0
    part = rate_weight / rise - 1.0 / growth
    return rate_weight * (trial * step + math.log1p(part * growth)) - cost - part * rise, part
