"""Moving one demand to a better route, judged from the present prices before any rates are solved."""

import math

from pyqroute.search.graph.costs import fixed_cost, fixed_noise
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.trial_paths import TRIALS, TrialPaths, spread, trace_trial
from pyqroute.search.jit import Floats, Ints, Record, kernel
from pyqroute.search.local.randomness import random
from pyqroute.search.rates.routing import Routing

_BARRED_COST = 30.0  # nats for each unit of weight
_RATE_RATIO = 1.5  # between one trial rate and the next
_HOPELESS = 0.35  # nats for each unit of weight behind the best trial


@kernel
def judge(
    graph: Graph, routing: Routing, i: int, route: Ints, hops: int, change: Floats, rates: Floats
) -> float:
    """About how much is gained if demand i takes `route`. The rates that go with it are left in `rates`.

    With every slope held fixed, the utility is a constant less Σ weight · ln(price of the route).
    `change` has a 0 for each link, before and after.
    """
    flows, routes, traffic, demand = routing.flows, routing.routes, routing.traffic, graph.demands[i]
    if fixed_noise(graph, demand, route, hops) > demand.noise_limit:
        return -math.inf
    own, slope, worst, price, gain = flows[i], flows[i].slope, math.inf, 0.0, 0.0
    for s in range(own.hops):
        j, link = routes[i, s].link, traffic[routes[i, s].link]
        change[j] = -1.0
        gain += fixed_cost(graph.links[j], demand, slope) - slope * (link.first * link.load - link.noise)
    for s in range(hops):
        j, link = route[s], traffic[route[s]]
        change[j] += 1.0
        gain -= fixed_cost(graph.links[j], demand, slope) - slope * (link.first * link.load - link.noise)
        price += (link.crowd + change[j] * slope) * link.first * graph.share[i, j]
        worst = min(worst, graph.links[j].log_d)
    for other in range(len(flows)):
        flow, dearer = flows[other], 0.0
        for s in range(flow.hops):
            hop = routes[other, s]
            dearer += change[hop.link] * traffic[hop.link].first * hop.share
        rates[other] = flow.rate
        if dearer != 0.0 and other != i:
            factor = max(1.0 + slope * dearer * flow.rate / flow.spend, 1e-3)
            gain -= flow.weight * math.log(factor)
            rates[other] /= factor
        routing.totals[0].work += 2 + flow.hops
    for s in range(own.hops):
        change[routes[i, s].link] = 0.0
    for s in range(hops):
        change[route[s]] = 0.0
    log_rate = demand.log_unit + math.log(own.spend / price)
    rates[i] = math.exp(min(log_rate - worst, -0.5))
    return gain + demand.weight * (log_rate - own.log_unit - math.log(own.rate))


@kernel
def find_candidates(
    graph: Graph,
    routing: Routing,
    i: int,
    paths: TrialPaths,
    trial_rates: Floats,
    change: Floats,
    walk: Record,
) -> None:
    """Draws trial rates for demand i, and finds its lightest route at each.

    A link weighs the noise that the demand would suffer on it, plus the noise that it would cause.
    """
    flow, demand, slope = routing.flows[i], graph.demands[i], routing.flows[i].slope
    rate = flow.rate * math.exp(min(max(flow.log_unit - demand.log_unit, -200.0), 200.0))
    trial_rates[0], trial_rates[1] = demand.weight / slope, rate * (3.0 + _RATE_RATIO * random(walk))
    for t in range(2, TRIALS):
        trial_rates[t] = trial_rates[t - 1] / _RATE_RATIO
    for s in range(flow.hops):
        change[routing.routes[i, s].link] = max(routing.routes[i, s].share * flow.rate, 1e-300)
    # Other users slow down when a demand joins them, and speed up when it leaves.
    yielding = 0.6 * slope * random(walk)
    for j in range(len(graph.links)):
        link, crowd = routing.traffic[j], routing.traffic[j].crowd
        if change[j]:
            suffered, change[j] = max(link.load - change[j], 0.0) * crowd / (crowd - yielding), 0.0
        else:
            suffered, crowd = link.load * crowd / (crowd + yielding + 1e-300), crowd + slope
        flat = slope * link.first * suffered + fixed_cost(graph.links[j], demand, slope)
        flat += _BARRED_COST * demand.weight if j == walk.barred_link else 0.0
        caused = crowd * link.first * graph.share[i, j]
        for t in range(len(trial_rates)):
            paths.weight[j, t] = flat + caused * trial_rates[t]
    spread(graph, paths, demand.target, demand.source)
    routing.totals[0].work += 20 * len(graph.links)


@kernel
def best_move(
    graph: Graph,
    routing: Routing,
    i: int,
    paths: TrialPaths,
    trial_rates: Floats,
    change: Floats,
    rates: Floats,
    least_gain: float,
) -> int:
    """The hops of the candidate that promises most, or 0 if none passes `least_gain`.

    The route is left in `paths.route`, and the rates that go with it in `rates`.
    """
    demand, top, best, hops = graph.demands[i], -math.inf, -1, 0
    for t in range(TRIALS):
        top = max(top, demand.weight * math.log(trial_rates[t]) - paths.distance[demand.source, t])
    for t in range(TRIALS):
        least = paths.distance[demand.source, t]
        if demand.weight * math.log(trial_rates[t]) - least < top - _HOPELESS * demand.weight:
            continue
        present, last = 0.0, 0.0 if hops else math.inf
        for s in range(routing.flows[i].hops):
            present += paths.weight[routing.routes[i, s].link, t]
        for s in range(hops):
            last += paths.weight[paths.route[s], t]
        if min(present, last) > least * (1.0 + 1e-12):
            hops = trace_trial(graph, paths, demand, t)
            gain = judge(graph, routing, i, paths.route, hops, change, rates)
            if gain > least_gain:
                least_gain, best = gain, t
    if best < 0:
        return 0
    hops = trace_trial(graph, paths, demand, best)
    judge(graph, routing, i, paths.route, hops, change, rates)
    return hops
