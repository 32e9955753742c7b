"""The augmented Lagrangian of a routing's rates, and the tangent bound of `docs/bounds.md`.

Each demand has up to four constraints, each of the form excess ≤ 0 with a convex excess: its floor, its cap,
its least utility, and under max-min that it is no worse off than the level.
"""

import math

from pyqroute.jit import Floats, Record, inlined, kernel
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.worth import log_worth
from pyqroute.search.rates import queued, simultaneous
from pyqroute.search.rates.routing import Routing

UTILITY_TOLERANCE = 1e-7
"""By how much ln U may miss ln `min_utility`, as the model allows."""

_AIM_INSIDE = 1e-9  # how far within a constraint the solver aims, so that rounding does not break it
_BALLAST_KEPT = 0.05  # at each update of the multipliers
_LEAST_SIZE = 1e-4  # under max-min, of the mean share: no penalty is scaled to less
_OVERLOADED = 20.0  # less noise than where `span_noise` leaves e, and the Lagrangian is no longer concave
_ZERO_MARGIN = 1e-6  # the same for the measure's zero, where F has no finite value


@kernel
def noise_room(demand: Record, flow: Record) -> tuple[float, float]:
    """The load noise that a demand can bear on its route, and the share of it that is left unused."""
    room = demand.max_noise - flow.fixed_noise
    floor_margin = 10 * _AIM_INSIDE if flow.least_noise > flow.fixed_noise else 1e-2 * _AIM_INSIDE
    free = max(demand.max_noise - flow.least_noise, 0.0)
    margin = (floor_margin if demand.has_floor else _ZERO_MARGIN) * free
    return room, (margin + 2e-14 * flow.least_noise) / room


@kernel
def _penalised(excess: float, price: float, penalty: float) -> tuple[float, float, float]:
    """A constraint's term in the augmented Lagrangian, and its first two derivatives by the excess."""
    pushed = price + penalty * excess
    if pushed <= 0.0:
        return -price * price / (2.0 * penalty), 0.0, 0.0
    return excess * (price + 0.5 * penalty * excess), pushed, penalty


@inlined
def _log_worth_by_load(
    pieces: Floats, demand: Record, flow: Record, edge: float
) -> tuple[float, float, float]:
    """F and its first two derivatives by ln of the load noise. Past `edge` it follows its tangent."""
    load_noise = min(flow.load_noise, edge)
    noise = flow.fixed_noise + load_noise
    value, first, second = log_worth(pieces, demand, math.log(noise))
    part = load_noise / noise
    slope = first * part
    if flow.load_noise > edge:
        return value + slope * math.log(flow.load_noise / edge), slope, 0.0
    return value, slope, second * part * part + slope * (1.0 - part)


