"""Bounds all sets of a link's users at once, by levels of their total slope Λ.

At a level, charge a threshold q for each unit of λ, and pay the link q · Λ. That changes nothing for a set
that fills the level, and now every user whose offer passes its charge can be taken. A set's worth is convex
in Λ, so between two levels it lies under their chord. The bound takes fractions of users, which matters
little where there are many.
"""

import math

from pyqroute.search.bounds.crowding.auction import LOAD, TOLL, Auction, best_offer
from pyqroute.search.graph.costs import load_noise
from pyqroute.search.graph.trial_paths import TRIALS
from pyqroute.search.jit import Floats, Record, Records, kernel

# The rows of `levels`, which has a column for each level.
CROWD = 0  # Λ
NEXT_CROWD = 1  # that of the level above
PRICE = 2  # of a unit of load
SURE = 3  # the tangent's gain, the must-users' offers, and the payment for the thresholds
THRESHOLD = 4
TOO_LOW = 5  # a threshold at which those who pass may overfill the level
TOTAL = 6  # SURE, and what those who pass offer beyond their charges
BULGE = 7  # the most by which the bound next to this level exceeds the chord of the totals
LAST_CROWD = 8  # Λ of the level below
ROWS = 9

FEW_USERS = 8
"""Up to about this many of a link's heaviest users, fractions of them matter."""


@kernel
def _partner(terms: Record) -> float:
    """The least slope that a free user has beside it. With no pool, single free users are tried apart."""
    return 0.0 if terms.pool_gain else terms.lightest


@kernel
def set_levels(auction: Auction, levels: Floats) -> None:
    """Spaces the levels over all that Λ can be, and prices load at each."""
    terms, count = auction.terms[0], levels.shape[1]
    lowest, highest = terms.must_crowd + terms.lightest + _partner(terms), terms.most_crowd
    usual = min(max(terms.mean_crowd, lowest), highest)
    down, up = math.log(usual / lowest), math.log(highest / usual)
    is_busy = usual > FEW_USERS * terms.heaviest  # then Λ stays near its usual value, and so do most levels
    below, above = (math.sqrt(down), math.sqrt(up)) if is_busy else (down, up)
    middle = (count - 1) * below / (below + above + 1e-300)
    # A must-user's floor caps the load of every set. Any surcharge on load is valid if the cap's worth is
    # paid back, and the price of the best set so far is a good guess.
    cap = 1.0
    for at in range(terms.musts):
        cap = min(cap, auction.payers[at].most_load)
    capped_price = terms.cheap if terms.load >= cap else 0.0
    for level in range(count):
        away = (level - middle) / max(middle if level < middle else count - 1 - middle, 1e-9)
        span = down if level < middle else up
        bend = min(0.2 * span, 0.8) if is_busy else 0.0
        crowd = usual * math.exp(span * away * (1.0 - bend + bend * away * away))
        crowd = lowest if level == 0 else highest if level == count - 1 else min(max(crowd, lowest), highest)
        tangent = min(terms.mean_load * min(usual / crowd, 1.0), cap)
        noise, first, _ = load_noise(auction.link[0], auction.segments, tangent)
        levels[CROWD, level] = levels[NEXT_CROWD, level] = levels[NEXT_CROWD, max(level - 1, 0)] = crowd
        levels[LAST_CROWD, level] = levels[CROWD, level - 1] if level else 0.0
        surcharge = max(capped_price - crowd * first, 0.0)
        levels[PRICE, level] = crowd * first + surcharge
        levels[SURE, level] = crowd * (first * tangent - noise) + surcharge * cap


