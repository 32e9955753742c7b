"""A link's side of the crowding bound: the users, and their rates, that bring it the most.

With many users it takes the bound of `levels.py`. With few, that bound prunes a search over whole sets.
"""

import math

import numpy as np

from pyqroute.search.bounds.crowding.auction import LOAD, MOST_LOAD, Auction, best_offer, try_set
from pyqroute.search.bounds.crowding.levels import (
    BULGE,
    CROWD,
    NEXT_CROWD,
    PRICE,
    ROWS,
    SURE,
    THRESHOLD,
    TOO_LOW,
    TOTAL,
    best_level,
    set_levels,
    set_thresholds,
)
from pyqroute.search.jit import Floats, kernel

_FEW_PAYERS = 3  # for whom every set is tried
_MANY_PAYERS = 40  # who get twice the levels
_LEVELS = 16
_FEW_USERS = 12  # for whom whole sets are searched
_MAX_TESTS = 600


@kernel
def _try_every_set(auction: Auction, best: float) -> float:
    """The greater of `best` and the most that a set with a free user is worth."""
    payers, terms = auction.payers, auction.terms[0]
    for subset in range(1, 1 << (terms.payers - terms.musts)):
        size, crowd = terms.musts, terms.base
        for at in range(terms.musts, terms.payers):
            if subset >> (at - terms.musts) & 1:
                payers[size].member, size, crowd = at, size + 1, crowd + payers[at].slope
        best = try_set(auction, size, crowd, best)
    return best


@kernel
def _search_sets(auction: Auction, levels: Floats, offers: Floats, lead: int, best: float) -> float:
    """The same, by branch and bound. It is infinite if that takes too long. `lead` is the best level."""
    payers, terms, count, hopefuls = auction.payers, auction.terms[0], levels.shape[1], 0
    order = np.empty(
        (2, terms.payers + 1), np.int64
    )  # the hopeful payers, best first; and the search's stack
    for at in range(terms.musts, terms.payers):
        hopeful = 0
        for level in range(count):
            hopeful |= int(levels[TOTAL, level] + levels[BULGE, level] + min(offers[at, level], 0.0) > best)
        if hopeful:
            place, hopefuls = hopefuls, hopefuls + 1
            while place and offers[order[0, place - 1], lead] < offers[at, lead]:
                order[0, place], place = order[0, place - 1], place - 1
            order[0, place] = at
    # For each place in that order: the offers of the set so far, and the most that later payers can add.
    sums, rest = np.empty((hopefuls + 1, count)), np.empty((hopefuls + 1, count))
    for level in range(count):
        sums[0, level], rest[hopefuls, level] = levels[SURE, level], levels[BULGE, level]
    for place in range(hopefuls - 1, -1, -1):
        at = order[0, place]
        for level in range(count):
            rest[place, level] = rest[place + 1, level] + max(offers[at, level], 0.0)

    depth, place, crowd = 0, 0, terms.base
    for _ in range(_MAX_TESTS):
        while place == hopefuls:
            if depth == 0:
                return best
            depth -= 1
            place, crowd = order[1, depth] + 1, crowd - payers[order[0, order[1, depth]]].slope
        at, hopeful, below = order[0, place], 0, 0
        fuller = crowd + payers[at].slope
        for level in range(count):
            sums[depth + 1, level] = sums[depth, level] + offers[at, level]
            can_fill = levels[NEXT_CROWD, level] >= fuller * (1.0 - 1e-12)
            hopeful |= int(can_fill & (sums[depth + 1, level] + rest[place + 1, level] > best))
            below += int(not can_fill)
        if hopeful:
            payers[terms.musts + depth].member, order[1, depth], depth, crowd = at, place, depth + 1, fuller
            below = min(below, count - 2)  # the chord between two levels is a quick test of the set itself
            past, short = crowd - levels[CROWD, below], levels[CROWD, below + 1] - crowd
            low = sums[depth, below] + levels[THRESHOLD, below] * past
            high = sums[depth, below + 1] - levels[THRESHOLD, below + 1] * short
            if depth > 1 and low + (high - low) * min(max(past / max(past + short, 1e-300), 0.0), 1.0) > best:
                best = try_set(auction, terms.musts + depth, crowd, best)
        place += 1
    return math.inf


@kernel
def _take_level(auction: Auction, levels: Floats, offers: Floats, level: int) -> None:
    """Makes the users who pass at this level the choice, with fractions of those who nearly do."""
    payers, terms = auction.payers, auction.terms[0]
    room, marginal = levels[CROWD, level] - terms.base, 1e-300
    margin = 1.01 * (levels[TOO_LOW, level] - levels[THRESHOLD, level])
    for at in range(terms.musts, terms.payers):
        offer, slope = offers[at, level], payers[at].slope
        room -= slope if offer > 0.0 else 0.0
        marginal += slope if margin * slope <= offer <= 0.0 else 0.0
    fraction = min(max(room / marginal, 0.0), 1.0)
    terms.cheap, terms.cheap_share, terms.crowd, load = levels[PRICE, level], 1.0, levels[CROWD, level], 0.0
    terms.pool_share = max(room - marginal, 0.0) / terms.crowd
    for at in range(terms.payers):
        payer, offer = payers[at], offers[at, level]
        payer.share = 1.0 if at < terms.musts or offer > 0.0 else fraction * (margin * payer.slope <= offer)
        if payer.share:
            load += payer.share * auction.bids[at, LOAD, best_offer(auction.bids, at, terms.cheap)[1]]
    terms.load = min(load / max(1.0 - terms.pool_share, 0.1), MOST_LOAD)


@kernel
def choose_users(auction: Auction) -> float:
    """No less than the most that the link can bring in. Its choice is left in `auction`."""
    payers, terms = auction.payers, auction.terms[0]
    free, best, terms.pool_share = (
        terms.payers - terms.musts,
        try_set(auction, terms.musts, terms.base, -math.inf),
        1.0,
    )
    if free <= (0 if terms.pool_gain else _FEW_PAYERS):
        best = _try_every_set(auction, best) + terms.pool_gain
    else:
        for at in range(terms.musts, terms.musts if terms.pool_gain else terms.payers):
            payers[terms.musts].member = at
            best = try_set(auction, terms.musts + 1, terms.base + payers[at].slope, best)
        count = 2 * _LEVELS if free > _MANY_PAYERS else _LEVELS
        levels, offers = np.empty((ROWS, count)), np.empty((terms.payers, count))
        set_levels(auction, levels, offers, count)
        set_thresholds(payers, auction.terms, levels, offers, count)
        bound, level = best_level(levels, count)
        best, passing = best + terms.pool_gain, 0
        for at in range(terms.musts, terms.payers):
            passing += int(offers[at, level] > 0.0)
        if bound > best:
            is_small = passing < _FEW_USERS and not terms.pool_gain
            best = _search_sets(auction, levels, offers, level, best) if is_small else math.inf
        if best == math.inf:
            best = bound
            _take_level(auction, levels, offers, level)
    return best
