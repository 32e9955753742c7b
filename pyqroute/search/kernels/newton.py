"""The best rates for fixed routes, by Newton's method with conjugate gradients.

The objective is concave in the log rates. Its Hessian is never formed: a product with it takes a few
passes over the routes, so a step costs about as much as an evaluation, however many demands there are.
"""

import math

from pyqroute.jit.decorators import kernel, shared
from pyqroute.search.kernels.rates import Rates, evaluate, set_loads

_MAX_STEPS = 200


@kernel
def _multiply(rates: Rates) -> float:
    """Sets `product` to minus the Hessian times `direction`, and gives their dot product."""
    product, load_change, crowd_change = rates.product, rates.load_change, rates.crowd_change
    for i in range(rates.demands):
        product[i] = rates.rate[i] * rates.direction[i]
    set_loads(rates, product, load_change)
    for j in range(rates.links):
        crowd_change[j] = rates.crowd[j] * rates.link_second[j] * load_change[j]
    for i in range(rates.demands):
        route, change = rates.route[i], rates.private[i] * product[i]
        for s in range(rates.hops[i]):
            change += rates.link_first[route[s]] * load_change[route[s]]
        change *= rates.bend[i]
        for s in range(rates.hops[i]):
            crowd_change[route[s]] += change * rates.link_first[route[s]]
        product[i] = change * rates.private[i]
    dot = 0.0
    for i in range(rates.demands):
        route, share, change = rates.route[i], rates.share[i], product[i]
        for s in range(rates.hops[i]):
            change += share[s] * crowd_change[route[s]]
        product[i] = rates.spend[i] * rates.direction[i] + rates.rate[i] * change
        dot += product[i] * rates.direction[i]
        rates.work += 4 + 2 * rates.hops[i]
    return dot


@kernel
def _find_step(rates: Rates, tolerance: float) -> float:
    """Sets `step`, the relative change of each rate, and gives the objective's slope along it."""
    residual, direction = rates.residual, rates.direction
    size = 0.0
    for i in range(rates.demands):
        residual[i] = rates.graph.weight[i] - rates.spend[i]
        direction[i] = residual[i] / rates.spend[i]
        rates.step[i], rates.origin[i] = 0.0, rates.rate[i]
        size += residual[i] * direction[i]
    enough = max(size * max(size / rates.graph.total_weight, 1e-8), 0.2 * tolerance)
    enough, ascent = min(enough, 0.1 * size), 0.0
    for _ in range(min(2 * rates.demands + 10, 200)):
        if not size > enough:
            break
        length, last, size = size / _multiply(rates), size, 0.0
        ascent += length * last
        for i in range(rates.demands):
            rates.step[i] += length * direction[i]
            residual[i] -= length * rates.product[i]
            size += residual[i] * residual[i] / rates.spend[i]
        for i in range(rates.demands):
            direction[i] = residual[i] / rates.spend[i] + size / last * direction[i]
    # No rate may change more than tenfold, and cutting off single ones would spoil the direction.
    longest = 9.0
    for i in range(rates.demands):
        longest = max(longest, abs(rates.step[i]))
    for i in range(rates.demands):
        rates.step[i] *= 9.0 / longest
    return ascent * 9.0 / longest


@shared
def _ascend(rates: Rates, too_low: float, high_enough: float, tolerance: float) -> int:
    """Does `fit`'s work from where the rates stand. It gives 0 if it runs out of steps."""
    total_weight = rates.graph.total_weight
    rates.stiffness = 10.0
    last, ascent, length, steps = -math.inf, 0.0, 1.0, 0
    while True:
        objective = evaluate(rates)
        rounding = 1e-14 * (total_weight + abs(objective))
        if objective == -math.inf and last == -math.inf:
            for i in range(rates.demands):
                rates.rate[i] = max(0.6 * rates.rate[i], 1e-300) if rates.rate[i] < 1e300 else 1.0
            continue
        if objective > -math.inf and objective >= last + 1e-4 * length * ascent - rounding:
            steps += 1
            settled = rates.rate_slack <= tolerance
            if rates.bound <= too_low or rates.value > high_enough:
                return 1
            if settled and rates.floor_slack <= max(tolerance, 1e-13 * total_weight):
                return 1
            if steps > _MAX_STEPS:
                return 0
            if rates.rate_slack < 0.01 * rates.floor_slack or settled:
                for i in range(rates.demands):
                    rates.multiplier[i] = rates.floor_price[i] * rates.noise[i]
                rates.stiffness = min(2.0 * rates.stiffness, 1e5)
                objective = evaluate(rates)
            last, ascent, length = objective, _find_step(rates, tolerance), 1.0
        else:
            length *= 0.4
            if length < 1e-12:  # back to where the step began, which was evaluated and will be again
                last, length, steps = -math.inf, 0.0, _MAX_STEPS
        for i in range(rates.demands):
            # Scaling by 1 + step, not e^step, is exact for a demand whose slope stays the same.
            factor = 1.0 + length * rates.step[i] if length else 1.0
            rates.rate[i] = rates.origin[i] * (factor if 0.1 < factor < 11.0 else 0.1)


@shared
def fit(rates: Rates, too_low: float, high_enough: float, tolerance: float) -> None:
    """Improves the rates until bound ≤ too_low, value > high_enough, or the two are within `tolerance`.

    Wherever it stops, `value` is reached and `bound` is valid.
    """
    graph = rates.graph
    if _ascend(rates, too_low, high_enough, tolerance) or graph.least_weight > 1e-3:
        return
    # Heavy demands have jammed a light one against its measure's zero. Make it light by stages instead.
    for i in range(rates.demands):
        rates.rate[i], rates.multiplier[i] = 0.1 * rates.rate[i], 0.0
    least = 0.1
    while least > graph.least_weight:
        for i in range(rates.demands):
            graph.weight[i] = max(graph.true_weight[i], least)
        _ascend(rates, -math.inf, math.inf, 1e-3 * least)
        least *= 0.1
    for i in range(rates.demands):
        graph.weight[i] = graph.true_weight[i]
    _ascend(rates, too_low, high_enough, tolerance)
