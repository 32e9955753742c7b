"""Solves a routing's rates: L-BFGS on the augmented Lagrangian, with updates of its multipliers between."""

import math
from typing import Any

import numpy as np

from pyqroute.jit import Floats, entry, kernel
from pyqroute.search.graph.graph import Graph
from pyqroute.search.lbfgs import descent_direction, dot, new_history, remember
from pyqroute.search.rates.feasible import point_of, retreat
from pyqroute.search.rates.lagrangian import evaluate, update_multipliers
from pyqroute.search.rates.queued import drop_idle_scaling
from pyqroute.search.rates.routing import Routing, lay_routes
from pyqroute.search.rates.start import guess_level, guess_rates

_SHORT_HISTORY = 8
_LONG_HISTORY = 40  # where it costs little; it helps next to a measure's zero
_LONGEST_STEP = 3.0  # in any logarithm
_SHORTEST_STEP = 1e-13
_FIRST_PENALTY = 5.0
_FIRST_BALLAST = 0.01
_MOST_PENALTY = 1e4
_CAUTION = 4.0  # the merit is taken to gain at most this many times what the next step promises
_MOST_PRICE = 1e12
_MOST_STALLS = 4  # times that no step helps, before it gives up


@kernel
def _residual(graph: Graph, routing: Routing, gradient: Floats, error: float) -> float:
    """The steepest part of the gradient, for each unit of its demand's weight.

    Light demands need not be so exact while the constraints are in `error`, nor those that only break ties.
    """
    first, count = routing.routes.first, len(routing.flows)
    lightest = min(max(error, 1e-4 if graph.max_min else 0.0), 1.0) / count
    worst = abs(gradient[count])
    for i in range(count):
        steepest = abs(gradient[i])
        if graph.queued:
            for h in range(first[i], first[i + 1]):
                steepest = max(steepest, abs(gradient[count + 1 + h]))
        worst = max(worst, steepest / (routing.flows[i].worth_weight + routing.flows[i].spending + lightest))
    return worst


@kernel
def _has_diverged(routing: Routing) -> bool:
    """Whether a multiplier grows without end, as it does where a `min_utility` cannot be met."""
    greatest = 0.0
    for flow in routing.flows:
        greatest = max(greatest, flow.least_price)
    return greatest > _MOST_PRICE


@entry
def solve_rates(
    graph: Graph,
    routing: Routing,
    precision: float,
    cutoff: float,
    too_low: float,
    evaluations: int,
    rates_given: bool,
) -> bool:
    """Improves the rates for about so many evaluations, and says whether they are done.

    They are done when gradient and constraints are met to `precision`, when no step helps, or when the
    tangent bound has fallen to `cutoff`. They are given up if the merit looks set to end below `too_low`.
    With `rates_given`, only the queued protocol's settings move.
    """
    totals = routing.totals[0]
    totals.value = -math.inf
    totals.cutoff = cutoff
    is_new = totals.penalty == 0.0
    if is_new:
        totals.penalty = _FIRST_PENALTY
        if graph.max_min:
            totals.ballast = max(_FIRST_BALLAST / len(routing.flows) - graph.demands[0].weight, 0.0)
        lay_routes(graph, routing)
        guess_rates(graph, routing)
    point = point_of(graph, routing)
    size = len(point)
    gradient = np.zeros(size)
    scales = np.empty(size)
    before = np.empty(size)
    old_gradient = np.empty(size)
    direction = np.empty(size)
    history = new_history(_LONG_HISTORY if size < 200 else _SHORT_HISTORY, size)
    if is_new and not rates_given:
        retreat(graph, routing, point, is_new)
    if is_new and graph.max_min:
        evaluate(graph, routing, point, gradient, scales, rates_given)
        point[len(routing.flows)] = guess_level(graph, routing)

    remembered: Any = np.int64(0)  # not a literal, for which numba would compile its callees again
    stalls = 0
    last_error = math.inf
    is_stalled = False
    cost, error = evaluate(graph, routing, point, gradient, scales, rates_given)
    while evaluations > 0:
        if totals.bound <= cutoff:
            return True
        if is_stalled or _residual(graph, routing, gradient, error) <= max(precision, min(error, 0.1)):
            stalls += is_stalled
            if error <= precision or stalls == _MOST_STALLS or _has_diverged(routing):
                return True
            update_multipliers(routing)
            if error > 0.25 * last_error:
                totals.penalty = min(3.0 * totals.penalty, _MOST_PENALTY)
            last_error = error
            is_stalled = False
            cost, error = evaluate(graph, routing, point, gradient, scales, rates_given)
            evaluations -= 1
            continue

        descent_direction(history, remembered, gradient, scales, direction)
        if graph.queued:
            drop_idle_scaling(routing, direction)
        descent = dot(gradient, direction)
        if remembered >= 2 and totals.merit - _CAUTION * descent < too_low:
            return True
        longest = 0.0
        for k in range(size):
            before[k] = point[k]
            old_gradient[k] = gradient[k]
            longest = max(longest, abs(direction[k]))
        cost_before = cost
        step = min(1.0, _LONGEST_STEP / longest) if -math.inf < descent < 0.0 else 0.0
        while True:  # the line search. Near the end the cost changes by mere rounding, and the slope decides
            for k in range(size):
                point[k] = before[k] + step * direction[k] if step else before[k]
            cost, error = evaluate(graph, routing, point, gradient, scales, rates_given)
            evaluations -= 1
            slope = dot(gradient, direction)
            falls = cost <= cost_before + 1e-4 * step * descent
            flattens = cost <= cost_before + 1e-13 * (abs(cost) + size) and slope <= -0.8 * descent
            if falls or flattens or not step:
                break
            step *= min(max(descent / (descent - slope), 0.1), 0.5) if slope > 0.0 else 0.1
            step = step if step * longest > _SHORTEST_STEP else 0.0
        is_stalled = not (step or remembered)
        remembered = remember(history, remembered, point, before, gradient, old_gradient)
    return False
