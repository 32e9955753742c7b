"""Solves a routing's rates: L-BFGS on the augmented Lagrangian, with updates of its multipliers between."""

import math

import numpy as np

from pyqroute.jit import Floats, entry, kernel
from pyqroute.search.graph.graph import Graph, quietest_setting
from pyqroute.search.graph.worth import log_worth
from pyqroute.search.lbfgs import add_multiple, descent_direction, dot, new_history, remember
from pyqroute.search.rates import queued, simultaneous
from pyqroute.search.rates.lagrangian import UTILITY_TOLERANCE, evaluate, noise_room
from pyqroute.search.rates.routing import Routing, lay_routes

_HISTORY = 8
_LONGEST_STEP = 3.0  # in any logarithm
_FIRST_PENALTY = 5.0
_MOST_PENALTY = 1e4
_RETREAT = 80.0  # nats of rate that leave no load noise to speak of


@kernel
def _guess(graph: Graph, routing: Routing, point: Floats) -> None:
    """Gives a rate to each demand that has none, so that its share of the load uses a third of its room."""
    first, hops, flows = routing.routes.first, routing.hops, routing.flows
    count = len(flows)
    asked = np.zeros(len(graph.links))  # Σ λ of each link's users
    for i in range(count):
        flow, demand = flows[i], graph.demands[i]
        if graph.max_min and math.isnan(flow.log_rate):
            flow.share = 1.0 / count
        if math.isnan(flow.log_rate) or not flow.slope > 0.0:
            flow.weight = demand.weight + flow.share + flow.least_price
            flow.slope = 3.0 * flow.weight / (demand.max_noise - flow.least_noise)
        for h in range(first[i], first[i + 1]):
            asked[hops[h].link] += flow.slope
    for i in range(count):
        flow = flows[i]
        if math.isnan(flow.log_rate):
            price = 0.0
            for h in range(first[i], first[i + 1]):
                link = graph.links[hops[h].link]
                for at in range(link.first_span, link.end_span):
                    spans = graph.spans[at].count * graph.spans[at].load
                    price += asked[hops[h].link] * spans * math.exp(flow.log_d - link.log_d)
            flow.log_rate = flow.log_d + math.log(flow.weight / price)
        flow.log_rate = min(flow.log_rate, flow.log_d, graph.demands[i].log_max_rate + flow.loss)
    if graph.queued:
        queued.guess_settings(graph, routing)
    routing.totals[0].penalty = _FIRST_PENALTY
    routing.totals[0].level = math.nan


@kernel
def _read_point(graph: Graph, routing: Routing, point: Floats) -> None:
    count = len(routing.flows)
    for i in range(count):
        point[i] = routing.flows[i].log_rate
    point[count] = routing.totals[0].level
    for h in range(len(point) - count - 1):
        point[count + 1 + h] = math.log(routing.hops[h].setting)


@kernel
def _guess_level(graph: Graph, routing: Routing) -> float:
    """The mean of ln U - norm by the shares, over the demands that are not far above the least."""
    flows, norms = routing.flows, graph.demands
    least = math.inf
    for i in range(len(flows)):
        least = min(least, flows[i].log_utility - norms[i].log_norm)
    total = 0.0
    shares = 1e-300
    for i in range(len(flows)):
        total += flows[i].share * min(flows[i].log_utility - norms[i].log_norm - least, 1.0)
        shares += flows[i].share
    return least + total / shares


@kernel
def _residual(graph: Graph, routing: Routing, gradient: Floats, rates_given: bool, error: float) -> float:
    """The steepest part of the gradient, for each unit of its demand's weight.

    While the constraints are in `error`, light demands need not be so exact.
    """
    first, count = routing.routes.first, len(routing.flows)
    worst = abs(gradient[count])
    for i in range(count):
        steepest = 0.0 if rates_given else abs(gradient[i])
        if graph.queued:
            for h in range(first[i], first[i + 1]):
                steepest = max(steepest, abs(gradient[count + 1 + h]))
        worst = max(worst, steepest / (routing.flows[i].weight + routing.flows[i].spending + min(error, 1.0) / count))
    return worst


