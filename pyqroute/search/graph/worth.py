"""A demand's measure, read from its table: F, and the lines above it. Noise is n = -z, and t = ln n."""

import math

import numpy as np

from pyqroute.jit import Floats, Record, inlined, kernel

_DEEPEST = 60  # halvings of an interval of t, after which its ends agree to the last digit


@inlined
def log_worth(pieces: Floats, demand: Record, t: float) -> tuple[float, float, float]:
    """F and its first two derivatives by t. The noise must lie below the measure's zero."""
    low = demand.first_piece
    high = demand.end_piece
    if t <= pieces[low, 0]:
        return math.log(pieces[low, 1]), 0.0, 0.0
    while high - low > 1:
        middle = (low + high) // 2
        if pieces[middle, 0] <= t:
            low = middle
        else:
            high = middle
    offset = t - pieces[low, 0]
    worth = 0.0
    first = 0.0
    second = 0.0
    for column in range(6, 0, -1):  # Horner's rule
        second = second * offset + 2.0 * first
        first = first * offset + worth
        worth = worth * offset + pieces[low, column]
    worth = max(worth, 1e-300)
    slope = first / worth
    return math.log(worth), slope, second / worth - slope * slope


@kernel
def intercept(pieces: Floats, demand: Record, slope: float, tolerance: float) -> tuple[float, float]:
    """φ(λ), the greatest F + λn over the noise that the demand can bear, and the noise that reaches it.

    The first is never too low, and at most `tolerance` too high. F + λn can have several peaks, so this
    halves intervals of t. F lies below its tangent in t, and a tangent plus λn is greatest at an end.
    """
    start = pieces[demand.first_piece, 0]
    end = math.log(demand.max_noise)
    best_t = min(start, end)
    if demand.has_floor:
        best_t = end
    best = log_worth(pieces, demand, best_t)[0] + slope * math.exp(best_t)
    ceiling = max(best, log_worth(pieces, demand, start)[0] + slope * math.exp(min(start, end)))
    lows = np.empty(_DEEPEST)
    highs = np.empty(_DEEPEST)
    lows[0] = start
    highs[0] = end
    waiting = 1 if start < end else 0
    while waiting:
        waiting -= 1
        low = lows[waiting]
        high = highs[waiting]
        middle = 0.5 * (low + high)
        value, tangent, _ = log_worth(pieces, demand, middle)
        reached = value + slope * math.exp(middle)
        if reached > best:
            best = reached
            best_t = middle
        at_low = value + tangent * (low - middle) + slope * math.exp(low)
        at_high = value + tangent * (high - middle) + slope * math.exp(high)
        if (
            not max(at_low, at_high) > best + tolerance + 1e-15 * abs(best)
            or high - low < 1e-14
            or waiting + 2 > _DEEPEST
        ):
            ceiling = max(ceiling, at_low, at_high)
            continue
        upper_first = at_high > at_low
        lows[waiting + upper_first] = middle
        highs[waiting + upper_first] = high
        lows[waiting + 1 - upper_first] = low
        highs[waiting + 1 - upper_first] = middle
        waiting += 2
    return max(ceiling, best), math.exp(best_t)
