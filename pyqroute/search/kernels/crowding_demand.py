"""A demand's side of the crowding bound: its best rate and route under the tolls."""

import math

from pyqroute.jit.decorators import kernel, shared
from pyqroute.jit.lanes import LANES, load, maximum, store
from pyqroute.search.kernels.crowding import Crowding, least_price, press
from pyqroute.search.kernels.graph import MUST
from pyqroute.search.kernels.lane_routes import spread, trace


@shared
def weigh_links(crowding: Crowding, i: int) -> None:
    """Sets what each link costs demand i at each trial rate. Must-links are paid for apart."""
    rate = load(crowding.rate[i], 0)
    must_cost = rate * 0.0
    for at in range(crowding.open_count[i]):
        j = crowding.open_links[i][at]
        weight = rate * least_price(crowding, i, j)
        if crowding.active[i * crowding.links + j]:
            weight = maximum(weight, load(crowding.toll[i * crowding.links + j], 0))
        if crowding.state[i][j] == MUST:
            must_cost, weight = must_cost + weight, weight * 0.0
        store(crowding.lanes.weight[j], 0, weight)
    store(crowding.must_cost, 0, must_cost)
    crowding.lanes.work += 3 * crowding.open_count[i]


@shared
def best_rate(crowding: Crowding, i: int) -> float:
    """An upper bound on weight · ln rate - cost over all rates, from the cost `total` at the trial rates.

    Between two trial rates each toll is a straight line, so the least cost lies above its chord.
    `crowding.lane` becomes the best trial rate, or by turns the two around the best rate.
    """
    rate, total, weight = crowding.rate[i], crowding.total, crowding.lanes.graph.weight[i]
    best = -math.inf
    for lane in range(LANES - 1):
        value, chosen = weight * crowding.log_rate[i][lane] - total[lane], lane
        high, low = rate[lane], rate[lane + 1]
        slope = (total[lane] - total[lane + 1]) / (high - low)
        if slope * low < weight < slope * high:
            value = weight * (math.log(weight / slope) - 1.0) - total[lane + 1] + slope * low
            chosen += weight / slope < low + crowding.dither * (high - low)
        if value > best:
            best, crowding.lane = value, chosen
    return best


@kernel
def choose_route(crowding: Crowding, i: int) -> float:
    """Gives the value of demand i's best choice, and pushes up the tolls that it would pay."""
    lanes, graph, state = crowding.lanes, crowding.lanes.graph, crowding.state[i]
    weigh_links(crowding, i)
    spread(lanes, state, graph.target[i], graph.source[i])
    store(crowding.total, 0, load(crowding.must_cost, 0) + load(lanes.distance[graph.source[i]], 0))
    crowding.dither = (crowding.steps * 0.6180339887 + i * 0.7548776662) % 1.0
    crowding.demand_value[i] = best_rate(crowding, i)
    trace(lanes, state, i, crowding.lane)
    for s in range(graph.hops):
        if state[graph.route[s]] != MUST:
            press(crowding, i, graph.route[s], crowding.lane, 1.0)
        crowding.usage[i * crowding.links + graph.route[s]] += 1.0
    for at in range(crowding.open_count[i]):
        if state[crowding.open_links[i][at]] == MUST:
            press(crowding, i, crowding.open_links[i][at], crowding.lane, 1.0)
    return crowding.demand_value[i]
