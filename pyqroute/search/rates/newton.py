"""The best rates for fixed routes, by Newton's method with conjugate gradients.

The objective is concave in the log rates. Its Hessian is never formed: a product with it takes a few
passes over the routes, so a step costs about as much as an evaluation, however many demands there are.
"""

import math

import numpy as np

from pyqroute.model.measures import NEGATIVITY, SKF
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import FLOAT, Records, entry, inlined, kernel, record
from pyqroute.search.rates.evaluation import evaluate
from pyqroute.search.rates.quality import most_noise
from pyqroute.search.rates.routing import Routing

_MAX_STEPS = 200
_MAX_SHRINKS = 1500  # enough to take a rate to the least double

# Conjugate gradients, for each demand and for each link. A step is a relative change of the rate.
_DEMAND_STEP = record(origin=FLOAT, step=FLOAT, residual=FLOAT, direction=FLOAT, product=FLOAT)
_LINK_CHANGE = record(load=FLOAT, price=FLOAT)


@kernel
def guess_rates(graph: Graph, routing: Routing) -> None:
    """The best rates if each F were a line of typical slope, or a steeper one where there is little room."""
    flows, routes, traffic = routing.flows, routing.routes, routing.traffic
    for link in traffic:
        link.crowd = 0.0
    for i in range(len(flows)):
        flow, demand = flows[i], graph.demands[i]
        slope = 2.6 if demand.measure == NEGATIVITY else 9.5 if demand.measure == SKF else 8.0
        steepness = 1.0 if demand.noise_cap < math.inf else 2.0
        flow.slope = demand.weight * max(slope, steepness / (most_noise(demand) - flow.fixed_noise))
        for s in range(flow.hops):
            traffic[routes[i, s].link].crowd += flow.slope
    for i in range(len(flows)):
        flow, price = flows[i], flows[i].slope * flows[i].private
        for s in range(flow.hops):
            j = routes[i, s].link
            price += routes[i, s].share * graph.links[j].stretch * traffic[j].crowd
        flow.rate, flow.multiplier = graph.demands[i].weight / price, 0.0


@kernel
def _multiply(routing: Routing, steps: Records, changes: Records) -> float:
    """Sets each `product` to minus the Hessian times `direction`, and gives their dot product."""
    flows, routes, traffic = routing.flows, routing.routes, routing.traffic
    for change in changes:
        change.load = 0.0
    for i in range(len(flows)):
        for s in range(flows[i].hops):
            changes[routes[i, s].link].load += routes[i, s].share * flows[i].rate * steps[i].direction
    for j in range(len(traffic)):
        changes[j].price = traffic[j].crowd * traffic[j].second * changes[j].load
    for i in range(len(flows)):
        flow, noise = flows[i], flows[i].private * flows[i].rate * steps[i].direction
        for s in range(flow.hops):
            noise += traffic[routes[i, s].link].first * changes[routes[i, s].link].load
        for s in range(flow.hops):
            changes[routes[i, s].link].price += flow.bend * noise * traffic[routes[i, s].link].first
        steps[i].product = flow.bend * noise * flow.private
    dot = 0.0
    for i in range(len(flows)):
        flow, price = flows[i], steps[i].product
        for s in range(flow.hops):
            price += routes[i, s].share * changes[routes[i, s].link].price
        steps[i].product = flow.spend * steps[i].direction + flow.rate * price
        dot += steps[i].product * steps[i].direction
        routing.totals[0].work += 4 + 2 * flow.hops
    return dot