@kernel
def evaluate(
    graph: Graph, routing: Routing, point: Floats, gradient: Floats, scales: Floats, rates_given: bool
) -> tuple[float, float]:
    """Minus the augmented Lagrangian at a point, and the worst error in any constraint.

    A point holds ln x for each demand, then the level, and under the queued protocol ln t for each hop.
    This sets the `gradient`, the `scales` that precondition it, and the routing's `merit` and `bound`.
    With `rates_given`, the gradient by the rates is left out.
    """
    flows, totals = routing.flows, routing.totals[0]
    count = len(flows)
    if graph.queued:
        queued.spread_load(graph, routing, point)
    else:
        simultaneous.spread_load(graph, routing, point)
    totals.work += len(routing.hops) + len(routing.traffic) + 4 * count
    totals.level = level = point[count]
    objective = level if graph.max_min else 0.0
    ballasted = 0.0
    augmented = 0.0  # the constraints' terms
    slack = 0.0  # their terms in the plain Lagrangian, at the next multipliers
    shared = 0.0  # under max-min, Σ s (ln U - norm), with the tie-breaking weights counted as shares
    shares = 0.0
    level_curvature = 1e-3 * totals.penalty
    gradient[count] = -1.0 if graph.max_min else 0.0
    error = 0.0
    for i in range(count):
        flow, demand = flows[i], graph.demands[i]
        flow.log_rate = point[i]
        flow.load_noise = max(flow.load_noise, 1e-150)
        room, margin = noise_room(demand, flow)
        worth, first, second = _log_worth_by_load(graph.pieces, demand, flow, room * (1.0 - 0.5 * margin))
        flow.log_utility = point[i] - flow.loss + worth
        objective += demand.weight * flow.log_utility
        ballasted += totals.ballast * flow.log_utility
        own_weight = demand.weight + totals.ballast
        size = own_weight + flow.share + flow.least_price + (_LEAST_SIZE / count if graph.max_min else 0.0)

        excess = math.log(flow.load_noise / room)
        leverage = room / max(
            demand.max_noise - flow.least_noise, 1e-15 * room
        )  # waiting may take most of the room
        floor_size = leverage * size + flow.floor_price
        term, floor_price, floor_curvature = _penalised(
            excess + margin, flow.floor_price, totals.penalty * leverage * floor_size
        )
        augmented += term
        slack += floor_price * excess
        error = max(error, abs(floor_price - flow.floor_price) / floor_size)

        cap_price = cap_curvature = least_price = least_curvature = share = share_curvature = 0.0
        if demand.log_max_rate < math.inf:
            excess = point[i] - flow.loss - demand.log_max_rate
            term, cap_price, cap_curvature = _penalised(excess, flow.cap_price, totals.penalty * size)
            augmented += term
            slack += cap_price * excess
        if demand.log_min_utility > -math.inf:
            excess = demand.log_min_utility - flow.log_utility
            term, least_price, least_curvature = _penalised(
                excess + _AIM_INSIDE, flow.least_price, totals.penalty * size
            )
            augmented += term
            slack += least_price * excess
        if graph.max_min:
            excess = level - (flow.log_utility - demand.log_norm)
            term, share, share_curvature = _penalised(excess, flow.share, totals.penalty * size)
            augmented += term
            shared += (share + own_weight) * (flow.log_utility - demand.log_norm)
            shares += share + own_weight
            gradient[count] += share
            level_curvature += share_curvature
        moved = (
            abs(cap_price - flow.cap_price) + abs(least_price - flow.least_price) + abs(share - flow.share)
        )
        error = max(error, moved / size)

        flow.worth_weight = own_weight + least_price + share
        flow.next_floor_price = floor_price
        flow.next_cap_price = cap_price
        flow.next_least_price = least_price
        flow.next_share = share
        flow.rate_weight = flow.worth_weight - cap_price
        flow.slope = (floor_price - flow.worth_weight * first) / flow.load_noise
        of_utility = least_curvature + share_curvature
        by_log_noise = floor_curvature + of_utility * first * first - flow.worth_weight * second
        flow.stiffness = max(by_log_noise - flow.slope * flow.load_noise, 0.0) / flow.load_noise**2
        scales[i] = cap_curvature + of_utility

    if graph.queued:
        queued.charge_load(routing, gradient, scales)
    else:
        simultaneous.charge_load(routing, scales)
    for i in range(count):
        flow = flows[i]
        gradient[i] = flow.spending - flow.rate_weight
        scales[i] = 1.0 / (scales[i] + max(flow.spending, flow.rate_weight, 1e-3 * flow.worth_weight))
        if rates_given:
            gradient[i] = 0.0
            scales[i] = 0.0
        if graph.queued:
            for h in range(count + 1 + routing.routes.first[i], count + 1 + routing.routes.first[i + 1]):
                scales[h] = 1.0 / (scales[h] + 1e-10 * flow.worth_weight)
    scales[count] = 1.0 / level_curvature

    totals.merit = objective - augmented
    lagrangian = (shared if graph.max_min else objective) - slack
    totals.bound = _tangent_bound(
        graph, routing, point, gradient, lagrangian, shares if graph.max_min else 1.0
    )
    return -totals.merit - ballasted, max(error / totals.penalty, totals.ballast * count)


@kernel
def update_multipliers(routing: Routing) -> None:
    routing.totals[0].ballast *= _BALLAST_KEPT
    for flow in routing.flows:
        flow.floor_price = flow.next_floor_price
        flow.cap_price = flow.next_cap_price
        flow.least_price = flow.next_least_price
        flow.share = flow.next_share


@kernel
def _tangent_bound(
    graph: Graph, routing: Routing, point: Floats, gradient: Floats, lagrangian: float, shares: float
) -> float:
    """The Lagrangian, plus the most that its tangent gains within the box that holds all better rates."""
    flows, first, hops = routing.flows, routing.routes.first, routing.hops
    value = lagrangian / shares
    to_beat = max(value, routing.totals[0].cutoff)
    size = 0.0  # of the terms, which their rounding goes by
    spare = -to_beat  # how far the demands' ceilings together lie above the value
    most_noise = 0.0
    for i in range(len(flows)):
        if flows[i].load_noise > _OVERLOADED:
            return math.inf
        most_noise = max(most_noise, graph.demands[i].max_noise)
        spare += graph.demands[i].weight * _ceiling(graph, routing, i)
    least_decay = 1.0
    for hop in hops:
        if hop.decay > 0.0:
            least_decay = min(least_decay, hop.decay)
    gain = 0.0
    for i in range(len(flows)):
        demand = graph.demands[i]
        if graph.max_min:
            depth = max(_ceiling(graph, routing, i) - demand.log_norm - to_beat, 0.0)
        else:
            depth = max(spare, 0.0) / demand.weight
        lowest = flows[i].log_d - depth
        prices = flows[i].next_floor_price + flows[i].next_cap_price + flows[i].next_least_price
        size += prices * (10.0 + abs(flows[i].log_utility) + abs(point[i]))
        gain += max(gradient[i] * (point[i] - lowest), gradient[i] * (point[i] - flows[i].log_d))
        if graph.queued:
            for h in range(first[i], first[i + 1]):
                at = len(flows) + 1 + h
                lowest_setting = (
                    lowest - graph.links[hops[h].link].log_d + math.log(least_decay / max(most_noise, 1.0))
                )
                gain += max(gradient[at] * (point[at] - lowest_setting), gradient[at] * point[at])
    bound = value + (max(gain, 0.0) + 2e-13 * size) / shares
    return math.inf if math.isnan(bound + gain) else max(bound, to_beat)


@inlined
def _ceiling(graph: Graph, routing: Routing, i: int) -> float:
    """ln U at the rate d of the route's weakest link, with no noise."""
    flow = routing.flows[i]
    return flow.log_d - flow.loss + math.log(graph.pieces[graph.demands[i].first_piece, 1])
