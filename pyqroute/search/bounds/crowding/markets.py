"""The crowding bound's subgradient: where a link and a demand choose differently, the toll must move."""

import math

from pyqroute.search.bounds.crowding.auction import LOAD, best_offer, new_auction, open_auction
from pyqroute.search.bounds.crowding.links import choose_users
from pyqroute.search.bounds.crowding.tolls import NO_SLOT, POOL_SCALE, Crowding, open_slot
from pyqroute.search.graph.costs import load_noise
from pyqroute.search.graph.decisions import FREE
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import entry, kernel

_MEMORY = 0.9  # the share of a running mean that a step keeps


@entry
def claim_links(graph: Graph, crowding: Crowding) -> None:
    """Tells the links of the demands' choices, and notes the noise that each demand would suffer."""
    for i in range(len(graph.demands)):
        user = crowding.users[i]
        user.suffered, user.choices = user.suffered - graph.demands[i].end_noise, user.choices + 1
        for s in range(user.hops):
            j = crowding.routes[i, s]
            at, is_free = crowding.slot_of[i, j], crowding.state[i, j] == FREE
            if at == NO_SLOT and is_free:
                noise = graph.share[i, j] * graph.links[j].stretch * user.rate
                crowding.markets[j].pool_claims += math.sqrt(user.slope * noise)
                at = open_slot(graph, crowding, i, j, False)
            if at != NO_SLOT and is_free:
                crowding.slots[j, at].claimed = True
                user.suffered += graph.links[j].fixed_noise
    for j in range(len(graph.links)):
        for at in range(crowding.markets[j].slots if crowding.markets[j].must_crowd else 0):
            slot = crowding.slots[j, at]
            if slot.must:
                slot.claimed = True
                crowding.users[slot.demand].suffered += graph.links[j].fixed_noise


@kernel
def _press(crowding: Crowding, j: int, at: int, trial: int, force: float) -> None:
    """Pushes a toll up or down at one trial rate: as much at all greater rates, and less at lesser ones."""
    slot, drifts, shapes = crowding.slots[j, at], crowding.drifts, crowding.shapes
    i, flat, bent = slot.demand, force * slot.flat_scale, force * slot.bent_scale
    before, height = drifts[j, at, trial], shapes[i, trial]
    for t in range(shapes.shape[1]):
        drifts[j, at, t] += flat + bent * min(shapes[i, t], height)
    drifts[j, at, trial] += 0.05 * bent
    slot.norm += force * (before + drifts[j, at, trial])


@entry
def clear_markets(graph: Graph, crowding: Crowding, first: int, end: int, max_tests: int) -> None:
    """Lets the links from `first` up to `end` choose, and turns the tolls' drifts towards agreement."""
    auction = new_auction(graph, crowding, max_tests)
    choice = auction.terms[0]
    for j in range(first, end):
        market, stretch, load = crowding.markets[j], graph.links[j].stretch, 0.0
        open_auction(graph, crowding, j, auction, NO_SLOT)
        market.value, market.norm = choose_users(auction), 0.0
        market.is_contested, market.failures = choice.payers > choice.musts, 0.97 * choice.failures
        noise, _, _ = load_noise(graph.links[j], graph.segments, choice.load)
        for at in range(choice.payers):
            payer, slot = auction.payers[at], crowding.slots[j, auction.payers[at].slot]
            user, share = crowding.users[slot.demand], graph.share[slot.demand, j]
            suffered = payer.share * noise
            if market.is_contested:
                cheap_part = payer.share * choice.cheap_share
                for price, part in ((choice.cheap, cheap_part), (choice.dear, payer.share - cheap_part)):
                    if part:
                        _, trial = best_offer(auction.bids, at, price)
                        _press(crowding, j, payer.slot, trial, -part)
                        suffered -= part * stretch * auction.bids[at, LOAD, trial]
                if slot.claimed:
                    _press(crowding, j, payer.slot, user.trial, 1.0)
                    suffered += stretch * auction.bids[at, LOAD, user.trial]
                market.norm += slot.norm
            slot.noise += 0.0 if slot.must else suffered
            rate = user.rate if slot.must else crowding.rates[slot.demand, user.trial]
            load += share * rate if slot.claimed else 0.0
            slot.usage, slot.claimed = slot.usage + 0.5 * (1.0 - _MEMORY) * (slot.claimed - slot.usage), False
        for at in range(choice.musts):  # they suffer what the demands choose
            crowding.slots[j, auction.payers[at].slot].noise += noise + stretch * (load - choice.load)
        market.next_load = market.mean_load + (1.0 - _MEMORY) * (min(load, 0.6) - market.mean_load)
        market.next_crowd = market.mean_crowd + (1.0 - _MEMORY) * (choice.crowd - market.mean_crowd)
        if market.pool_price:
            market.pool_drift += min(market.pool_claims / market.pool_price, 2.0) - choice.pool_share
            market.norm += 2.0 * POOL_SCALE * (market.pool_price * market.pool_drift) ** 2
        market.pool_claims = 0.0