@kernel
def _find_step(routing: Routing, steps: Records, changes: Records, scale: float, tolerance: float) -> float:
    """Sets each `step`, and gives the objective's slope along them. `scale` is the total weight."""
    flows, size = routing.flows, 0.0
    for i in range(len(flows)):
        flow, own = flows[i], steps[i]
        own.origin, own.step, own.residual = flow.rate, 0.0, flow.weight - flow.spend
        own.direction = own.residual / flow.spend
        size += own.residual * own.direction
    enough, ascent = min(max(size * max(size / scale, 1e-8), 0.2 * tolerance), 0.1 * size), 0.0
    for _ in range(min(2 * len(flows) + 10, 200)):
        if not size > enough:
            break
        length, last, size = size / _multiply(routing, steps, changes), size, 0.0
        ascent += length * last
        for i in range(len(flows)):
            steps[i].step += length * steps[i].direction
            steps[i].residual -= length * steps[i].product
            size += steps[i].residual ** 2 / flows[i].spend
        for i in range(len(flows)):
            steps[i].direction = steps[i].residual / flows[i].spend + size / last * steps[i].direction
    # No rate may change more than tenfold, and cutting off single ones would spoil the direction.
    longest = 9.0
    for own in steps:
        longest = max(longest, abs(own.step))
    for own in steps:
        own.step *= 9.0 / longest
    return ascent * 9.0 / longest


@inlined
def _enter_domain(graph: Graph, routing: Routing) -> float:
    """Lowers all rates until every measure is positive, and gives the objective there."""
    objective = evaluate(graph, routing)
    for _ in range(_MAX_SHRINKS):
        if objective > -math.inf:
            break
        for flow in routing.flows:
            flow.rate = max(0.6 * flow.rate, 1e-280) if flow.rate < 1e280 else 1.0
        objective = evaluate(graph, routing)
    return objective


@kernel
def _ascend(graph: Graph, routing: Routing, too_low: float, tolerance: float) -> bool:
    """Does `fit`'s work from where the rates stand. False if it runs out of steps."""
    flows, totals = routing.flows, routing.totals[0]
    steps, changes = np.empty(len(flows), _DEMAND_STEP), np.empty(len(routing.traffic), _LINK_CHANGE)
    totals.stiffness, totals.value, totals.bound = 10.0, -math.inf, math.inf
    objective = _enter_domain(graph, routing)
    for _ in range(_MAX_STEPS if objective > -math.inf else 0):
        settled = totals.rate_slack <= tolerance
        floors_met = totals.floor_slack <= max(tolerance, 1e-13 * graph.total_weight)
        if totals.bound <= too_low or (settled and floors_met):
            return True
        if settled or totals.rate_slack < 0.01 * totals.floor_slack:
            for flow in flows:
                flow.multiplier = flow.floor_price * flow.noise
            totals.stiffness = min(2.0 * totals.stiffness, 1e5)
            objective = evaluate(graph, routing)
        ascent = _find_step(routing, steps, changes, graph.total_weight, tolerance)
        least, length = objective - 1e-14 * (graph.total_weight + abs(objective)), 1.0
        while True:
            for i in range(len(flows)):
                # Scaling by 1 + step, not e^step, is exact for a demand whose slope stays the same.
                factor = 1.0 + length * steps[i].step if length else 1.0
                flows[i].rate = steps[i].origin * (factor if 0.1 < factor < 11.0 else 0.1)
            objective = evaluate(graph, routing)
            if length == 0.0:
                return False
            if objective >= least + 1e-4 * length * ascent:
                break
            length = 0.4 * length if length > 1e-12 else 0.0
    return False


@entry
def fit(graph: Graph, routing: Routing, too_low: float, tolerance: float) -> None:
    """Improves the rates until bound ≤ too_low, or bound and value are within `tolerance`.

    Wherever it stops, the routing is evaluated, its `value` is reached and its `bound` is valid.
    """
    if _ascend(graph, routing, too_low, tolerance) or graph.least_weight > 1e-3:
        return
    # Heavy demands have jammed a light one against its measure's zero. Make it light by stages instead.
    totals = routing.totals[0]
    for flow in routing.flows:
        flow.rate, flow.multiplier = 0.1 * flow.rate, 0.0
    totals.least_weight = 0.1
    while totals.least_weight > graph.least_weight:
        _ascend(graph, routing, -math.inf, 1e-3 * totals.least_weight)
        totals.least_weight *= 0.1
    totals.least_weight = 0.0
    _ascend(graph, routing, too_low, tolerance)