@kernel
def take_offers(auction: Auction, levels: Floats, offers: Floats) -> None:
    """Sets each payer's offer at each level."""
    payers, bids, terms, count = auction.payers, auction.bids, auction.terms[0], levels.shape[1]
    for at in range(terms.payers):
        for level in range(count):
            offer = bids[at, TOLL, 0]
            for t in range(1, TRIALS):
                offer = max(offer, bids[at, TOLL, t] - levels[PRICE, level] * bids[at, LOAD, t])
            offers[at, level] = offer
        if at < terms.musts:
            for level in range(count):
                levels[SURE, level] += offers[at, level]
            continue
        # No set with this payer has less than `least_crowd`. Below that its offer would soar, so its chord
        # is drawn from there.
        least_crowd, low, high = terms.must_crowd + payers[at].slope + _partner(terms), 0, 1
        while high < count - 1 and levels[CROWD, high] < least_crowd:
            offers[at, low], low, high = 0.0, high, high + 1
        along = (least_crowd - levels[CROWD, low]) / (levels[CROWD, high] - levels[CROWD, low] + 1e-300)
        if 0.0 < along < 0.999:
            price = levels[PRICE, low] + along * (levels[PRICE, high] - levels[PRICE, low])
            offers[at, low] = (best_offer(bids, at, price)[0] - along * offers[at, high]) / (1.0 - along)


@kernel
def set_thresholds(payers: Records, terms: Record, levels: Floats, offers: Floats) -> None:
    """Bisects for thresholds that just fill each level, and takes their charges off the offers."""
    first, end, base = terms.musts, terms.payers, terms.must_crowd
    count = levels.shape[1]
    for level in range(count):  # at a lower threshold, the pool's users would pass
        levels[TOO_LOW, level] = levels[THRESHOLD, level] = terms.pool_gain / levels[CROWD, level]
    for at in range(first, end):
        slope = payers[at].slope
        for level in range(count):
            levels[THRESHOLD, level] = max(levels[THRESHOLD, level], offers[at, level] / slope)
    for _ in range(3 * count // 8):
        for level in range(count):
            levels[BULGE, level] = 0.5 * (levels[TOO_LOW, level] + levels[THRESHOLD, level])
            levels[TOTAL, level] = base
        for at in range(first, end):
            slope = payers[at].slope
            for level in range(count):
                levels[TOTAL, level] += slope if offers[at, level] > levels[BULGE, level] * slope else 0.0
        for level in range(count):
            overfills, middle = levels[TOTAL, level] > levels[CROWD, level], levels[BULGE, level]
            levels[TOO_LOW, level] = max(levels[TOO_LOW, level], middle if overfills else 0.0)
            levels[THRESHOLD, level] = min(levels[THRESHOLD, level], math.inf if overfills else middle)
    for level in range(count):
        levels[SURE, level] += levels[THRESHOLD, level] * (levels[CROWD, level] - base)
        levels[TOTAL, level], levels[BULGE, level] = levels[SURE, level], 0.0
    for at in range(first, end):
        slope = payers[at].slope
        for level in range(count):
            offers[at, level] -= levels[THRESHOLD, level] * slope
            levels[TOTAL, level] += max(offers[at, level], 0.0)


@kernel
def best_level(levels: Floats) -> tuple[float, int]:
    """The bound, and the level nearest to where it is reached.

    Between two levels the payments for the thresholds do not quite cancel, and the bound bulges.
    """
    best, best_level = -math.inf, 0
    for level in range(levels.shape[1] - 1):
        width = levels[CROWD, level + 1] - levels[CROWD, level]
        bulge = max(width * (levels[THRESHOLD, level] - levels[THRESHOLD, level + 1]), 1e-300)
        rise = levels[TOTAL, level + 1] - levels[TOTAL, level]
        along = 0.5 + 0.5 * rise / max(bulge, abs(rise))
        value = levels[TOTAL, level] + along * (rise + (1.0 - along) * bulge)
        levels[BULGE, level], levels[BULGE, level + 1] = max(levels[BULGE, level], bulge / 4), bulge / 4
        if value > best:
            best, best_level = value, level + int(along > 0.5)
    return best, best_level
