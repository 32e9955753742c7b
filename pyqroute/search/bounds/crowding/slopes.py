"""The lines of the crowding bound, and the slots that a node's decisions call for.

Any slope is valid. The best is the one whose line touches F at the noise that the demand suffers in the
bound's own choices. Under floors and fixed noise that can lie far from its slope in the best routing.
"""

import math

import numpy as np

from pyqroute.search.bounds.crowding.tolls import NO_SLOT, Crowding, close_slot, open_slot, scale_steps
from pyqroute.search.graph.costs import end_refund
from pyqroute.search.graph.decisions import BANNED, MUST
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import entry
from pyqroute.search.rates.quality import conjugate, most_noise, quality


@entry
def move_slopes(graph: Graph, crowding: Crowding, length: float) -> None:
    """A damped Newton step in each slope, from the choices since the last. Call `adopt` next."""
    for j in range(len(graph.links)):
        for at in range(crowding.markets[j].slots):
            slot = crowding.slots[j, at]
            crowding.users[slot.demand].suffered += slot.noise
            slot.noise = 0.0
    rises = np.empty(len(graph.demands))
    for i in range(len(graph.demands)):
        user, demand = crowding.users[i], graph.demands[i]
        suffered = max(user.suffered / user.choices, demand.least_noise)
        _, touch = conjugate(demand, user.slope / demand.weight)
        _, slope, curvature = quality(demand.measure, touch)
        # How far the touch moves, and the noise suffered falls, for each e-fold of the slope.
        give = 0.0 if touch > 0.999999 * most_noise(demand) else slope / max(-curvature, 0.1 * slope)
        give += max(suffered, touch) - demand.least_noise + 1e-300
        slope = max(user.slope * math.exp(length * (suffered - touch) / give), user.least_slope)
        rises[i], user.slope, user.suffered, user.choices = slope - user.slope, slope, 0.0, 0
    # The part of a toll that pays for noise to the demand itself, and to the must-users, follows suit.
    for j in range(len(graph.links)):
        slots, must_rise = crowding.markets[j].slots, 0.0
        for at in range(slots):
            must_rise += rises[crowding.slots[j, at].demand] if crowding.slots[j, at].must else 0.0
        for at in range(slots):
            i = crowding.slots[j, at].demand
            rise = must_rise if crowding.slots[j, at].must else must_rise + rises[i]
            share, stretch, weight = graph.share[i, j], graph.links[j].stretch, graph.demands[i].weight
            scale_steps(crowding.slots[j, at], crowding.markets[j], crowding.users[i], weight, stretch, share)
            dearer = rise * share * stretch
            for t in range(crowding.rates.shape[1]):
                toll = crowding.tolls[j, at, t] + dearer * crowding.rates[i, t]
                crowding.tolls[j, at, t] = min(max(toll, 0.0), crowding.ceiling)


@entry
def adopt(graph: Graph, crowding: Crowding) -> None:
    """Works out all that follows from the slopes and the state, after either has changed."""
    crowding.total_slope[0] = 0.0
    for market in crowding.markets:
        market.must_crowd = 0.0
    for i in range(len(graph.demands)):
        user, demand = crowding.users[i], graph.demands[i]
        height, _ = conjugate(demand, user.slope / demand.weight)
        user.height = demand.weight * (height + demand.log_unit) + end_refund(demand, user.slope)
        user.height += 1e-15 * user.slope * (demand.least_noise + demand.end_noise)  # for rounding
        crowding.total_slope[0] += user.slope
        for j in range(len(graph.links)):
            if crowding.state[i, j] == MUST:
                crowding.markets[j].must_crowd += user.slope
                crowding.markets[j].pool_price = 0.0
    for i in range(len(graph.demands)):
        for j in range(len(graph.links)):
            decision, at = crowding.state[i, j], crowding.slot_of[i, j]
            if decision == BANNED and at != NO_SLOT:
                close_slot(crowding, j, at)
            elif decision == MUST and at != NO_SLOT:
                crowding.slots[j, at].must = True
            elif decision == MUST:
                open_slot(graph, crowding, i, j, True)
