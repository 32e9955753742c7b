"""Tables of the fibre that listed routes share, which turn the log utility into a function of routes alone.

Put a line of slope λ above each F, and a tangent below each link's noise. Maximising over each rate
then shows that no routing is worth more than

    constant + Σ_i (credit(P_i) - weight_i · ln W_i),    W_i = Σ_k λ_k · overlap(P_i, P_k),

where an overlap adds up the tangents' slopes, for each unit of rate, over the links that both routes
use, and a credit is λ times how far a route's tangents start below 0. Any lines will do. Those of a
good routing fit its rivals too.
"""

import math

from pyqroute.jit.decorators import kernel, shared
from pyqroute.jit.lanes import LANES, full, load, maximum, minimum, store
from pyqroute.jit.records import Floats, Ints, Record, array
from pyqroute.search.kernels.catalogue import MAX_LINKS, MAX_ROUTES, Catalogue
from pyqroute.search.kernels.quality import line_above
from pyqroute.search.kernels.rates import Rates

MAX_DEMANDS = 64

_ROUNDING = 1e-9  # allowed for each unit of weight; it covers ln d up to its limit of 1e6
_BY_DEPTH = (MAX_DEMANDS + 1) * MAX_ROUTES


class Overlaps(Record):
    """The demands pick routes in turn. The routes of turn t have the slots `first[t]` to `first[t + 1]`.

    Each table has rows of `slots` numbers. The last route has the last slot, so that the routes of the
    turns to come fill whole vectors from the end.
    """

    catalogue: Catalogue
    turns: int
    slots: int
    constant: float
    demand: Ints = array(MAX_DEMANDS)
    doubt: Floats = array(MAX_DEMANDS)  # about how many of its routes are serious choices
    first: Ints = array(MAX_DEMANDS + 1)

    route: Ints = array(MAX_ROUTES)
    weight: Floats = array(MAX_ROUTES)
    slope: Floats = array(MAX_ROUTES)
    credit: Floats = array(MAX_ROUTES)
    tangent: Floats = array(MAX_LINKS * MAX_ROUTES)  # for each link: its slope where a route uses it, or 0
    overlap: Floats = array(MAX_ROUTES * MAX_ROUTES)

    # A row for each depth, which is the number of turns taken.
    least: Floats = array(_BY_DEPTH)  # what the turns to come add to each route's W, at least
    most: Floats = array(_BY_DEPTH)  # and at most
    met: Floats = array(_BY_DEPTH)  # what the turns taken have added
    charge: Floats = array(_BY_DEPTH)  # what a route that is still to be picked would take off the bound
    uncharged: Floats = array(MAX_DEMANDS + 1)  # the bound before the next turn's charge

    pick: Ints = array(MAX_DEMANDS)  # the slot picked in each turn taken
    chord: Floats = array(MAX_DEMANDS)


@kernel
def order_turns(tables: Overlaps, demands: int, links: int) -> None:
    """Demands with a clear best route go first, which keeps the top of the tree narrow."""
    first_route, noise = tables.catalogue.first_route, tables.catalogue.noise
    for i in range(demands):
        least, doubt, turn = math.inf, 0.0, i
        for route in range(first_route[i], first_route[i + 1]):
            least = min(least, noise[route])
        for route in range(first_route[i], first_route[i + 1]):
            doubt += least / noise[route]
        while turn and tables.doubt[turn - 1] > doubt:
            tables.demand[turn], tables.doubt[turn] = tables.demand[turn - 1], tables.doubt[turn - 1]
            turn -= 1
        tables.demand[turn], tables.doubt[turn] = i, doubt
    slot = tables.first[0] = -first_route[demands] % LANES
    for turn in range(demands):
        for route in range(first_route[tables.demand[turn]], first_route[tables.demand[turn] + 1]):
            tables.route[slot], slot = route, slot + 1
        tables.first[turn + 1] = slot
    tables.turns, tables.slots = demands, slot
    for at in range(0, links * slot, LANES):
        store(tables.tangent, at, 0.0)


@shared
def draw_lines(tables: Overlaps, rates: Rates) -> None:
    """Takes the lines and tangents from `rates`, as last evaluated. A floor adds its price to the slope."""
    catalogue, graph, slots = tables.catalogue, rates.graph, tables.slots
    log_unit = graph.log_d[0] + math.log(graph.inverse_d[0])
    tables.constant = _ROUNDING * graph.total_weight
    for turn in range(tables.turns):
        i = tables.demand[turn]
        weight, price = graph.weight[i], rates.floor_price[i]
        height, slope = line_above(graph.measure[i], rates.noise[i])
        slope = weight * slope + price
        tables.constant += weight * (height + log_unit + math.log(weight) - 1.0)
        tables.constant += price * graph.noise_cap[i] if price else 0.0
        for slot in range(tables.first[turn], tables.first[turn + 1]):
            route, credit = tables.route[slot], 0.0
            for hop in range(catalogue.first_hop[route], catalogue.first_hop[route + 1]):
                j = catalogue.hop_link[hop]
                tables.tangent[j * slots + slot] = rates.link_first[j] * graph.inverse_d[j]
                credit += rates.link_first[j] * rates.load[j] - rates.link_noise[j]
            tables.weight[slot], tables.slope[slot], tables.credit[slot] = weight, slope, slope * credit


@shared
def tabulate(tables: Overlaps) -> None:
    """Fills in `overlap`, `least` and `most` for the lines drawn last."""
    first_hop, hop_link, slots = tables.catalogue.first_hop, tables.catalogue.hop_link, tables.slots
    for at in range(0, slots, LANES):
        store(tables.met, at, 0.0)
        store(tables.least, tables.turns * slots + at, 0.0)
        store(tables.most, tables.turns * slots + at, 0.0)
    for back in range(tables.turns):
        turn = tables.turns - 1 - back
        begin, end, row = tables.first[turn], tables.first[turn + 1], turn * slots
        slope = tables.slope[begin]
        for at in range(0, slots, LANES):
            low, high = full(math.inf), full(0.0)
            for slot in range(begin, end):
                hop, last = first_hop[tables.route[slot]], first_hop[tables.route[slot] + 1] - 1
                overlap = load(tables.tangent, hop_link[last] * slots + at)
                while hop < last:
                    overlap, hop = overlap + load(tables.tangent, hop_link[hop] * slots + at), hop + 1
                store(tables.overlap, slot * slots + at, overlap)
                low, high = minimum(low, overlap), maximum(high, overlap)
            store(tables.least, row + at, load(tables.least, row + slots + at) + slope * low)
            store(tables.most, row + at, load(tables.most, row + slots + at) + slope * high)
        for slot in range(begin, end):  # a route meets itself, and no other of its demand
            tables.least[row + slot] = (
                tables.least[row + slots + slot] + slope * tables.overlap[slot * slots + slot]
            )
