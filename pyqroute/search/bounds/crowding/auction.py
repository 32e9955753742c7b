"""One link's problem in the crowding bound: who offers it what, and what a given set of users is worth.

A set is worth the most of Σ tolls - Λ · e(σ) over its users' rates. Any tangent under e turns that into a
gain plus each user's offer: the most of its toll less the tangent's price for its load.
"""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.search.bounds.crowding.tolls import Crowding, least_price
from pyqroute.search.graph.costs import load_noise
from pyqroute.search.graph.graph import LINK, Graph
from pyqroute.search.graph.trial_paths import TRIALS
from pyqroute.search.jit import FLOAT, INT, Floats, Records, kernel, record

MOST_LOAD = 0.7
"""No measure is positive on a link with more."""

_MAX_PRICES = 12
TOLL, LOAD = 0, 1

PAYER = record(
    slot=INT,
    slope=FLOAT,  # 0 for a must-user, whose slope is in `must_crowd`
    share=FLOAT,  # how much of it the link's choice takes
    most_load=FLOAT,  # that it can bear on the link
    member=INT,  # the payer that has this place in the set in hand
    # For the search over sets.
    hopeful=INT,  # the payer that has this place in its order
    later_crowd=FLOAT,  # Λ of all that come after this place
    place=INT,  # taken at this depth
    crowd_before=FLOAT,  # Λ before that
)
TERMS = record(
    musts=INT,
    payers=INT,
    max_tests=INT,  # in the search over sets
    failures=FLOAT,
    must_crowd=FLOAT,
    lightest=FLOAT,  # of the free payers' slopes
    heaviest=FLOAT,
    most_crowd=FLOAT,
    pool_gain=FLOAT,  # r²
    mean_load=FLOAT,
    mean_crowd=FLOAT,
    # The link's choice: a blend of its users' best rates at two prices.
    cheap=FLOAT,
    dear=FLOAT,
    cheap_share=FLOAT,
    load=FLOAT,
    crowd=FLOAT,
    pool_share=FLOAT,  # the part of `crowd` that the pool fills
)


class Auction(NamedTuple):
    """Room for one link at a time. `terms` and `link` hold one record.

    Attributes:
        payers: The must-users, and then the free ones.
        bids: For each payer, its TOLL and its LOAD at each trial rate.
    """

    terms: Records
    link: Records
    segments: Records
    payers: Records
    bids: Floats


@kernel
def new_auction(graph: Graph, crowding: Crowding, max_tests: int) -> Auction:
    room = crowding.slots.shape[1] + 1
    terms, payers, bids = np.empty(1, TERMS), np.empty(room, PAYER), np.empty((room, 2, TRIALS))
    terms[0].max_tests = max_tests
    return Auction(terms, np.empty(1, LINK), graph.segments, payers, bids)


@kernel
def _cut_off(bids: Floats, payer: int, most_load: float) -> None:
    """Ends a payer's toll at the load that it can bear."""
    for t in range(1, TRIALS):
        low, high = bids[payer, LOAD, t - 1], bids[payer, LOAD, t]
        if high > most_load:
            before, along = bids[payer, TOLL, t - 1], (most_load - low) / (high - low)
            bids[payer, TOLL, t] = before + along * (bids[payer, TOLL, t] - before)
            bids[payer, LOAD, t] = most_load


