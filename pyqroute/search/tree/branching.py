"""Which decision to branch on."""

import numpy as np

from pyqroute.jit import Ints
from pyqroute.search.bounds.levels.bound import LevelBound
from pyqroute.search.graph.routes import Options, route_of_each_hop


def choose_arc(level: LevelBound) -> tuple[int, int]:
    """A demand and an arc to decide on. Some demand must have more than one route in the pool.

    It is the arc that costs a demand most while its use is in doubt. A demand with a steep slope counts for
    more, since its route also decides which links must be quiet.
    """
    pool, graph, own = level.pool, level.graph, level.multipliers.demands
    hop_routes = route_of_each_hop(pool.routes)
    keys, places = np.unique(
        pool.owners[hop_routes] * len(graph.arcs) + pool.routes.arcs, return_inverse=True
    )
    demands, arcs = np.divmod(keys, len(graph.arcs))
    is_open = np.bincount(places) < np.diff(pool.first_option)[demands]
    best = np.maximum.reduceat(pool.options["value"], pool.first_option[:-1])
    behind = (best[pool.owners] - pool.options["value"]) / own["worth_weight"][pool.owners]
    chances = pool.options["chance"] + 1e-3 / (1 + 10 * behind) ** 2
    chances /= np.add.reduceat(chances, pool.first_option[:-1])[pool.owners]
    used = np.bincount(places, chances[hop_routes])
    log_loads = np.minimum(level.trials[demands] * level.grid.step - graph.links["log_d"][arcs // 2], 0.0)
    costs = (
        np.sqrt(level.rents[arcs // 2] * own["slope"][demands] * np.exp(log_loads))
        + 1e-3 * own["worth_weight"][demands]
    )
    steepness = (own["slope"] / own["worth_weight"])[demands] ** level.parameters.steepness
    at = np.where(is_open, used * (1 - used) * costs * steepness, -1.0).argmax()
    demand, arc = int(demands[at]), int(arcs[at])
    if level.listed[demand]:
        return demand, arc
    uses = np.zeros(len(chances), bool)
    uses[hop_routes[places == at]] = True
    with_it = np.where(uses, chances, -1.0).argmax()
    without = np.where(~uses & (pool.owners == demand), chances, -1.0).argmax()
    return demand, _where_they_part(
        level, _route(level.options, with_it), _route(level.options, without), arc
    )


def telling_arc(options: Options, demand: int) -> int:
    """An arc that some of this demand's routes use, and others do not."""
    one, other = np.flatnonzero(options.owners == demand)[:2]
    return int(np.setdiff1d(_route(options, one), _route(options, other))[0])


def _route(options: Options, number: int | np.integer) -> Ints:
    return options.routes.arcs[options.routes.first[number] : options.routes.first[number + 1]]


def _where_they_part(level: LevelBound, route: Ints, other: Ints, arc: int) -> int:
    """The arc by which `route` last leaves `other` on its way to `arc`.

    On the graph, using an arc can only be enforced on routes that pass its tail, so both should.
    """
    tails = level.graph.arcs["tail"]
    before = route[: np.flatnonzero(route == arc)[0] + 1]
    if tails[route[0]] != tails[other[0]]:
        return int(route[0])
    return int(before[np.isin(tails[before], tails[other])][-1])
