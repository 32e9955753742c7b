"""Lowers the crowding bound: deflected subgradient steps on the tolls, and damped ones on the slopes."""

import math

from pyqroute.search.bounds.crowding.auction import LOAD, best_offer, new_auction, open_auction
from pyqroute.search.bounds.crowding.links import choose_users
from pyqroute.search.bounds.crowding.tolls import (
    NO_SLOT,
    Crowding,
    close_slot,
    default_toll,
    least_price,
    open_slot,
)
from pyqroute.search.graph.costs import end_refund, load_noise
from pyqroute.search.graph.decisions import BANNED, FREE, MUST
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import entry, kernel
from pyqroute.search.rates.quality import conjugate, most_noise, quality

_INERTIA = 0.85  # the share of its direction that a step hands to the next
_MEMORY = 0.9  # the same for the running means
_POOL_DECAY = 0.05  # a pool always shrinks a little, since only a link with none gets whole users
_POOL_SCALE = 0.25


@entry
def adopt_state(graph: Graph, crowding: Crowding, slope_step: float) -> None:
    """Brings the slots in line with `state`, and draws each demand's line, after a step in its slope.

    The best slope is the one whose line touches F at the noise that the demand suffers.
    """
    for j in range(len(graph.links) if slope_step else 0):
        for at in range(crowding.markets[j].slots):
            slot = crowding.slots[j, at]
            crowding.users[slot.demand].suffered += slot.noise
            slot.noise = 0.0
    crowding.total_slope[0] = 0.0
    for i in range(len(graph.demands)):
        user, demand = crowding.users[i], graph.demands[i]
        if slope_step and user.choices:
            _, wanted = conjugate(demand, user.slope / demand.weight)
            suffered = max(user.suffered / user.choices, demand.least_noise)
            _, slope, curvature = quality(demand.measure, wanted)
            give = 0.0 if wanted > 0.999999 * most_noise(demand) else slope / max(-curvature, 0.1 * slope)
            change = (suffered - wanted) / (give + max(suffered, wanted) - demand.least_noise)
            rise = max(user.slope * math.exp(slope_step * change), user.least_slope) - user.slope
            user.slope, user.suffered, user.choices = user.slope + rise, 0.0, 0
            for j in range(len(graph.links)):  # the part of its tolls for its own noise follows suit
                at, dearer = crowding.slot_of[i, j], rise * graph.share[i, j] * graph.links[j].stretch
                for t in range(0 if at == NO_SLOT else crowding.rates.shape[1]):
                    toll = crowding.tolls[j, at, t] + dearer * crowding.rates[i, t]
                    crowding.tolls[j, at, t] = min(max(toll, 0.0), crowding.ceiling)
        height, _ = conjugate(demand, user.slope / demand.weight)
        user.height = demand.weight * (height + demand.log_unit) + end_refund(demand, user.slope)
        user.height += 1e-15 * user.slope * (demand.least_noise + demand.end_noise)  # for rounding
        crowding.total_slope[0] += user.slope
    for j in range(len(graph.links)):
        market = crowding.markets[j]
        market.base = 0.0
        for i in range(len(graph.demands)):
            market.base += crowding.users[i].slope if crowding.state[i, j] == MUST else 0.0
        market.pool_price = 0.0 if market.base else market.pool_price
        for i in range(len(graph.demands)):
            decision, at = crowding.state[i, j], crowding.slot_of[i, j]
            if decision == BANNED and at != NO_SLOT:
                close_slot(crowding, j, at)
            elif decision == MUST and at != NO_SLOT:
                crowding.slots[j, at].must = True
            elif decision == MUST:
                open_slot(graph, crowding, i, j, True)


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
                user.suffered += graph.links[j].noise
    for j in range(len(graph.links)):
        for at in range(crowding.markets[j].slots if crowding.markets[j].base else 0):
            slot = crowding.slots[j, at]
            if slot.must:
                slot.claimed = True
                crowding.users[slot.demand].suffered += graph.links[j].noise


@kernel
def _press(crowding: Crowding, j: int, at: int, trial: int, force: float) -> None:
    """Pushes a toll up or down at one trial rate: as much at all greater rates, and less at lesser ones."""
    slot, drifts, shapes = crowding.slots[j, at], crowding.drifts, crowding.shapes
    i, flat, bent = slot.demand, force * slot.flat_scale, force * slot.bent_scale
    before, height = drifts[j, at, trial], shapes[i, trial]
    for t in range(shapes.shape[1]):
        drifts[j, at, t] += flat + bent * min(shapes[i, t], height)
    drifts[j, at, trial] += 0.1 * bent
    slot.norm += force * (before + drifts[j, at, trial])


