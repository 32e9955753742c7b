"""Moving one demand to a better route, judged from the present prices before any rates are solved."""

import math

from pyqroute.jit.decorators import kernel, shared
from pyqroute.jit.lanes import LANES, load, store
from pyqroute.jit.records import Bytes, Floats, Ints, Record, Size, array
from pyqroute.search.kernels.graph import cost
from pyqroute.search.kernels.lane_routes import Lanes, spread, trace
from pyqroute.search.kernels.rates import Rates

BARRED_COST = 30.0


class Moves(Record):
    """The state of a local search."""

    demands: Size
    nodes: Size
    links: Size
    best: Rates
    anchor: Rates  # the local optimum that the last kick started from
    current: Rates
    trial: Rates
    lanes: Lanes
    random_state: int
    kicks: int
    barred_link: int  # kept empty during a kick, plus one
    turn: int
    quiet_turns: int
    temperature: float
    awake: Bytes = array("demands")  # whether something near the demand changed since it was last tried
    moved: Bytes = array("demands")  # since a link was barred
    stirred: Bytes = array("nodes")
    unbanned: Bytes = array("links")
    change: Floats = array("links")  # +1 where the candidate joins a link, -1 where it leaves one
    route: Ints = array("nodes")
    hops: int


@kernel
def random(moves: Moves) -> float:
    """A number in [0, 1), from the Lehmer generator with modulus 2^31 - 1."""
    moves.random_state = moves.random_state * 48271 % 2147483647
    return (moves.random_state - 1) / 2147483646


@shared
def judge(moves: Moves, i: int, route: Ints, hops: int) -> float:
    """About how much is gained if demand i takes `route`. The rates that go with it are left in `trial`.

    With every slope held fixed, the utility is a constant less Σ weight · ln(price of the route).
    """
    rates, graph, change = moves.current, moves.current.graph, moves.change
    slope, worst, price, gain = rates.slope[i], math.inf, 0.0, 0.0
    for s in range(rates.hops[i]):
        j = rates.route[i][s]
        change[j] = -1.0
        gain -= slope * (rates.link_first[j] * rates.load[j] - rates.link_noise[j])
    for s in range(hops):
        j = route[s]
        change[j] += 1.0
        gain += slope * (rates.link_first[j] * rates.load[j] - rates.link_noise[j])
        price += (rates.crowd[j] + change[j] * slope) * rates.link_first[j] * cost(graph, i, j)
        worst = min(worst, graph.log_d[j])
    for other in range(rates.demands):
        dearer = 0.0
        for s in range(rates.hops[other]):
            j = rates.route[other][s]
            dearer += change[j] * rates.link_first[j] * rates.share[other][s]
        rate = rates.rate[other]
        if dearer != 0.0 and other != i:
            factor = max(1.0 + slope * dearer * rate / rates.spend[other], 1e-3)
            gain -= graph.weight[other] * math.log(factor)
            rate /= factor
        moves.trial.rate[other], moves.trial.multiplier[other] = rate, rates.multiplier[other]
        rates.work += 2 + rates.hops[other]
    for s in range(rates.hops[i]):
        change[rates.route[i][s]] = 0.0
    for s in range(hops):
        change[route[s]] = 0.0
    log_rate = graph.log_unit[i] + math.log(rates.spend[i] / price)
    moves.trial.rate[i] = math.exp(min(log_rate - worst, -0.5))
    return gain + graph.weight[i] * (log_rate - rates.log_unit[i] - math.log(rates.rate[i]))


@shared
def propose(moves: Moves, i: int, least_gain: float) -> None:
    """Looks for another route of demand i that promises more than `least_gain`, and puts it in `moves`.

    With none, `moves.hops` is 0.

    A link weighs the noise that the demand would suffer on it, plus the noise that it would cause.
    """
    rates, lanes, graph = moves.current, moves.lanes, moves.current.graph
    slope, weight = rates.slope[i], graph.weight[i]
    rate = rates.rate[i] * math.exp(max(rates.log_unit[i] - graph.log_unit[i], -200.0))
    lanes.rate[0], lanes.rate[1] = weight / slope, rate * (3.0 + 1.5 * random(moves))
    for lane in range(2, LANES):
        lanes.rate[lane] = lanes.rate[lane - 1] / 1.5
    for s in range(rates.hops[i]):
        moves.change[rates.route[i][s]] = rates.share[i][s] * rates.rate[i]
    # Other users slow down when a demand joins them, and speed up when it leaves.
    yielding = 0.6 * slope * random(moves)
    for j in range(rates.links):
        crowd, first, own = rates.crowd[j], rates.link_first[j], moves.change[j]
        if own > 0.0:
            suffered = max(rates.load[j] - own, 0.0) * crowd / (crowd - yielding)
            moves.change[j] = 0.0
        else:
            suffered = rates.load[j] * crowd / (crowd + yielding + 1e-300)
            crowd += slope
        toll = slope * first * suffered + (BARRED_COST * weight if j + 1 == moves.barred_link else 0.0)
        store(lanes.weight[j], 0, load(lanes.rate, 0) * (crowd * first * cost(graph, i, j)) + toll)
    spread(lanes, moves.unbanned, graph.target[i], graph.source[i])
    rates.work += 6 * rates.links

    least, top = lanes.distance[graph.source[i]], -math.inf
    for lane in range(LANES):
        top = max(top, weight * math.log(lanes.rate[lane]) - least[lane])
    route, hops, moves.hops = rates.route[i], rates.hops[i], 0
    for lane in range(LANES):
        if weight * math.log(lanes.rate[lane]) - least[lane] < top - 0.35 * weight:
            continue
        own = last = 0.0
        for s in range(rates.hops[i]):
            own += lanes.weight[rates.route[i][s]][lane]
        for s in range(hops):
            last += lanes.weight[route[s]][lane]
        if min(own, last) <= least[lane] * (1.0 + 1e-12):
            continue
        trace(lanes, moves.unbanned, i, lane)
        route, hops = graph.route, graph.hops
        gain = judge(moves, i, route, hops)
        if gain > least_gain:
            least_gain, moves.hops = gain, hops
            for s in range(hops):
                moves.route[s] = route[s]
