"""Sets the crowding bound up around a good routing, and carries it from one node of the tree to another."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyqroute.search.bounds.crowding.tolls import MARKET, NO_SLOT, SLOT, USER, Crowding
from pyqroute.search.bounds.crowding.trial_rates import first_rates, step_shapes
from pyqroute.search.graph.costs import most_fixed_noise
from pyqroute.search.graph.dijkstra import grow_tree, lightest_route, new_paths, walk_through
from pyqroute.search.graph.graph import MAX_LOG_SHARE, Graph
from pyqroute.search.graph.trial_paths import TRIALS
from pyqroute.search.jit import INT, Bytes, Floats, Records, entry, kernel
from pyqroute.search.rates.quality import least_useful_slope, most_noise
from pyqroute.search.rates.routing import Routing

_MAX_SLOTS = 1_500_000  # each takes 450 bytes, once it is used


class Snapshot(NamedTuple):
    """What a node of the tree hands to its children to start from. It keeps only the slots in use."""

    users: Records
    rates: Floats
    shapes: Floats
    rooms: Floats
    markets: Records
    slots: Records
    tolls: NDArray[np.float32]

    @property
    def size(self) -> int:
        """The bytes that it does not share with others."""
        return self.users.nbytes + self.markets.nbytes + self.slots.nbytes + self.tolls.nbytes


def first_crowding(
    graph: Graph, state: Bytes, best: Routing, relaxed: Routing, pool_prices: Floats
) -> Crowding:
    """The bound at the root, suited to the evaluated routing `best`, with every demand on the default tolls.

    `relaxed` holds the must-link bound of `state`, which has no must-links.
    """
    users, markets = np.zeros(len(graph.demands), USER), np.zeros(len(graph.links), MARKET)
    fastest = _set_slopes(graph, best, relaxed, users)
    usual = best.flows["log_unit"] + np.log(best.flows["rate"]) - graph.demands["log_unit"]
    rates = first_rates(np.clip(usual, fastest - 100, fastest - 0.2), fastest)
    users["usual_rate"] = np.exp(np.clip(usual, fastest - 100, fastest))
    shapes = step_shapes(rates, users["usual_rate"])
    markets["mean_load"], markets["mean_crowd"] = best.traffic["load"], best.traffic["crowd"]
    markets["pool_price"] = pool_prices
    return _new_crowding(graph, state, users, rates, shapes, _find_rooms(graph), markets)


def save(crowding: Crowding) -> Snapshot:
    used = _used(crowding)
    slots, tolls = crowding.slots[used], crowding.tolls[used].astype(np.float32)
    return Snapshot(
        crowding.users.copy(),
        crowding.rates,
        crowding.shapes,
        crowding.rooms,
        crowding.markets.copy(),
        slots,
        tolls,
    )


def restore(graph: Graph, state: Bytes, saved: Snapshot) -> Crowding:
    """The bound as it was saved, at the node `state`."""
    crowding = _new_crowding(
        graph, state, saved.users.copy(), saved.rates, saved.shapes, saved.rooms, saved.markets.copy()
    )
    links, places = used = _used(crowding)
    crowding.slots[used], crowding.tolls[used] = saved.slots, saved.tolls
    crowding.drifts[used] = crowding.toll_sums[used] = crowding.slots["norm"][used] = 0.0
    crowding.slots["steps"][used], crowding.slot_of[saved.slots["demand"], links] = 0, places
    return crowding


def usage(graph: Graph, crowding: Crowding) -> tuple[Floats, Floats]:
    """How often each demand has chosen each link of late, and what toll and noise cost it there."""
    links, places = used = _used(crowding)
    demands, often, tolls = crowding.slots["demand"][used], *np.zeros((2, *crowding.state.shape))
    often[demands, links] = crowding.slots["usage"][used]
    tolls[demands, links] = crowding.tolls[links, places, crowding.users["trial"][demands]]
    return often, tolls + np.outer(crowding.users["slope"], graph.links["fixed_noise"])


def _used(crowding: Crowding) -> tuple[NDArray[np.intp], ...]:
    return np.nonzero(np.arange(crowding.slots.shape[1]) < crowding.markets["slots"][:, None])


def _new_crowding(
    graph: Graph, state: Bytes, users: Records, rates: Floats, shapes: Floats, rooms: Floats, markets: Records
) -> Crowding:
    demands, links = state.shape
    room = min(demands, max(_MAX_SLOTS // links, 8))
    tolls, drifts, toll_sums = np.empty((3, links, room, TRIALS))
    return Crowding(
        state=state,
        users=users,
        rates=rates,
        shapes=shapes,
        rooms=rooms,
        routes=np.empty((demands, len(graph.nodes)), INT),
        markets=markets,
        slot_of=np.full(state.shape, NO_SLOT, INT),
        slots=np.empty((links, room), SLOT),
        tolls=tolls,
        drifts=drifts,
        toll_sums=toll_sums,
        total_slope=np.zeros(1),
        ceiling=20 * graph.total_weight,
    )


@kernel
def _least_bottleneck(graph: Graph, i: int, low: float, high: float) -> float:
    """At least `low`, and no more than the noise of demand i at unit rate on any route that can serve it.

    The route of least load may have too much fixed noise, and be far faster than any that serves. So this
    bisects, up to `high`, for a noise such that the links which make less leave no route that serves.
    """
    paths, demand = new_paths(graph), graph.demands[i]
    while high > 1.5 * low:
        middle = math.sqrt(low * high)
        for j in range(len(graph.links)):
            link = graph.links[j]
            paths.weight[j] = link.fixed_noise if graph.share[i, j] * link.stretch < middle else math.inf
        if lightest_route(graph, paths, demand)[0] > most_fixed_noise(demand):
            low = middle
        else:
            high = middle
    return low


@entry
def _find_rooms(graph: Graph) -> Floats:
    """The most noise from load that each demand can bear on a route through each link."""
    rooms, forth, back = np.empty(graph.share.shape), new_paths(graph), new_paths(graph)
    for j in range(len(graph.links)):
        forth.weight[j] = back.weight[j] = graph.links[j].fixed_noise
    for i in range(len(graph.demands)):
        demand = graph.demands[i]
        if not graph.ideal:
            grow_tree(graph, forth, demand.source)
            grow_tree(graph, back, demand.target)
        for j in range(len(graph.links)):
            link, fixed = graph.links[j], 0.0
            if not graph.ideal:
                fixed = walk_through(forth, back, link, link.fixed_noise) * (1.0 - 1e-14) - demand.end_noise
            rooms[i, j] = max(most_noise(demand) - fixed, 1e-100) * (1.0 + 1e-9)
    return rooms


@entry
def _set_slopes(graph: Graph, best: Routing, relaxed: Routing, users: Records) -> Floats:
    """Takes the slopes of `best`, and gives the log of the fastest rate that each demand can bear alone."""
    fastest = np.empty(len(users))
    for i in range(len(users)):
        user, demand, flow = users[i], graph.demands[i], best.flows[i]
        user.least_slope = demand.weight * least_useful_slope(demand)
        user.slope = max(flow.slope, user.least_slope)
        if flow.fixed_noise + flow.noise < 0.04 and not flow.floor_price:  # F is convex there, and steeper
            user.slope = user.least_slope
        room = (most_noise(demand) - demand.least_noise) * (1.0 + 1e-9) + 1e-15 * demand.least_noise
        least = relaxed.flows[i].private
        if not graph.ideal:
            present = math.exp(min(demand.log_unit - flow.log_unit, MAX_LOG_SHARE))
            least = _least_bottleneck(graph, i, least, present)
        fastest[i] = math.log(room / least)
    return fastest
