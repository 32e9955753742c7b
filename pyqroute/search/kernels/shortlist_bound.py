"""A bound for listed routes, which also charges each route for meeting the users that are already fixed.

With the slopes λ and the links' tangents held as they are, the log utility is at most a constant less
Σ weight · ln W, where W is the price of a demand's route. W is its own price, plus X: what others add
by joining its must-links. ln is concave, so for X from 0 to the most that can join,

    ln(own + X) ≥ ln(least own) + chord · X + ln((own + most) / (least own + most)).

Each term now depends on the route of one demand, so each demand can take its cheapest.
"""

import math

from pyqroute.jit.decorators import shared
from pyqroute.search.kernels.graph import log1p
from pyqroute.search.kernels.quality import tangent_excess
from pyqroute.search.kernels.shortlist import Shortlist


@shared
def charge_routes(shortlist: Shortlist) -> float:
    """The bound, from `relaxed` as last evaluated, with each demand on its least charged route."""
    joining, toll = shortlist.joining, shortlist.toll
    rates, graph = shortlist.relaxed, shortlist.relaxed.graph
    for j in range(shortlist.links):
        joining[j], toll[j] = 0.0, rates.link_noise[j] - rates.link_first[j] * rates.load[j]
    for i in range(shortlist.demands):
        for c in range(shortlist.choices[i]):
            joining[shortlist.choice_link[i][c]] += rates.slope[i]

    bound = rates.bound - rates.rate_slack
    for i in range(shortlist.demands):
        weight, slope, charge = graph.weight[i], rates.slope[i], shortlist.charge[i]
        links, takers, route = shortlist.choice_link[i], shortlist.choice_takers[i], rates.route[i]
        fixed, most, least, left, count = 0.0, 1e-300, math.inf, shortlist.alive[i], 0
        for s in range(rates.hops[i]):
            fixed += rates.share[i][s] * rates.link_first[route[s]] * rates.crowd[route[s]]
            most += rates.share[i][s] * rates.link_first[route[s]] * joining[route[s]]
        while left:
            bit, own = left & -left, fixed
            for c in range(shortlist.choices[i]):
                price = (
                    (rates.crowd[links[c]] + slope) * rates.link_first[links[c]] * shortlist.choice_cost[i][c]
                )
                own += price if takers[c] & bit else 0.0
            charge[count], least, left, count = own, min(least, own), left - bit, count + 1
        for p in range(count):
            charge[p] = weight * math.log((charge[p] + most) / (least + most)) if charge[p] > least else 0.0
        if most > 1e-300:
            chord = weight * log1p(most / least) / most
            for s in range(rates.hops[i]):
                toll[route[s]] += chord * rates.share[i][s] * rates.link_first[route[s]]
        bound += rates.spend[i] - weight * (1.0 + math.log(rates.rate[i] * least / weight))
        bound += weight * tangent_excess(graph.measure[i], rates.noise[i])
        rates.work += 16 + 2 * count * (shortlist.choices[i] + 2)

    for i in range(shortlist.demands):
        least, left, count = math.inf, shortlist.alive[i], 0
        while left:
            bit, paid = left & -left, 0.0
            for c in range(shortlist.choices[i]):
                paid += toll[shortlist.choice_link[i][c]] if shortlist.choice_takers[i][c] & bit else 0.0
            shortlist.charge[i][count] += rates.slope[i] * paid
            least, left, count = min(least, shortlist.charge[i][count]), left - bit, count + 1
        shortlist.least_charge[i], bound = least, bound - least
    return bound
