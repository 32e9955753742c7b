"""The routes over which the multipliers are tuned, and the multipliers themselves."""

from typing import NamedTuple

import numpy as np

from pyqroute.jit import FLAG, FLOAT, INT, Floats, Ints, Records, entry, record
from pyqroute.search.graph.graph import Graph, hop_terms, least_route_noise
from pyqroute.search.graph.routes import Options, Routes, route_of_each_hop

DEMAND_MULTIPLIERS = record(
    slope=FLOAT,  # λ
    worth_weight=FLOAT,  # w
    rate_weight=FLOAT,  # b
    room=FLOAT,  # no multiplier: the load noise that the demand can bear on its quietest route
    stake=FLOAT,  # nor this: the scale of its costs, which is w unless its floor holds heavier demands back
    temperature=FLOAT,  # nor this: how soft its choices are while the multipliers are tuned
)
OPTION = record(
    fixed_noise=FLOAT,
    loss=FLOAT,
    serves=FLAG,  # a route that cannot serve is pooled too, so that tuning prices it out
    value=FLOAT,  # V(route): the demand's subproblem if it takes this route
    trial=INT,  # about its best trial rate
    low=INT,  # the trial rates at which tuning looks at it; none if low > high
    high=INT,
    chosen_low=INT,  # those at which the soft choice fell on it when it was last tuned
    chosen_high=INT,
    chance=FLOAT,  # that the soft choice falls on it
)
LEG = record(link=INT, use=INT, decay=FLOAT, low=INT, high=INT)
"""Hops of one demand that cost the same are one leg."""


class Multipliers(NamedTuple):
    """Any values that are not negative give a valid bound, as long as the weights keep their rules.

    Attributes:
        prices: p_jℓ.
        uses: Sorted numbers i · links + j, of the pairs of a demand and a link that may have fees.
        fees: π_ijℓ, with a row for each use and a last row of zeros.
    """

    demands: Records
    prices: Floats
    uses: Ints
    fees: Floats


class Pool(NamedTuple):
    """Demand i has the routes, or options, from `first_option[i]` on, and the legs from `first_leg[i]` on.

    Attributes:
        owners: The demand of each route.
        hop_legs: The leg of each hop, beside `routes.arcs`.
    """

    routes: Routes
    owners: Ints
    options: Records
    first_option: Ints
    legs: Records
    first_leg: Ints
    hop_legs: Ints


def new_pool(graph: Graph, listed: Options, old: Multipliers) -> tuple[Pool, Multipliers]:
    """The pool of routes that are sorted by their demands, and the multipliers with a row for each use."""
    routes, owners = listed
    demands, links = np.arange(len(graph.demands) + 1), len(graph.links)
    hop_routes = route_of_each_hop(routes)
    keys = 4 * (owners[hop_routes] * links + routes.arcs // 2)
    if graph.demands["origins"].max() > 1:  # the direction and the origin decide the decay
        from_target = graph.arcs["tail"][routes.arcs[routes.first[:-1]]] == graph.demands["target"][owners]
        keys += 2 * (routes.arcs % 2) + from_target[hop_routes]
    leg_keys, hop_legs = np.unique(keys, return_inverse=True)
    uses, leg_uses = np.unique(leg_keys // 4, return_inverse=True)
    legs = np.zeros(len(leg_keys), LEG)
    legs["use"] = leg_uses
    legs["link"] = leg_keys // 4 % links
    first_leg = np.searchsorted(leg_keys, 4 * links * demands)
    options = np.zeros(len(owners), OPTION)
    pool = Pool(routes, owners, options, np.searchsorted(owners, demands), legs, first_leg, hop_legs)
    _sum_fixed_terms(graph, pool)

    fees = np.zeros((len(uses) + 1, old.fees.shape[1]))
    _, rows, old_rows = np.intersect1d(uses, old.uses, assume_unique=True, return_indices=True)
    fees[rows] = old.fees[old_rows]
    return pool, Multipliers(old.demands.copy(), old.prices.copy(), uses, fees)


@entry
def _sum_fixed_terms(graph: Graph, pool: Pool) -> None:
    first, arcs = pool.routes
    for r in range(len(pool.owners)):
        demand = graph.demands[pool.owners[r]]
        origin = graph.arcs[arcs[first[r]]].tail
        pool.options[r].serves = (
            least_route_noise(graph, demand, arcs[first[r] : first[r + 1]]) <= demand.noise_limit
        )
        for h in range(first[r], first[r + 1]):
            noise, loss, decay = hop_terms(graph.arcs[arcs[h]], graph.links[arcs[h] // 2], demand, origin)
            pool.options[r].fixed_noise += noise
            pool.options[r].loss += loss
            pool.legs[pool.hop_legs[h]].decay = decay
