"""A link's side of the crowding bound: the users, and their rates, that bring it the most.

With many users it takes the bound of `levels.py`. With few, that bound prunes a search over whole sets.
"""

import math

import numpy as np

from pyqroute.search.bounds.crowding.auction import LOAD, MOST_LOAD, Auction, best_offer, try_set
from pyqroute.search.bounds.crowding.levels import (
    BULGE,
    CROWD,
    FEW_USERS,
    LAST_CROWD,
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
    take_offers,
)
from pyqroute.search.jit import Floats, kernel

_FEW_PAYERS = 3  # for whom every set is tried
_WIDE = 30  # a range of Λ that gets twice the levels
_LEVELS = 16
_MAX_FAILURES = 2.0  # a link whose searches keep running out of tests takes a rest from them


@kernel
def _try_every_set(auction: Auction, best: float) -> float:
    """The greater of `best` and the most that a set with a free user is worth."""
    payers, terms = auction.payers, auction.terms[0]
    for subset in range(1, 1 << (terms.payers - terms.musts)):
        size, crowd = terms.musts, terms.must_crowd
        for at in range(terms.musts, terms.payers):
            if subset >> (at - terms.musts) & 1:
                payers[size].member, size, crowd = at, size + 1, crowd + payers[at].slope
        best = try_set(auction, size, crowd, best)
    return best


@kernel
def _order_hopefuls(auction: Auction, levels: Floats, offers: Floats, lead: int, best: float) -> int:
    """Lists the payers who might be in a set that beats `best`, and counts them.

    Far heavier payers come first, and otherwise those who offer more at the level `lead`.
    """
    payers, terms, hopefuls = auction.payers, auction.terms[0], 0
    for at in range(terms.musts, terms.payers):
        hopeful, slope = 0, payers[at].slope
        for level in range(levels.shape[1]):
            hopeful |= int(levels[TOTAL, level] + levels[BULGE, level] + min(offers[at, level], 0.0) > best)
        if not hopeful:
            continue
        place, hopefuls = hopefuls, hopefuls + 1
        while place:
            ahead = payers[place - 1].hopeful
            ratio = slope / payers[ahead].slope
            if ratio < 0.5 or (ratio < 2.0 and offers[ahead, lead] >= offers[at, lead]):
                break
            payers[place].hopeful, place = ahead, place - 1
        payers[place].hopeful = at
    return hopefuls


@kernel
def _search_sets(
    auction: Auction, levels: Floats, offers: Floats, hopefuls: int, bound: float, best: float
) -> float:
    """No less than `best` and the worth of any set of the hopefuls, by branch and bound under `bound`.

    The longer it takes, the more a branch may exceed the best set unsearched. Its answer allows for that.
    """
    payers, terms, count = auction.payers, auction.terms[0], levels.shape[1]
    # For each place among the hopefuls: the offers of the set so far, and the most that later ones can add.
    sums, rest = np.empty((hopefuls + 1, count)), np.empty((hopefuls + 1, count))
    for level in range(count):
        sums[0, level], rest[hopefuls, level] = levels[SURE, level], levels[BULGE, level]
    later = 0.0
    for place in range(hopefuls - 1, -1, -1):
        at, payers[place].later_crowd = payers[place].hopeful, later
        later += payers[at].slope
        for level in range(count):
            rest[place, level] = rest[place + 1, level] + max(offers[at, level], 0.0)

    depth, place, crowd, tests, enough = 0, 0, terms.must_crowd, 0, best
    while True:
        while place == hopefuls:
            if depth == 0:
                return max(best, enough)
            depth -= 1
            place, crowd = payers[depth].place + 1, payers[depth].crowd_before
        at, hopeful, below, tests = payers[place].hopeful, 0, 0, tests + 1
        enough = max(enough, best + (bound - best) * max(tests / terms.max_tests - 0.25, 0.0) ** 2)
        if enough >= bound:
            return bound
        least = (crowd + payers[at].slope) * (1.0 - 1e-12)
        most = (least + payers[place].later_crowd) * (1.0 + 1e-11)
        for level in range(count):
            sums[depth + 1, level] = sums[depth, level] + offers[at, level]
            can_fill = (levels[NEXT_CROWD, level] >= least) & (levels[LAST_CROWD, level] <= most)
            hopeful |= int(can_fill & (sums[depth + 1, level] + rest[place + 1, level] > enough))
            below += int(levels[NEXT_CROWD, level] < least)
        if hopeful:
            payers[terms.musts + depth].member, payers[depth].place = at, place
            payers[depth].crowd_before = crowd  # subtracting a heavy slope again would drown the light ones
            depth, crowd = depth + 1, crowd + payers[at].slope
            below = min(below, count - 2)  # the chord between two levels is a quick test of the set itself
            past, short = crowd - levels[CROWD, below], levels[CROWD, below + 1] - crowd
            low = sums[depth, below] + levels[THRESHOLD, below] * past
            high = sums[depth, below + 1] - levels[THRESHOLD, below + 1] * short
            if depth > 1 and low + (high - low) * min(max(past / max(past + short, 1e-300), 0.0), 1.0) > best:
                best = try_set(auction, terms.musts + depth, crowd, best)
        place += 1


@kernel
def _take_level(auction: Auction, levels: Floats, offers: Floats, level: int) -> None:
    """Makes the users who pass at this level the choice, with fractions of those who nearly do."""
    payers, terms = auction.payers, auction.terms[0]
    room, marginal = levels[CROWD, level] - terms.must_crowd, 1e-300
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
    best, terms.pool_share = try_set(auction, terms.musts, terms.must_crowd, -math.inf), 1.0
    if terms.payers - terms.musts <= (0 if terms.pool_gain else _FEW_PAYERS):
        return _try_every_set(auction, best) + terms.pool_gain
    for at in range(terms.musts, terms.musts if terms.pool_gain else terms.payers):
        payers[terms.musts].member = at
        best = try_set(auction, terms.musts + 1, terms.must_crowd + payers[at].slope, best)

    count = 2 * _LEVELS if terms.most_crowd > _WIDE * (terms.must_crowd + terms.lightest) else _LEVELS
    levels, offers = np.empty((ROWS, count)), np.empty((terms.payers, count))
    set_levels(auction, levels)
    take_offers(auction, levels, offers)
    set_thresholds(payers, terms, levels, offers)
    bound, level = best_level(levels)
    if bound <= best + terms.pool_gain:
        return best + terms.pool_gain
    heaviest = 0.0  # of those who pass at that level, or nearly
    for at in range(terms.musts, terms.payers):
        if offers[at, level] > -0.1 * levels[THRESHOLD, level] * payers[at].slope:
            heaviest = max(heaviest, payers[at].slope)
    is_sparse = levels[CROWD, level] - terms.must_crowd <= 2 * FEW_USERS * heaviest
    if is_sparse and not terms.pool_gain and terms.failures < _MAX_FAILURES:
        hopefuls = _order_hopefuls(auction, levels, offers, level, best)
        best = _search_sets(auction, levels, offers, hopefuls, bound, best)
        terms.failures = 0.75 * terms.failures + int(best >= bound)
        if best < bound:
            return best
    _take_level(auction, levels, offers, level)
    return bound
