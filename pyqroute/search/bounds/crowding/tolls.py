"""The crowding bound's tolls: where they are kept, and what a demand pays that has none of its own.

Let t² = λ · s, for the noise s that a demand makes on a link. By default it pays the link's must-users for
that noise, and then t² for itself. That is no more than it costs the link, which so gains nothing by it.

Where a link has many users that default is far too low, and every demand would soon need its own toll. So a
link with no must-users may set a `pool_price` r, and charge 2rt instead, or t² + r² beyond t = r. That is the
toll of the square-root bound, and all who pay it together bring the link at most r².
"""

import math
from typing import NamedTuple

from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import FLAG, FLOAT, INT, Bytes, Floats, Ints, Record, Records, kernel, record

NO_SLOT = -1
POOL_SCALE = 0.25  # of a step in the log of a pool price

USER = record(
    slope=FLOAT,  # λ
    least_slope=FLOAT,
    height=FLOAT,  # φ, with all else that depends on neither route nor rate
    usual_rate=FLOAT,
    # Its last choice.
    value=FLOAT,
    rate=FLOAT,
    trial=INT,
    hops=INT,
    choices=INT,  # how many it has made since its slope last moved
    suffered=FLOAT,  # the sum of their noise
)
MARKET = record(
    slots=INT,  # how many demands have their own toll on this link
    must_crowd=FLOAT,  # Λ of its must-users
    pool_price=FLOAT,
    pool_drift=FLOAT,
    pool_claims=FLOAT,  # Σ t of the demands that have just come from the pool
    mean_load=FLOAT,  # of its choices of late
    mean_crowd=FLOAT,
    next_load=FLOAT,  # what those two become at the next step
    next_crowd=FLOAT,
    is_contested=FLAG,  # whether a free user has a slot
    value=FLOAT,  # of its last choice
    failures=FLOAT,  # of its searches over sets of late
    norm=FLOAT,  # the squared length of its slots' drifts
)
SLOT = record(
    demand=INT,
    must=FLAG,
    steps=INT,  # in `toll_sums`
    claimed=FLAG,  # by the demand's last choice
    usage=FLOAT,  # how often it was claimed of late, from 0 to 1
    noise=FLOAT,  # what the user has suffered here in this round, for tuning its slope
    flat_scale=FLOAT,  # of a step in the whole toll
    bent_scale=FLOAT,  # of a step in the part that grows with the rate
    norm=FLOAT,
)


class Crowding(NamedTuple):
    """The bound at one node of the tree.

    Attributes:
        rates: Each demand's trial rates, from 0 up to the fastest that it can bear.
        shapes: For each trial rate, how far a step at a greater rate moves the toll there.
        rooms: The most noise from load that each demand can bear on each link.
        routes: Each demand's last choice.
        slot_of: Where among a link's slots a demand is, or NO_SLOT.
        tolls: For each link, slot and trial rate.
        drifts: The direction of their next step: the subgradient, smoothed over rates and over time.
        toll_sums: Over the steps of this round.
        total_slope: One number: the sum of all slopes, which no Λ exceeds.
        ceiling: On tolls. Where a link costs more than this anyway, rounding errors would drown them.
    """

    state: Bytes
    users: Records
    rates: Floats
    shapes: Floats
    rooms: Floats
    routes: Ints
    markets: Records
    slot_of: Ints
    slots: Records
    tolls: Floats
    drifts: Floats
    toll_sums: Floats
    total_slope: Floats
    ceiling: float


@kernel
def least_price(market: Record, user: Record, noise: float, must: bool) -> float:
    """The least that a link costs a user for each unit of rate, at which it makes this much noise."""
    return (market.must_crowd if must else market.must_crowd + user.slope) * noise


@kernel
def default_toll(least_toll: float, pool_price: float) -> float:
    """What a demand with no slot pays, where the link would cost it `least_toll` with no pool."""
    own = math.sqrt(least_toll)
    return least_toll + min(own, pool_price) * (2.0 * pool_price - min(own, pool_price))


@kernel
def scale_steps(
    slot: Record, market: Record, user: Record, weight: float, stretch: float, share: float
) -> None:
    """Suits a toll's steps to its size, so that the many links that hardly matter stay quiet.

    It has two parts: for the noise that the demand suffers, and, growing with its rate, for its own.
    """
    caused = min((market.mean_crowd + user.slope) * share * stretch * user.usual_rate, 1.5 * weight)
    suffered = min(user.slope * market.mean_load * stretch, 1.5 * weight)
    slot.bent_scale = caused + 0.05 * suffered + 0.01 * weight
    slot.flat_scale = 0.35 * (suffered + 0.01 * weight)


@kernel
def open_slot(graph: Graph, crowding: Crowding, i: int, j: int, must: bool) -> int:
    """Gives demand i its own toll on link j, equal to the default. NO_SLOT if the link has no room."""
    market, user, stretch = crowding.markets[j], crowding.users[i], graph.links[j].stretch
    at, weight = market.slots, graph.demands[i].weight
    if at == crowding.slots.shape[1]:
        return NO_SLOT
    slot, noise = crowding.slots[j, at], graph.share[i, j] * stretch
    market.slots, crowding.slot_of[i, j] = at + 1, at
    slot.demand, slot.must, slot.claimed, slot.usage, slot.norm = i, must, False, 0.0, 0.0
    slot.steps, slot.noise = 0, 0.0
    scale_steps(slot, market, user, weight, stretch, graph.share[i, j])
    price = least_price(market, user, noise, must)
    for t in range(crowding.rates.shape[1]):
        toll = default_toll(price * crowding.rates[i, t], market.pool_price)
        crowding.tolls[j, at, t] = min(toll, crowding.ceiling)
        crowding.drifts[j, at, t] = crowding.toll_sums[j, at, t] = 0.0
    return at


@kernel
def close_slot(crowding: Crowding, j: int, at: int) -> None:
    """Puts a demand back on the default toll. The link's last slot takes its place."""
    last = crowding.markets[j].slots - 1
    crowding.slot_of[crowding.slots[j, last].demand, j] = at
    crowding.slot_of[crowding.slots[j, at].demand, j] = NO_SLOT
    crowding.slots[j, at], crowding.markets[j].slots = crowding.slots[j, last], last
    for t in range(crowding.rates.shape[1]):
        crowding.tolls[j, at, t] = crowding.tolls[j, last, t]
        crowding.drifts[j, at, t] = crowding.drifts[j, last, t]
        crowding.toll_sums[j, at, t] = crowding.toll_sums[j, last, t]
