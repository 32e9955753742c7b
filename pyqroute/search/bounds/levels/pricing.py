"""The subproblems of the level bound, solved exactly: each link's, and each demand's."""

import math

import numpy as np

from pyqroute.jit import INT, Floats, Ints, entry, kernel
from pyqroute.search.bounds.levels.costs import best_between, hop_cost, own_load
from pyqroute.search.bounds.levels.grid import Grid
from pyqroute.search.bounds.levels.pool import Multipliers, Pool
from pyqroute.search.graph.dijkstra import EVERYWHERE, Paths, bar_arcs, grow_tree, trace_route
from pyqroute.search.graph.graph import Graph, ends_of, hop_terms
from pyqroute.search.graph.routes import noted
from pyqroute.search.graph.worth import intercept

_FAR = 1 << 40  # beyond every trial rate

_WIDEST = 3.0  # how far from its best ln x tuning may look at a route
_NEAR = 0.03  # a route that comes this near to the best, for each unit of weight, is worth pooling


def link_takes(grid: Grid, prices: Floats, collected: Floats) -> Floats:
    """T_j: the most that each link takes at any load, where `collected` is Π_jℓ, the sum of its fees.

    Between two levels the take is its chord plus θ (1 - θ) times a bulge, which is the fall of the price
    times the rise of the load.
    """
    takes = prices * grid.loads + collected
    rises = np.diff(takes)
    bulges = np.maximum(-np.diff(prices), 0.0) * np.diff(grid.loads)
    parts = np.clip(0.5 + 0.5 * rises / np.maximum(bulges, 1e-300 + 1e-9 * np.abs(rises)), 0.0, 1.0)
    greatest = takes[:, :-1] + parts * (rises + (1 - parts) * bulges)
    return np.where(np.arange(1, prices.shape[1]) < grid.counts[:, None], greatest, 0.0).max(axis=1)


@entry
def intercepts(graph: Graph, multipliers: Multipliers, out: Floats) -> None:
    """Φ_i = w φ(λ / w) for each demand."""
    for i in range(len(out)):
        own = multipliers.demands[i]
        out[i] = (
            own.worth_weight
            * intercept(graph.pieces, graph.demands[i], own.slope / own.worth_weight, 1e-7)[0]
        )


