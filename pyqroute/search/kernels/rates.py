"""Demands on links at given rates: what they are worth, and the most that better rates could be worth."""

import math

from pyqroute.jit.decorators import kernel, shared
from pyqroute.jit.records import Count, Floats, Ints, Record, Size, array
from pyqroute.search.kernels.graph import Graph, link_noise
from pyqroute.search.kernels.quality import CONCAVITY, quality


class Rates(Record):
    """A routing, or a relaxation of one, with its rates.

    Fidelity floors enter as an augmented Lagrangian on ln(noise / cap), so the rates may miss a
    floor slightly. `value` allows for that.
    """

    demands: Count
    nodes: Size
    links: Count
    graph: Graph

    hops: Ints = array("demands")
    route: Ints = array("demands", "nodes")
    share: Floats = array("demands", "nodes")  # the load on each link of the route at rate 1
    private: Floats = array("demands")  # further noise at rate 1, which no other demand suffers
    log_unit: Floats = array("demands")
    rate: Floats = array("demands")  # in that unit
    multiplier: Floats = array("demands")
    stiffness: float

    # All below is set by `evaluate`.
    value: float  # reached once the rates are shrunk to meet every floor
    bound: float  # exceeded by no rates
    rate_slack: float  # the part of bound - value that better rates would close
    floor_slack: float  # the part that better multipliers would close
    work: int  # counts steps of all kinds, and stands in for the clock wherever a seed must fix the answer
    noise: Floats = array("demands")
    slope: Floats = array("demands")  # λ: what a unit of noise costs the demand
    floor_price: Floats = array("demands")  # the part of λ that is due to the floor
    bend: Floats = array("demands")  # dλ/d(noise)
    spend: Floats = array("demands")  # the cost of its noise to all; at the best rates, its weight
    load: Floats = array("links")
    crowd: Floats = array("links")  # Λ: the sum of its users' λ
    link_noise: Floats = array("links")
    link_first: Floats = array("links")
    link_second: Floats = array("links")

    # Scratch space of Newton's method.
    origin: Floats = array("demands")
    step: Floats = array("demands")
    residual: Floats = array("demands")
    direction: Floats = array("demands")
    product: Floats = array("demands")
    load_change: Floats = array("links")
    crowd_change: Floats = array("links")


@shared
def set_route(rates: Rates, i: int, route: Ints, hops: int) -> None:
    """Puts demand i on a route, counting its rate in units of d on the route's worst link."""
    log_d, worst = rates.graph.log_d, math.inf
    for s in range(hops):
        worst = min(worst, log_d[route[s]])
    for s in range(hops):
        rates.route[i][s], rates.share[i][s] = route[s], math.exp(worst - log_d[route[s]])
    rates.hops[i], rates.log_unit[i], rates.private[i] = hops, worst, 0.0


@kernel
def set_loads(rates: Rates, factor: Floats, load: Floats) -> None:
    """Each link's load when every demand i has the rate `factor[i]`."""
    for j in range(rates.links):
        load[j] = 0.0
    for i in range(rates.demands):
        route, share = rates.route[i], rates.share[i]
        for s in range(rates.hops[i]):
            load[route[s]] += share[s] * factor[i]


@shared
def evaluate(rates: Rates) -> float:
    """The log utility less the floors' penalties, or minus infinity where some measure is 0.

    Why `bound` holds: each F is concave in noise^γ, for γ = CONCAVITY, and noise^γ lies above its
    tangent in the rates^γ. So with r = new rate / rate, the utility rises by at most the sum of
    weight·ln r - spend·(r^γ - 1)/γ, and no r makes a term exceed the one added to `rate_slack`.
    A floor, at any price that is not negative, can only add to the utility of rates that meet it.
    """
    graph = rates.graph
    set_loads(rates, rates.rate, rates.load)
    for j in range(rates.links):
        if rates.load[j] >= 1.0:
            return -math.inf
        noise, first, second = 0.0, graph.stretch[j], 0.0
        if rates.load[j] > 0.0:
            noise, first, second = link_noise(graph, j, rates.load[j])
        rates.link_noise[j], rates.link_first[j], rates.link_second[j] = noise, first, second
        rates.crowd[j] = 0.0

    utility = penalty = spare = 0.0
    shrink = 1.0
    for i in range(rates.demands):
        route, weight, cap = rates.route[i], graph.weight[i], graph.noise_cap[i]
        noise = rates.private[i] * rates.rate[i]
        for s in range(rates.hops[i]):
            noise += rates.link_noise[route[s]]
        f, slope, curvature = quality(graph.measure[i], noise)
        if f == 0.0:
            return -math.inf
        utility += weight * (rates.log_unit[i] + math.log(rates.rate[i] * f))
        price, bend = 0.0, -weight * curvature
        if cap < math.inf:
            noise = max(noise, 1e-300)
            multiplier = rates.multiplier[i]
            stiffness = rates.stiffness * max(weight, multiplier)
            excess = max(math.log(noise / cap), -multiplier / stiffness)
            penalty += excess * (multiplier + 0.5 * stiffness * excess)
            if excess > -multiplier / stiffness:
                price = max(multiplier + stiffness * excess, 0.0) / noise
                bend += (stiffness / noise - price) / noise
            spare += price * (cap - noise)
            shrink = min(shrink, cap / noise)
        slope = weight * slope + price
        rates.noise[i], rates.slope[i], rates.floor_price[i], rates.bend[i] = noise, slope, price, bend
        for s in range(rates.hops[i]):
            rates.crowd[route[s]] += slope
        rates.work += 24 + 2 * rates.hops[i]

    slack = 0.0
    for i in range(rates.demands):
        route, share, weight = rates.route[i], rates.share[i], graph.weight[i]
        spend = rates.slope[i] * rates.private[i]
        for s in range(rates.hops[i]):
            spend += share[s] * rates.crowd[route[s]] * rates.link_first[route[s]]
        spend = rates.spend[i] = spend * rates.rate[i]
        slack += (weight - spend) * (weight - spend) / (2.0 * CONCAVITY * min(weight, spend))
    if not slack + spare - utility + penalty < math.inf:  # no NaN may reach a comparison that prunes
        slack, spare = math.inf, 0.0
    # Noise is convex in the rates, so shrinking them all shrinks it at least as much.
    loss = -graph.total_weight * math.log(shrink) if shrink < 1.0 else 0.0
    rates.value, rates.bound = utility - loss, utility + spare + slack
    rates.rate_slack, rates.floor_slack = slack, spare + loss
    rates.work += 2 * rates.links
    return utility - penalty if utility - penalty < math.inf else -math.inf