@kernel
def open_auction(graph: Graph, crowding: Crowding, j: int, auction: Auction, absent: int) -> None:
    """Takes the bids for link j from all its slots but `absent`."""
    market, terms, bids, count = crowding.markets[j], auction.terms[0], auction.bids, 0
    auction.link[0], stretch = graph.links[j], graph.links[j].stretch
    terms.must_crowd = terms.most_crowd = market.must_crowd
    terms.mean_load, terms.mean_crowd = market.mean_load, market.mean_crowd
    for must in (True, False):
        terms.musts, terms.lightest, terms.heaviest = count, math.inf, 0.0
        for at in range(market.slots):
            i, payer = crowding.slots[j, at].demand, auction.payers[count]
            if crowding.slots[j, at].must != must or at == absent:
                continue
            user, share = crowding.users[i], graph.share[i, j]
            payer.slot, payer.member, payer.slope = at, count, 0.0 if must else user.slope
            payer.most_load = crowding.rooms[i, j] / stretch
            price = least_price(market, user, share * stretch, must)
            for t in range(bids.shape[2]):
                bids[count, TOLL, t] = max(crowding.tolls[j, at, t], price * crowding.rates[i, t])
                bids[count, LOAD, t] = share * crowding.rates[i, t]
            if bids[count, LOAD, -1] > payer.most_load:
                _cut_off(bids, count, payer.most_load)
            terms.lightest = min(terms.lightest, payer.slope)
            terms.heaviest = max(terms.heaviest, payer.slope)
            count, terms.most_crowd = count + 1, terms.most_crowd + payer.slope
    terms.failures = market.failures
    terms.payers, terms.pool_gain = count, market.pool_price**2
    terms.most_crowd = crowding.total_slope[0] if market.pool_price else terms.most_crowd


@kernel
def best_offer(bids: Floats, payer: int, price: float) -> tuple[float, int]:
    """A payer's offer when each unit of load costs `price`, and the trial rate that makes it."""
    offer, trial = bids[payer, TOLL, 0], 0
    for t in range(1, TRIALS):
        other = bids[payer, TOLL, t] - price * bids[payer, LOAD, t]
        offer, trial = max(offer, other), t if other > offer else trial
    return offer, trial


@kernel
def try_set(auction: Auction, size: int, crowd: float, best: float) -> float:
    """The greater of `best` and the worth of the first `size` members, who become the choice if they win.

    Any price for load gives a bound. The least is where the load that the users want at that price is the
    one at which the price is a tangent's. Cutting planes close in on it from a cheap and a dear side.
    """
    payers, bids, terms, link = auction.payers, auction.bids, auction.terms[0], auction.link[0]
    cap, dear_tolls, is_contested = MOST_LOAD, 0.0, terms.payers > terms.musts
    for at in range(size if is_contested else 0):
        cap = min(cap, payers[payers[at].member].most_load)
        dear_tolls += bids[payers[at].member, TOLL, 0]
    cheap = cheap_tolls = cheap_load = dear_load = price = 0.0
    dear, worth, tangent = math.inf, math.inf, min(terms.mean_load, cap)
    for _ in range(_MAX_PRICES):
        noise, first, second = load_noise(link, auction.segments, tangent)
        price = max(price if tangent == cap else 0.0, crowd * first)  # past the cap, any higher one is valid
        offered = load = 0.0
        for at in range(size):
            offer, trial = best_offer(bids, payers[at].member, price)
            offered, load = offered + offer, load + bids[payers[at].member, LOAD, trial]
        worth = min(worth, offered + price * tangent - crowd * noise)
        if worth <= best:
            return best
        is_new = load != (cheap_load if load > tangent else dear_load)
        if load > tangent:
            cheap, cheap_tolls, cheap_load = price, offered + price * load, load
        else:
            dear, dear_tolls, dear_load = price, offered + price * load, load
        is_close = load <= cap and crowd * second * (load - tangent) ** 2 <= 1e-4 * worth
        if is_close or not is_contested or (cheap and dear < math.inf and not is_new):
            break
        if cheap_load <= dear_load or (dear == math.inf and tangent < cap):
            tangent, price = min(load, cap), 0.0
        elif dear == math.inf:
            price *= min(1.05 * load / cap, 4.0)
        else:
            price = max((cheap_tolls - dear_tolls) / (cheap_load - dear_load), 1e-300)
            tangent += (1.0 - crowd * first / price) * first / second
            tangent = min(max(tangent, dear_load), cheap_load, cap)
    terms.cheap, terms.dear, terms.load, terms.crowd = cheap, min(dear, 1e100), tangent, crowd
    terms.cheap_share = 1.0 if load > tangent else 0.0
    if cheap_load > dear_load and not is_close:
        terms.cheap_share = min(max((tangent - dear_load) / (cheap_load - dear_load), 0.0), 1.0)
    for at in range(terms.musts, terms.payers):
        payers[at].share = 0.0
    for at in range(size):
        payers[payers[at].member].share = 1.0
    return worth
