"""What a routing is worth at its present rates, and the most that better rates could make it worth.

Why `bound` holds: each F is concave in noise^γ, for γ = CONCAVITY, and noise^γ lies above its tangent
in the rates^γ. So with r = new rate / rate, the utility rises by at most the sum of
weight·ln r - spend·(r^γ - 1)/γ, and no r makes a term exceed the one added to `rate_slack`. A floor, at
any price that is not negative, can only add to the utility of rates that meet it. So nothing is ever
pruned on a value that might not have converged.
"""

import math

from pyqroute.search.graph.costs import load_noise
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import Record, entry, kernel
from pyqroute.search.rates.quality import CONCAVITY, quality
from pyqroute.search.rates.routing import Routing


@kernel
def _price_floor(flow: Record, room: float, stiffness: float) -> float:
    """Adds a floor's price to the flow's slope, and gives its penalty.

    A floor leaves `room` for the noise from load. It enters as an augmented Lagrangian on ln(noise / room).
    """
    stiffness *= max(flow.weight, flow.multiplier)
    excess = max(math.log(flow.noise / room), -flow.multiplier / stiffness)
    if excess > -flow.multiplier / stiffness:
        flow.floor_price = max(flow.multiplier + stiffness * excess, 0.0) / flow.noise
        flow.slope += flow.floor_price
        flow.bend += (stiffness / flow.noise - flow.floor_price) / flow.noise
    return excess * (flow.multiplier + 0.5 * stiffness * excess)


@entry
def evaluate(graph: Graph, routing: Routing) -> float:
    """The log utility less the floors' penalties, or minus infinity where some measure is 0."""
    flows, routes, traffic, totals = routing.flows, routing.routes, routing.traffic, routing.totals[0]
    for link in traffic:
        link.load = link.crowd = 0.0
    for i in range(len(flows)):
        for s in range(flows[i].hops):
            traffic[routes[i, s].link].load += routes[i, s].share * flows[i].rate
        totals.work += 24 + 2 * flows[i].hops
    for j in range(len(traffic)):
        link = traffic[j]
        if not link.load < 1.0:
            return -math.inf
        link.noise, link.first, link.second = load_noise(graph.links[j], graph.segments, link.load)
    totals.work += 2 * len(traffic)

    utility = penalty = spare = 0.0
    shrink = 1.0
    for i in range(len(flows)):
        flow, demand = flows[i], graph.demands[i]
        noise = flow.private * flow.rate
        for s in range(flow.hops):
            noise += traffic[routes[i, s].link].noise
        f, slope, curvature = quality(demand.measure, flow.fixed_noise + noise)
        if f == 0.0:
            return -math.inf
        flow.weight, flow.noise = max(demand.weight, totals.least_weight), max(noise, 1e-300)
        flow.slope, flow.bend, flow.floor_price = flow.weight * slope, -flow.weight * curvature, 0.0
        utility += flow.weight * (flow.log_unit - flow.loss + math.log(flow.rate * f))
        if demand.noise_cap < math.inf:
            room = demand.noise_cap - flow.fixed_noise
            penalty += _price_floor(flow, room, totals.stiffness)
            spare += flow.floor_price * (room - flow.noise)
            shrink = min(shrink, room / flow.noise)
        for s in range(flow.hops):
            traffic[routes[i, s].link].crowd += flow.slope

    slack = 0.0
    for i in range(len(flows)):
        flow, price = flows[i], flows[i].slope * flows[i].private
        for s in range(flow.hops):
            link = traffic[routes[i, s].link]
            price += routes[i, s].share * link.crowd * link.first
        flow.spend = price * flow.rate
        slack += (flow.weight - flow.spend) ** 2 / (2.0 * CONCAVITY * min(flow.weight, flow.spend))
    if not slack + spare - utility + penalty < math.inf:  # no NaN may reach a comparison that prunes
        slack, spare = math.inf, 0.0
    # Noise is convex in the rates, so shrinking them all shrinks it at least as much.
    shrinking = -graph.total_weight * math.log(shrink)
    totals.value, totals.bound = utility - shrinking, utility + spare + slack
    totals.rate_slack, totals.floor_slack = slack, spare + shrinking
    return utility - penalty if utility - penalty < math.inf else -math.inf
