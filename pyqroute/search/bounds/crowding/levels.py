"""Bounds all sets of a link's users at once, by levels of their total slope Λ.

At a level, charge a threshold q for each unit of λ, and pay the link q · Λ. That changes nothing for a set
that fills the level, and now every user whose offer passes its charge can be taken. A set's worth is convex
in Λ, so between two levels it lies under their chord. The bound takes fractions of users, which matters
little where there are many.
"""

import math

from pyqroute.search.bounds.crowding.auction import LOAD, TOLL, Auction
from pyqroute.search.graph.costs import load_noise
from pyqroute.search.graph.trial_paths import TRIALS
from pyqroute.search.jit import Floats, Records, kernel

# The rows of `levels`, which has a column for each level.
CROWD = 0  # Λ
NEXT_CROWD = 1
PRICE = 2  # of a unit of load
SURE = 3  # the tangent's gain, the must-users' offers, and the payment for the thresholds
THRESHOLD = 4
TOO_LOW = 5  # a threshold at which those who pass may overfill the level
TOTAL = 6  # SURE, and what those who pass offer beyond their charges
BULGE = 7  # the most by which the bound next to this level exceeds the chord of the totals
ROWS = 8


@kernel
def set_levels(auction: Auction, levels: Floats, offers: Floats, count: int) -> None:
    """Spaces `count` levels over all that Λ can be, closest around its usual value, and takes the offers."""
    payers, bids, terms = auction.payers, auction.bids, auction.terms[0]
    lightest, highest = math.inf, terms.most_crowd
    for at in range(terms.musts, terms.payers):
        lightest = min(lightest, payers[at].slope)
    partner = 0.0 if terms.pool_gain else lightest  # with no pool, single free users are tried apart
    lowest = terms.base + lightest + partner
    usual = min(max(terms.mean_crowd, lowest), highest)
    down, up = math.log(usual / lowest), math.log(highest / usual)
    middle = (count - 1) * math.sqrt(down) / (math.sqrt(down) + math.sqrt(up) + 1e-300)
    for level in range(count):
        away = (level - middle) / max(middle if level < middle else count - 1 - middle, 1e-9)
        span = down if level < middle else up
        bend = min(0.2 * span, 0.8)
        crowd = usual * math.exp(span * away * (1.0 - bend + bend * away * away))
        crowd = lowest if level == 0 else highest if level == count - 1 else min(max(crowd, lowest), highest)
        tangent = terms.mean_load * min(usual / crowd, 1.0)
        noise, first, _ = load_noise(auction.link[0], auction.segments, tangent)
        levels[CROWD, level] = levels[NEXT_CROWD, level] = levels[NEXT_CROWD, max(level - 1, 0)] = crowd
        levels[PRICE, level], levels[SURE, level] = crowd * first, crowd * (first * tangent - noise)
    for at in range(terms.payers):
        least_crowd = terms.base + payers[at].slope + partner
        for level in range(count):
            offer = bids[at, TOLL, 0]
            for t in range(1, TRIALS):
                offer = max(offer, bids[at, TOLL, t] - levels[PRICE, level] * bids[at, LOAD, t])
            offers[at, level] = offer if least_crowd <= levels[NEXT_CROWD, level] else 0.0
        for level in range(count if at < terms.musts else 0):
            levels[SURE, level] += offers[at, level]


@kernel
def set_thresholds(payers: Records, terms: Records, levels: Floats, offers: Floats, count: int) -> None:
    """Bisects for thresholds that just fill each level, and takes their charges off the offers."""
    first, end, base = terms[0].musts, terms[0].payers, terms[0].base
    for level in range(count):  # at a lower threshold, the pool's users would pass
        levels[TOO_LOW, level] = levels[THRESHOLD, level] = terms[0].pool_gain / levels[CROWD, level]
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
                levels[TOTAL, level] += slope * (offers[at, level] > levels[BULGE, level] * slope)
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
def best_level(levels: Floats, count: int) -> tuple[float, int]:
    """The bound, and the level nearest to where it is reached.

    Between two levels the payments for the thresholds do not quite cancel, and the bound bulges.
    """
    best, best_level = -math.inf, 0
    for level in range(count - 1):
        width = levels[CROWD, level + 1] - levels[CROWD, level]
        bulge = max(width * (levels[THRESHOLD, level] - levels[THRESHOLD, level + 1]), 1e-300)
        rise = levels[TOTAL, level + 1] - levels[TOTAL, level]
        along = 0.5 + 0.5 * rise / max(bulge, abs(rise))
        value = levels[TOTAL, level] + along * (rise + (1.0 - along) * bulge)
        levels[BULGE, level], levels[BULGE, level + 1] = max(levels[BULGE, level], bulge / 4), bulge / 4
        if value > best:
            best, best_level = value, level + int(along > 0.5)
    return best, best_level
