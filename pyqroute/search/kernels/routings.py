"""Whole routings: keeping one, starting from one, and handing one back to Python."""

import math

from pyqroute.jit.decorators import entry, kernel, shared, shared_entry
from pyqroute.jit.records import FloatBuffer, IntBuffer
from pyqroute.model.measures import NEGATIVITY, SKF
from pyqroute.search.kernels.dijkstra import SUM, lightest_route
from pyqroute.search.kernels.graph import cost
from pyqroute.search.kernels.newton import fit
from pyqroute.search.kernels.rates import Rates, evaluate, set_route


@shared
def copy_routing(origin: Rates, copy: Rates) -> None:
    """Copies the routes, the rates and their value."""
    for i in range(origin.demands):
        for s in range(origin.hops[i]):
            copy.route[i][s], copy.share[i][s] = origin.route[i][s], origin.share[i][s]
        copy.hops[i], copy.log_unit[i], copy.private[i] = origin.hops[i], origin.log_unit[i], 0.0
        copy.rate[i], copy.multiplier[i] = origin.rate[i], origin.multiplier[i]
    copy.value = origin.value


@kernel
def guess_rate(rates: Rates, i: int) -> None:
    """A rate at which demand i would have a little less noise than is best, were it alone."""
    graph, noise = rates.graph, rates.private[i]
    for s in range(rates.hops[i]):
        noise += rates.share[i][s] * graph.stretch[rates.route[i][s]]
    rates.rate[i] = min(0.15 if graph.measure[i] == NEGATIVITY else 0.04, graph.noise_cap[i]) / noise
    rates.multiplier[i] = 0.0


@shared
def _guess_rates(rates: Rates) -> None:
    """The best rates for the routes if each F were a line of typical slope, cut down to suit any floor."""
    graph = rates.graph
    for j in range(rates.links):
        rates.crowd[j] = 0.0
    for i in range(rates.demands):
        slope = 2.6 if graph.measure[i] == NEGATIVITY else 9.5 if graph.measure[i] == SKF else 8.0
        slope = graph.weight[i] * max(slope, 1.0 / graph.noise_cap[i])
        for s in range(rates.hops[i]):
            rates.crowd[rates.route[i][s]] += slope
    for i in range(rates.demands):
        price = 0.0
        for s in range(rates.hops[i]):
            price += rates.share[i][s] * graph.stretch[rates.route[i][s]] * rates.crowd[rates.route[i][s]]
        rates.rate[i], rates.multiplier[i] = graph.weight[i] / price, 0.0


@shared_entry
def route_alone(rates: Rates, by_length: int) -> None:
    """Gives each demand its route of least km, or else of least Σ 1/d, whatever the others do."""
    graph = rates.graph
    for i in range(rates.demands):
        for j in range(rates.links):
            graph.link_weight[j] = graph.length_km[j] if by_length else cost(graph, i, j) * graph.stretch[j]
        lightest_route(graph, i, SUM)
        set_route(rates, i, graph.route, graph.hops)
    _guess_rates(rates)


@entry
def read_spans(rates: Rates, spans: IntBuffer) -> None:
    """Takes the routes from `spans`: those of each in order, and then -1."""
    graph, at = rates.graph, 0
    for i in range(rates.demands):
        hops = 0
        while spans[at] >= 0:
            j = graph.link_of_span[spans[at]]
            if hops == 0 or graph.route[hops - 1] != j:
                graph.route[hops] = j
                hops += 1
            at += 1
        at += 1
        set_route(rates, i, graph.route, hops)
    _guess_rates(rates)


@shared_entry
def settle(rates: Rates) -> float:
    """Finds the best rates to full precision, and gives their log utility under the user's weights."""
    graph = rates.graph
    fit(rates, -math.inf, math.inf, 1e-17 * graph.least_weight)
    shrink = 1.0
    for i in range(rates.demands):
        shrink = min(shrink, (1.0 - graph.margin) * graph.noise_cap[i] / rates.noise[i])
    if shrink < 1.0:
        for i in range(rates.demands):
            rates.rate[i] *= shrink
            rates.multiplier[i] = rates.floor_price[i] * rates.noise[i]
        rates.stiffness = 1e-3  # keeps the floors' prices as they are
        evaluate(rates)
    return graph.scale * rates.value


@shared_entry
def write_allocation(
    rates: Rates,
    room: int,
    stops: IntBuffer,
    ends: IntBuffer,
    log_rates: FloatBuffer,
    floor_prices: FloatBuffer,
) -> int:
    """Fills in an `Allocation`'s arrays, and counts the stops, of which it writes at most `room`."""
    graph, count = rates.graph, 0
    for i in range(rates.demands):
        v = graph.source[i]
        for s in range(rates.hops[i]):
            j = rates.route[i][s]
            first, last, way = graph.first_step[j], graph.first_step[j + 1] - 1, 1
            if graph.ends[j][0] != v:
                first, last, way = last, first, -1
            if s > 0:
                first += way
            while first != last + way:
                if count < room:
                    stops[count] = graph.step_site[first]
                count, first = count + 1, first + way
            v = graph.ends[j][0] + graph.ends[j][1] - v
        ends[i] = count
        log_rates[i] = rates.log_unit[i] + math.log(rates.rate[i])
        floor_prices[i] = graph.scale * rates.floor_price[i]
    return count


@entry
def copy(origin: Rates, copy: Rates) -> None:
    """`copy_routing`, also between the records of two threads."""
    copy_routing(origin, copy)