@entry
def clear_markets(graph: Graph, crowding: Crowding, first: int, end: int) -> None:
    """Lets the links from `first` up to `end` choose, and turns the tolls' drifts towards agreement."""
    auction = new_auction(graph, crowding)
    choice = auction.terms[0]
    for j in range(first, end):
        market, stretch, load = crowding.markets[j], graph.links[j].stretch, 0.0
        open_auction(graph, crowding, j, auction, NO_SLOT)
        market.value, market.norm = choose_users(auction), 0.0
        market.is_contested = choice.payers > choice.musts
        noise, _, _ = load_noise(graph.links[j], graph.segments, choice.load)
        for at in range(choice.payers):
            payer, slot = auction.payers[at], crowding.slots[j, auction.payers[at].slot]
            user, share = crowding.users[slot.demand], graph.share[slot.demand, j]
            slot.noise += payer.share * noise
            if market.is_contested:
                for price, part in (
                    (choice.cheap, choice.cheap_share),
                    (choice.dear, 1.0 - choice.cheap_share),
                ):
                    if payer.share * part:
                        _, trial = best_offer(auction.bids, at, price)
                        _press(crowding, j, payer.slot, trial, -payer.share * part)
                        slot.noise -= payer.share * part * stretch * auction.bids[at, LOAD, trial]
                if slot.claimed:
                    _press(crowding, j, payer.slot, user.trial, 1.0)
                    slot.noise += stretch * auction.bids[at, LOAD, user.trial]
                market.norm += slot.norm
            rate = user.rate if slot.must else crowding.rates[slot.demand, user.trial]
            load += share * rate if slot.claimed else 0.0
            slot.usage, slot.claimed = slot.usage + 0.5 * (1.0 - _MEMORY) * (slot.claimed - slot.usage), False
        market.next_load = market.mean_load + (1.0 - _MEMORY) * (min(load, 0.6) - market.mean_load)
        market.next_crowd = market.mean_crowd + (1.0 - _MEMORY) * (choice.crowd - market.mean_crowd)
        if market.pool_price:
            market.pool_drift += (
                min(market.pool_claims / market.pool_price, 2.0) - choice.pool_share - _POOL_DECAY
            )
            market.norm += 2.0 * _POOL_SCALE * (market.pool_price * market.pool_drift) ** 2
        market.pool_claims = 0.0


@entry
def move_tolls(
    graph: Graph, crowding: Crowding, first: int, end: int, length: float, take_mean: bool
) -> None:
    """Moves the tolls of the links from `first` up to `end` by `length` times their drift.

    With `take_mean` they go on to their mean over the round. The bound is convex, and lower there than on
    the zigzag. A link with must-users alone needs no bargaining: each pays the price of its tangent.
    """
    tolls, drifts, sums, rates = crowding.tolls, crowding.drifts, crowding.toll_sums, crowding.rates
    trials, ceiling = rates.shape[1], crowding.ceiling
    for j in range(first, end):
        market, link = crowding.markets[j], graph.links[j]
        market.mean_load, market.mean_crowd = market.next_load, market.next_crowd
        if market.pool_price:
            market.pool_price *= math.exp(min(max(_POOL_SCALE * length * market.pool_drift, -0.2), 0.2))
            market.pool_price *= market.pool_price**2 > 0.02 * market.value
            market.pool_drift *= _INERTIA
        steepness = (
            link.stretch if market.is_contested else load_noise(link, graph.segments, market.mean_load)[1]
        )
        for at in range(market.slots - 1, -1, -1):
            slot, above = crowding.slots[j, at], 0
            i, kept = slot.demand, 1.0 if market.is_contested else 0.0
            price = least_price(market, crowding.users[i], graph.share[i, j] * steepness, slot.must)
            for t in range(trials):
                least = price * rates[i, t]
                toll = max(kept * (max(tolls[j, at, t], least) + length * drifts[j, at, t]), least)
                tolls[j, at, t], drifts[j, at, t] = min(toll, ceiling), kept * _INERTIA * drifts[j, at, t]
                sums[j, at, t] += min(toll, ceiling)
                above += int(toll > least)
            slot.norm, slot.steps = kept * _INERTIA**2 * slot.norm, slot.steps + 1
            if take_mean:
                above = 0
                for t in range(trials):
                    tolls[j, at, t] += kept * (sums[j, at, t] / slot.steps - tolls[j, at, t])
                    sums[j, at, t] = 0.0
                    above += int(
                        tolls[j, at, t] > 1.001 * default_toll(price * rates[i, t], market.pool_price)
                    )
                slot.steps = 0
            if not (above or slot.must or slot.usage > 0.02):
                close_slot(crowding, j, at)