@entry
def solve_rates(
    graph: Graph, routing: Routing, precision: float, cutoff: float, evaluations: int, rates_given: bool
) -> bool:
    """Improves the rates, and says whether they are done. A further call goes on from there.

    They are done when gradient and constraints are met to `precision`, when no step helps, or when the
    tangent bound has fallen to `cutoff`. With `rates_given`, only the queued protocol's settings move.
    """
    totals, count = routing.totals[0], len(routing.flows)
    size = count + 1 + (len(routing.hops) if graph.queued else 0)
    point = np.empty(size)
    gradient = np.zeros(size)
    scales = np.empty(size)
    before = np.empty(size)
    old_gradient = np.zeros(size)
    direction = np.zeros(size)
    history = new_history(_HISTORY, size)
    if totals.penalty == 0.0:
        lay_routes(graph, routing)
        _guess(graph, routing, point)
    totals.value = -math.inf
    _read_point(graph, routing, point)
    needs_level = math.isnan(point[count])
    if needs_level:
        point[count] = 0.0

    remembered = 0
    step = 0.0  # of the line search under way; 0 if there is none
    cost_before = 0.0
    descent = 0.0
    last_error = math.inf
    update = False
    for _ in range(evaluations):
        cost, error = evaluate(graph, routing, point, gradient, scales, update)
        if totals.bound <= cutoff:
            return True
        if update or (needs_level and graph.max_min):
            if needs_level and graph.max_min:
                point[count] = _guess_level(graph, routing)
            elif error > 0.25 * last_error:
                totals.penalty = min(3.0 * totals.penalty, _MOST_PENALTY)
            last_error = error if update else math.inf
            needs_level = update = False
            continue
        if rates_given:
            gradient[:count] = 0.0
            scales[:count] = 0.0

        stuck = False
        if step:
            slope = dot(gradient, direction)
            falls = cost <= cost_before + 1e-4 * step * descent
            flattens = cost <= cost_before + 1e-13 * (abs(cost) + count) and slope <= -0.8 * descent
            if not (falls or flattens):
                shrink = descent / (descent - slope) if slope > 0.0 else 0.0
                step *= min(max(shrink, 0.1), 0.5)
                if step < 1e-14:
                    step = 0.0
                for k in range(size):
                    point[k] = before[k] + step * direction[k]
                if step or remembered:
                    remembered *= step > 0.0
                    continue
                stuck = True
            else:
                remembered = remember(history, remembered, point, before, gradient, old_gradient)
        step = 0.0
        if stuck or _residual(graph, routing, gradient, rates_given, error) <= max(precision, min(error, 0.1)):
            if error <= precision or stuck:
                for flow in routing.flows:
                    flow.floor_price = flow.bound_floor_price
                return True
            update = True
            continue

        descent_direction(history, remembered, gradient, scales, direction)
        descent = dot(gradient, direction)
        if not -math.inf < descent < 0.0:  # rounding has spoilt the history
            if not remembered:
                return True
            remembered = 0
            continue
        longest = 0.0
        for k in range(size):
            before[k] = point[k]
            old_gradient[k] = gradient[k]
            longest = max(longest, abs(direction[k]))
        cost_before = cost
        step = min(1.0, _LONGEST_STEP / longest)
        add_multiple(point, step, direction)
    evaluate(graph, routing, before if step else point, gradient, scales, False)
    return False


@entry
def make_feasible(graph: Graph, routing: Routing) -> None:
    """Lowers the rates until every cap and floor is kept, and sets the routing's `value`.

    That is minus infinity if a least utility is missed.
    """
    flows, hops, totals = routing.flows, routing.hops, routing.totals[0]
    count = len(flows)
    start = np.empty(count + 1 + (len(hops) if graph.queued else 0))
    point = np.empty(len(start))
    _read_point(graph, routing, start)
    for i in range(count):
        start[i] = min(start[i], graph.demands[i].log_max_rate + flows[i].loss)
    part = 0.0  # of the way to a point that has no load, and the quietest settings
    while True:
        for i in range(count):
            point[i] = start[i] - part * _RETREAT
        for h in range(len(point) - count - 1):
            at = count + 1 + h
            way = math.log(quietest_setting(hops[h].decay)) - start[at] if hops[h].decay else -0.5 * _RETREAT
            point[at] = start[at] + min(part, 1.0) * way
        if graph.queued:
            queued.spread_load(graph, routing, point)
        else:
            simultaneous.spread_load(graph, routing, point)
        excess = -math.inf
        for i in range(count):
            room, margin = noise_room(graph.demands[i], flows[i])
            excess = max(excess, math.log(flows[i].load_noise / room) + 0.5 * margin)
        if excess <= 0.0 or part > 16.0:
            break
        part = max(1.5 * part, min(1.01 * excess / _RETREAT, 0.01), 1e-16)

    totals.value = math.inf if graph.max_min else 0.0
    for i in range(count):
        flow, demand = flows[i], graph.demands[i]
        flow.log_rate = point[i]
        worth = log_worth(graph.pieces, demand, math.log(flow.fixed_noise + flow.load_noise))[0]
        flow.log_utility = point[i] - flow.loss + worth
        if flow.log_utility < demand.log_min_utility - 0.9 * UTILITY_TOLERANCE:
            totals.value = -math.inf
        elif graph.max_min:
            totals.value = min(totals.value, flow.log_utility - demand.log_norm)
        else:
            totals.value += demand.weight * flow.log_utility
