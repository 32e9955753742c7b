"""Reduced-cost fixing: the links that the crowding bound rules out for a demand, or makes certain."""

import math

import numpy as np

from pyqroute.search.bounds.crowding.auction import new_auction, open_auction
from pyqroute.search.bounds.crowding.demands import best_rate, weigh_links
from pyqroute.search.bounds.crowding.links import choose_users
from pyqroute.search.bounds.crowding.tolls import NO_SLOT, Crowding
from pyqroute.search.graph.decisions import BANNED, FREE, MUST
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.trial_paths import TRIALS, new_trial_paths, spread
from pyqroute.search.jit import Bytes, entry


@entry
def fix_links(
    graph: Graph, crowding: Crowding, verdicts: Bytes, room: float, find_musts: bool, max_tests: int
) -> int:
    """Decides, in `verdicts`, each pair whose other decision would lower the bound by `room`; counts them.

    The demands and links must just have chosen, under the tolls as they stand.
    """
    forth, back, auction = (
        new_trial_paths(graph),
        new_trial_paths(graph),
        new_auction(graph, crowding, max_tests),
    )
    must_cost, cost, count = np.empty(TRIALS), np.empty(TRIALS), 0
    for i in range(len(graph.demands)):
        user, demand = crowding.users[i], graph.demands[i]
        source, target, too_low = demand.source, demand.target, user.value - user.height - room
        weigh_links(graph, crowding, i, forth, must_cost)
        weigh_links(graph, crowding, i, back, must_cost)
        spread(graph, forth, source, -1)
        spread(graph, back, target, -1)
        for j in range(len(graph.links)):
            if crowding.state[i, j] == FREE:  # the best walk through the link
                a, b = graph.links[j].a, graph.links[j].b
                for t in range(TRIALS):
                    walk = min(
                        forth.distance[a, t] + back.distance[b, t], forth.distance[b, t] + back.distance[a, t]
                    )
                    cost[t] = must_cost[t] + walk + forth.weight[j, t]
                if best_rate(crowding.rates, i, demand.weight, cost)[0] <= too_low:
                    verdicts[i, j], count = BANNED, count + 1
        for s in range(user.hops if find_musts else 0):
            j = crowding.routes[i, s]
            at = crowding.slot_of[i, j]
            if verdicts[i, j] == FREE and at != NO_SLOT and crowding.slots[j, at].usage > 0.6:
                weight, back.weight[j, 0] = back.weight[j, 0], math.inf  # each side does without the other
                spread(graph, back, target, source)
                back.weight[j, 0] = weight
                for t in range(TRIALS):
                    cost[t] = must_cost[t] + back.distance[source, t]
                value = best_rate(crowding.rates, i, demand.weight, cost)[0]
                if value > too_low:
                    open_auction(graph, crowding, j, auction, at)
                    value -= crowding.markets[j].value - choose_users(auction)
                if value <= too_low:
                    verdicts[i, j], count = MUST, count + 1
    return count
