"""The bound on all routings that share the routes picked so far, from the tables of `overlaps`.

A route that is still to be picked has at least the W that it has met, plus the least that each
demand to come adds. The W of a picked route lies between two such sums, and ln lies above its chord
between them. So what a later route adds to that W can be charged to the later route. Each term then
depends on one demand's route alone, and each demand can take its least charged.
"""

import math

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from pyqroute.jit.decorators import kernel, shared
from pyqroute.jit.lanes import LANES, Vector, exponent, full, load, mantissa, multiply_add, store
from pyqroute.search.kernels.overlaps import Overlaps

# A polynomial that lies below ln on [1, 2], by less than 3e-5, from its highest power down.
_LOG = tuple(Chebyshev.interpolate(np.log, 5, (1, 2)).convert(kind=Polynomial).coef[::-1].tolist())
_LN_2 = math.log(2)


@kernel
def log_below(a: Vector) -> Vector:
    """A little less than ln a, for a normal positive a."""
    m = mantissa(a)
    value = multiply_add(_LOG[0], m, _LOG[1])
    value = multiply_add(multiply_add(value, m, _LOG[2]), m, _LOG[3])
    value = multiply_add(multiply_add(value, m, _LOG[4]), m, _LOG[5] - 1.2e-5)
    return multiply_add(_LN_2, exponent(a), value)


@shared
def take_turn(tables: Overlaps, turn: int) -> None:
    """Lets the route picked in this turn meet those picked so far, and all that are still to be picked."""
    slots, slot = tables.slots, tables.pick[turn]
    before, after, row, slope = turn * slots, (turn + 1) * slots, slot * slots, tables.slope[slot]
    met, overlap = tables.met, tables.overlap
    for at in range(tables.first[turn + 1] & -LANES, slots, LANES):
        store(met, after + at, multiply_add(slope, load(overlap, row + at), load(met, before + at)))
    for earlier in range(turn + 1):
        at = tables.pick[earlier]
        met[after + at] = met[before + at] + slope * overlap[row + at]


@kernel
def charge_routes(tables: Overlaps, depth: int) -> float:
    """Sets the charges of the routes that are still to be picked after `depth` turns, and gives the bound."""
    first, pick, slots, charge = tables.first, tables.pick, tables.slots, tables.charge
    row, bound, product = depth * slots, tables.constant, 1.0
    for turn in range(depth):
        at, weight = row + pick[turn], tables.weight[pick[turn]]
        low, high = tables.met[at] + tables.least[at], tables.met[at] + tables.most[at]
        # No steeper than the chord: the logarithmic mean is at most (arithmetic + 2 · geometric) / 3.
        chord = tables.chord[turn] = 6.0 * weight / (low + high + 4.0 * math.sqrt(low * high))
        bound += chord * tables.least[at] + tables.credit[pick[turn]]
        product *= low  # equal weights share a logarithm
        if turn + 1 == depth or tables.weight[pick[turn + 1]] != weight or not 1e-100 < product < 1e100:
            bound, product = bound - weight * math.log(product), 1.0
    for at in range(first[depth] & -LANES, slots, LANES):
        toll = full(0.0)
        for turn in range(depth):
            toll = multiply_add(tables.chord[turn], load(tables.overlap, pick[turn] * slots + at), toll)
        own = log_below(load(tables.met, row + at) + load(tables.least, row + at))
        own = multiply_add(own, load(tables.weight, at), toll * load(tables.slope, at))
        store(charge, row + at, own - load(tables.credit, at))
    least = 0.0
    for back in range(tables.turns - depth):
        turn = tables.turns - 1 - back
        bound, least = bound - least, math.inf
        for at in range(row + first[turn], row + first[turn + 1]):
            least = charge[at] if charge[at] < least else least  # quicker than `min`, which minds NaN
    tables.uncharged[depth] = bound
    return bound - least