@kernel
def fastest_trial(graph: Graph, step: float, i: int) -> int:
    """A trial rate that no link at the demand's source can carry."""
    source = graph.demands[i].source
    log_d = -math.inf
    for at in range(graph.first_out[source], graph.first_out[source + 1]):
        log_d = max(log_d, graph.links[graph.out_arcs[at] // 2].log_d)
    return math.floor(log_d / step) + 1


@kernel
def trial_reaching(grid: Grid, value: float, cost: float, rate_weight: float) -> int:
    """The highest trial rate at which b ln x less `cost` is no more than `value`, but for rounding."""
    trial = (value + cost * (1.0 + 1e-14)) / (rate_weight * grid.step)
    return math.floor(max(trial, grid.slowest)) if trial < _FAR else _FAR


@kernel
def _route_costs(
    graph: Graph,
    grid: Grid,
    multipliers: Multipliers,
    pool: Pool,
    i: int,
    trial: int,
    scratch: Floats,
    out: Floats,
) -> None:
    """D(route, k) at one trial rate, for each of the demand's routes in the pool."""
    own, first, hop_legs = multipliers.demands[i], pool.routes.first, pool.hop_legs
    prices, fees = multipliers.prices, multipliers.fees
    for s in range(pool.first_leg[i], pool.first_leg[i + 1]):
        leg = pool.legs[s]
        load = own_load(grid.step, trial, graph.links[leg.link].log_d)
        scratch[s] = hop_cost(
            graph.queued, grid, prices, fees, own, leg.link, leg.use, leg.decay, trial, load
        )
    for r in range(pool.first_option[i], pool.first_option[i + 1]):
        cost = own.slope * pool.options[r].fixed_noise + own.rate_weight * pool.options[r].loss
        for h in range(first[r], first[r + 1]):
            cost += scratch[hop_legs[h]]
        out[r] = cost


@entry
def price_pool(
    graph: Graph,
    grid: Grid,
    multipliers: Multipliers,
    pool: Pool,
    trials: Ints,
    depth: float,
    margin: float,
    start: int,
    end: int,
) -> None:
    """Sets V(route) for the pooled routes of the demands from `start` up to `end`.

    A value that lies more than `depth` below the demand's best may be too high, but none is too low.
    `trials` holds a guess at each demand's best trial rate, and is set to it. Each route's `low` and `high`
    are set to the trial rates at which it comes within about `margin` of the best, for each unit of weight.

    Costs never fall as the rate grows. So from the costs at one trial rate, all rates can be passed over up
    to the one at which b ln x could make up for them.
    """
    options = pool.options
    scratch = np.empty(len(pool.legs))
    costs = np.empty(len(options))
    next_costs = np.empty(len(options))
    for i in range(start, end):
        b = multipliers.demands[i].rate_weight
        route_margin = margin * multipliers.demands[i].stake
        reach = max(depth, route_margin)
        mine = range(pool.first_option[i], pool.first_option[i + 1])
        for r in mine:
            options[r].value = -math.inf
            options[r].low = _FAR
            options[r].high = -_FAR
        best = -math.inf
        fastest = fastest_trial(graph, grid.step, i)
        trial = min(trials[i], fastest)
        last_trial = -_FAR
        fall = 1  # until some value has been reached, the rate falls ever faster; then the scan starts
        while trial <= fastest:
            _route_costs(graph, grid, multipliers, pool, i, trial, scratch, next_costs)
            jump = _FAR
            for r in mine:
                option = options[r]
                value = b * trial * grid.step - next_costs[r]
                if trial == last_trial + 1:
                    value = best_between(b, grid.step, last_trial, costs[r], next_costs[r])[0]
                costs[r] = next_costs[r]
                if value > option.value:
                    option.value = value
                    option.trial = trial
                if value > best:
                    best = value
                    trials[i] = trial
                if value >= max(best - route_margin, option.value - margin * b) and value > -math.inf:
                    option.low = min(option.low, trial - 1)
                    option.high = max(option.high, trial)
                wanted = max(best - reach, option.value - margin * b)
                jump = min(jump, trial_reaching(grid, wanted, costs[r], b))
            last_trial = trial
            if fall:
                fall = 0 if best > -math.inf or trial <= grid.slowest else 2 * fall
                trial = trial - fall if fall else grid.slowest
            else:
                trial = max(jump, trial + 1)
        for r in mine:
            options[r].low = max(options[r].low, options[r].trial - round(_WIDEST / grid.step))
            options[r].high = min(options[r].high, options[r].trial + round(_WIDEST / grid.step))
            if options[r].value < best - route_margin:
                options[r].low = _FAR
                options[r].high = -_FAR
            options[r].value = max(options[r].value, best - reach)


@kernel
def weigh_arcs(
    graph: Graph, grid: Grid, multipliers: Multipliers, i: int, origin: int, trial: int, weights: Floats
) -> None:
    """Each arc's cost to demand i at a trial rate, with its fixed terms."""
    own, demand, links = multipliers.demands[i], graph.demands[i], graph.links
    prices, uses, fees = multipliers.prices, multipliers.uses, multipliers.fees
    next_use = 0
    end = len(uses)
    while next_use < end:  # bisection for the demand's first use
        middle = (next_use + end) // 2
        if uses[middle] < i * len(links):
            next_use = middle + 1
        else:
            end = middle
    for j in range(len(links)):
        use = len(uses)
        if next_use < len(uses) and uses[next_use] == i * len(links) + j:
            use = next_use
            next_use += 1
        load = own_load(grid.step, trial, links[j].log_d)
        cost = 0.0
        costed_decay = -1.0
        for arc in range(2 * j, 2 * j + 2):
            noise, loss, decay = hop_terms(graph.arcs[arc], links[j], demand, origin)
            if decay != costed_decay:
                cost = hop_cost(graph.queued, grid, prices, fees, own, j, use, decay, trial, load)
                costed_decay = decay
            weights[arc] = cost + own.slope * noise + own.rate_weight * loss
    bar_arcs(graph.barred, demand, weights)


@entry
def price_graph(
    graph: Graph,
    grid: Grid,
    multipliers: Multipliers,
    paths: Paths,
    demands: Ints,
    values: Floats,
    trials: Ints,
    exactly: bool,
) -> Ints:
    """Raises `values` to V_i, each demand's best over all routes of the graph, and records good routes.

    It scans the trial rates as `price_pool` does. Unless `exactly`, it only looks for a route at the trial
    rate in `trials`, and `values` are then no bounds.
    """
    record = np.empty(64, INT)
    used = 0
    for i in demands:
        demand = graph.demands[i]
        b = multipliers.demands[i].rate_weight
        fastest = fastest_trial(graph, grid.step, i)
        for side in range(demand.origins):
            origin, end = ends_of(demand, side)
            trial = min(trials[i], fastest)
            last_trial = -_FAR
            cost = 0.0
            is_scanning = False
            while trial <= fastest:
                weigh_arcs(graph, grid, multipliers, i, origin, trial, paths.weights)
                grow_tree(graph, paths, origin, end)
                next_cost = paths.distances[end]
                value = b * trial * grid.step - next_cost
                if value > values[i] - _NEAR * b:
                    record, used = noted(record, used, i, trace_route(graph, paths, origin, end))
                if trial == last_trial + 1:
                    value = best_between(b, grid.step, last_trial, cost, next_cost)[0]
                values[i] = max(values[i], value)
                if not exactly:
                    break
                last_trial = trial
                cost = next_cost
                if is_scanning:
                    trial = max(trial_reaching(grid, values[i], cost, b), trial + 1)
                else:
                    trial = trial_reaching(grid, values[i], 0.0, b)
                is_scanning = True
    return record[:used]


@entry
def tabulate_costs(
    graph: Graph,
    grid: Grid,
    multipliers: Multipliers,
    paths: Paths,
    i: int,
    side: int,
    trial: int,
    costs: Floats,
    remaining: Floats,
) -> None:
    """Sets each arc's cost to demand i at a trial rate, and each node's least cost on to the far end."""
    origin, end = ends_of(graph.demands[i], side)
    weigh_arcs(graph, grid, multipliers, i, origin, trial, costs)
    for arc in range(len(costs)):
        paths.weights[arc] = costs[arc ^ 1]
    grow_tree(graph, paths, end, EVERYWHERE)
    for node in range(len(remaining)):
        remaining[node] = paths.distances[node]
