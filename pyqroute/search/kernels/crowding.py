"""The crowding bound's state, and its prices.

Each demand has a whole-number size, and values a unit of noise at λ = size · unit_slope. A link's
level is the total size of its users. For any λ, and any tangent to a link's noise at each level,

    log utility ≤ Σ_demands (φ(λ) + weight · ln rate - rate · Σ_route price) + Σ_links gain,

where φ(λ) is the most that weight · F(z) - λz can be, and the price and the gain are the slope and the
intercept of the tangent, times the level's Λ. Demands and links then choose their levels apart, and
payments from one to the other, which cancel wherever they agree, push them towards agreement. So the
sum of their best choices is a bound for any payments, any tangents and any sizes.
"""

import math

from pyqroute.search.jit.decorators import kernel, shared
from pyqroute.search.jit.lanes import LANES, load, store
from pyqroute.search.jit.records import Bytes, Floats, Ints, Record, Size, array
from pyqroute.search.kernels.graph import FREE, cost, link_noise
from pyqroute.search.kernels.lane_routes import Lanes
from pyqroute.search.kernels.quality import quality


class Crowding(Record):
    """Slot i · links + j holds what demand i pays link j. The top level means "this much or more"."""

    demands: Size
    nodes: Size
    links: Size
    slots: Size
    top: Size
    levels: Size  # room for them, and for a vector that starts at the top one
    table_rows: Size
    lanes: Lanes
    state: Bytes = array("demands", "links")
    size: Ints = array("demands")  # 0 leaves a demand out, which can only help the others
    unit_slope: float
    constant: float  # the terms of the bound that no choice changes
    bound: float  # the least seen since the state was set
    last_bound: float
    closed: float  # the greatest bound of what was banned as not worth having
    pace: float
    inertia: float
    round_steps: int
    steps: int
    ceiling: float  # on tolls: where a link costs more than this anyway, rounding errors would drown them

    base: Ints = array("links")  # the total size of the demands that must use the link
    most: Ints = array("links")  # the highest level that the link can have
    user_count: Ints = array("links")
    users: Ints = array("links", "demands")  # those that are not banned
    open_count: Ints = array("demands")
    open_links: Ints = array("demands", "links")

    tangent: Floats = array("links", "levels")  # the load at which the tangent touches
    price: Floats = array("links", "levels")
    gain: Floats = array("links", "levels")
    pull: Floats = array("links", "levels")  # on the tangent, since the last pricing
    pulled: Ints = array("links")

    toll: Floats = array("slots", LANES)  # at each trial rate
    toll_sum: Floats = array("slots", LANES)  # over the steps of this round
    pressure: Floats = array("slots", LANES)  # the subgradient, with memory
    drift: Floats = array("slots", LANES)  # the same, smoothed over the rates and scaled
    active: Bytes = array("slots")  # whether any of these may be other than 0
    flat_scale: Floats = array("slots")
    bent_scale: Floats = array("slots")
    usage: Floats = array("slots")  # how often the demand has chosen the link of late

    # Each demand's trial rates fall from the fastest that can be best to 0.
    rate: Floats = array("demands", LANES)
    log_rate: Floats = array("demands", LANES)
    smoothing: Floats = array("demands", LANES * LANES)
    least_noise: Floats = array("demands")  # of any route, at unit rate
    demand_value: Floats = array("demands")
    lane: int
    dither: float
    must_cost: Floats = array(LANES)
    total: Floats = array(LANES)
    onward: Floats = array("nodes", LANES)

    offer: Floats = array("demands", "levels")
    order: Ints = array("demands")
    worth: Floats = array("demands")
    table: Floats = array("table_rows", "levels")
    payers: Ints = array("demands")
    offer_end: Ints = array("demands")
    chosen: Ints = array("table_rows")
    chosen_count: int
    sure: Floats = array("levels")
    hoped: Floats = array("levels")
    threshold: Floats = array("links", "levels")


@shared
def press(crowding: Crowding, i: int, j: int, lane: int, sign: float) -> None:
    """Pushes demand i's toll on link j up or down at one trial rate, and less so at the others."""
    slot = i * crowding.links + j
    shape = load(crowding.smoothing[i], lane * LANES) * crowding.bent_scale[slot] + crowding.flat_scale[slot]
    store(crowding.drift[slot], 0, load(crowding.drift[slot], 0) + shape * sign)
    crowding.pressure[slot][lane] += sign
    crowding.active[slot] = 1


@kernel
def least_price(crowding: Crowding, i: int, j: int) -> float:
    """The least that link j can cost demand i for each unit of rate. A lower toll would gain nothing."""
    level = min(crowding.base[j] + (crowding.size[i] if crowding.state[i][j] == FREE else 0), crowding.top)
    return cost(crowding.lanes.graph, i, j) * crowding.lanes.graph.stretch[j] * crowding.unit_slope * level


@shared
def set_prices(crowding: Crowding, j: int, top: int) -> None:
    """Prices link j from its tangents, at level `top` and below.

    At the top level Λ may be greater than it says, which only adds noise. Prices are made to rise
    with the level: where one would not, it takes the tangent of the level above.
    """
    price, tangent = crowding.price[j], crowding.tangent[j]
    level = top
    while level >= min(crowding.base[j], top):
        noise, first, _ = link_noise(crowding.lanes.graph, j, tangent[level])
        crowd = crowding.unit_slope * level
        price[level], crowding.gain[j][level] = crowd * first, crowd * (first * tangent[level] - noise)
        if (
            level < crowding.most[j]
            and price[level] > price[level + 1]
            and tangent[level] > tangent[level + 1]
        ):
            tangent[level] = tangent[level + 1]
        else:
            level -= 1
        crowding.lanes.work += 4


@shared
def conjugate(measure: int, slope: float, cap: float) -> float:
    """The most that F(z) - slope · z can be, for noise -z from 0 to `cap`.

    F is convex near z = 0 and concave beyond. So the most is at 0, or in the concave part, where
    the tangent at the point that bisection ends on covers the rest of the bracket.
    """
    low, high = 0.0, min(cap, 1.1)
    for _ in range(44):
        middle = 0.5 * (low + high)
        f, first, second = quality(measure, middle)
        if f == 0.0 or (second < 0.0 and first > slope):
            high = middle
        else:
            low = middle
    f, first, _ = quality(measure, low)
    return max(math.log(f) + slope * high, math.log(quality(measure, 0.0)[0]))
