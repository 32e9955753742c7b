"""The routes that are still in question for each demand, as one word of bits."""

import math

from pyqroute.jit.decorators import kernel, shared
from pyqroute.jit.records import Floats, Ints, Record, Size, array
from pyqroute.search.kernels.catalogue import Catalogue
from pyqroute.search.kernels.graph import cost
from pyqroute.search.kernels.rates import Rates

MAX_ROUTES = 62


class Shortlist(Record):
    """Bit p of `takers[i][j]` says whether demand i's route p uses link j."""

    demands: Size
    links: Size
    relaxed: Rates  # the must-links of the routes that are alive, and the least noise of the rest
    leaf: Rates
    takers: Ints = array("demands", "links")
    alive: Ints = array("demands")
    own_noise: Floats = array("demands")  # the least of any live route, at unit rate

    # The links that some of a demand's live routes use, but not all.
    choices: Ints = array("demands")
    choice_link: Ints = array("demands", "links")
    choice_takers: Ints = array("demands", "links")
    choice_cost: Floats = array("demands", "links")

    # What each live route takes off the bound, in the order of their bits.
    charge: Floats = array("demands", MAX_ROUTES)
    least_charge: Floats = array("demands")
    joining: Floats = array("links")  # the most Λ that can still join
    toll: Floats = array("links")  # for each unit of λ that does


@kernel
def mark_takers(shortlist: Shortlist, catalogue: Catalogue, i: int) -> None:
    """Gives each of demand i's routes a bit."""
    takers, first = shortlist.takers[i], catalogue.first_route[i]
    for j in range(shortlist.links):
        takers[j] = 0
    for route in range(first, catalogue.first_route[i + 1]):
        for hop in range(catalogue.first_hop[route], catalogue.first_hop[route + 1]):
            takers[catalogue.hop_link[hop]] |= 1 << (route - first)


@shared
def keep_routes(shortlist: Shortlist, i: int, alive: int) -> None:
    """Leaves demand i these routes."""
    rates, graph = shortlist.relaxed, shortlist.relaxed.graph
    hops = choices = 0
    noise, private = 0.0, math.inf
    for j in range(shortlist.links):
        takers = shortlist.takers[i][j] & alive
        if takers == alive:
            rates.route[i][hops], rates.share[i][hops] = j, cost(graph, i, j)
            noise, hops = noise + rates.share[i][hops] * graph.stretch[j], hops + 1
        elif takers:
            shortlist.choice_link[i][choices], shortlist.choice_takers[i][choices] = j, takers
            shortlist.choice_cost[i][choices], choices = cost(graph, i, j), choices + 1
    left = alive
    while left:
        route, rest = left & -left, 0.0
        left -= route
        for c in range(choices):
            if shortlist.choice_takers[i][c] & route:
                rest += shortlist.choice_cost[i][c] * graph.stretch[shortlist.choice_link[i][c]]
        private = min(private, rest)
    rates.hops[i], rates.private[i], rates.log_unit[i] = hops, private, graph.log_unit[i]
    shortlist.alive[i], shortlist.choices[i], shortlist.own_noise[i] = alive, choices, noise + private
    rates.work += 8 + shortlist.links
