"""The crowding bound's state, and its prices.

Each demand has a whole-number size, and values a unit of noise at λ = size · unit_slope. A link's
level is the total size of its users. For any λ, and any tangent to a link's noise at each level,

    log utility ≤ Σ_demands (φ(λ) + weight · ln rate - rate · Σ_route price) + Σ_links gain,

where φ(λ) is the most that weight · F(z) - λz can be, and the price and the gain are the slope and the
intercept of the tangent, times the level's Λ. Now let each demand pay a toll, which depends on its
rate, to each link that it uses, and let the link bear the price. Demands and links then choose apart.
Tolls cancel in any real routing, so the sum of the best choices is a bound for any tolls at all.
"""

from pyqroute.jit.decorators import kernel, shared
from pyqroute.jit.lanes import LANES, load, store
from pyqroute.jit.records import Bytes, Floats, Ints, Record, Size, array
from pyqroute.search.kernels.graph import FREE, cost, link_noise
from pyqroute.search.kernels.lane_routes import Lanes


class Crowding(Record):
    """Slot i · links + j holds what demand i pays link j."""

    demands: Size
    nodes: Size
    links: Size
    slots: Size
    top: Size  # the highest level, which stands for "this much or more"
    levels: Size  # room for them all, and for a vector that starts at the top one
    table_rows: Size
    lanes: Lanes
    state: Bytes = array("demands", "links")
    size: Ints = array("demands")  # 0 leaves a demand out, which can only help the others
    unit_slope: float
    constant: float  # the terms of the bound that no choice changes
    bound: float  # the least seen since the state was set
    last_bound: float
    closed: float  # the greatest bound of what `settle_links` has ruled out
    pace: float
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
    pulled: Ints = array("links")  # the highest level with a pull

    toll: Floats = array("slots", LANES)  # at each trial rate, and a straight line in between
    toll_sum: Floats = array("slots", LANES)  # over the steps of this round
    pressure: Floats = array("slots", LANES)  # the subgradient, with memory
    drift: Floats = array("slots", LANES)  # the same, smoothed over the rates and scaled
    active: Bytes = array("slots")  # whether any of these may be other than 0
    flat_scale: Floats = array("slots")
    bent_scale: Floats = array("slots")
    usage: Floats = array("slots")  # how often the demand has chosen the link of late
    verdict: Bytes = array("slots")

    # The demands' side. Each one's trial rates fall from the fastest that can be best to 0.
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

    # The links' side.
    link_value: Floats = array("links")
    threshold: Floats = array("links", "levels")  # what the marginal user last offered for a unit of size
    payer_count: int
    payers: Ints = array("demands")
    offer: Floats = array("demands", "levels")  # each payer's toll less the price, at its best rate
    offer_end: Ints = array("demands")
    sure: Floats = array("levels")
    hoped: Floats = array("levels")
    order: Ints = array("demands")
    worth: Floats = array("demands")
    table: Floats = array("table_rows", "levels")
    chosen_level: int
    chosen_count: int
    chosen: Ints = array("table_rows")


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
        falls = level < crowding.most[j] and price[level] > price[level + 1]
        if falls and tangent[level] > tangent[level + 1]:
            tangent[level] = tangent[level + 1]
        else:
            level -= 1
        crowding.lanes.work += 4
