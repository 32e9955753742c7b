"""A link's side of the crowding bound: the level, and the users to fill it, that bring in the most."""

import math

from pyqroute.jit.decorators import kernel, shared
from pyqroute.jit.lanes import LANES, any_below, load, maximum, store
from pyqroute.search.kernels.crowding import Crowding, press
from pyqroute.search.kernels.graph import MUST, cost

_WORK_PER_LINK = 200_000


@kernel
def _pack(crowding: Crowding, count: int, room: int) -> float:
    """Solves the knapsack over the first `count` of `order`, and clears the `worth` of those left out."""
    order, worth, size, table = crowding.order, crowding.worth, crowding.size, crowding.table
    for space in range(room + 1):
        table[0][space] = 0.0
    for at in range(count):
        above, row, need, payment = table[at], table[at + 1], size[order[at]], worth[at]
        for space in range(room + 1):
            row[space] = max(above[space], above[space - need] + payment * need if space >= need else 0.0)
    crowding.lanes.work += count * (4 + room)
    paid = table[count][room]
    for at in range(count - 1, -1, -1):
        if table[at + 1][room] > table[at][room]:
            room -= size[order[at]]
        else:
            worth[at] = 0.0
    return paid


@shared
def _fill_level(crowding: Crowding, j: int, level: int, to_beat: float) -> float:
    """The most that free users of link j pay at `level`, or a bound on it that is no more than `to_beat`.

    If it beats that, `chosen` lists them. The level's `threshold` becomes what the marginal user pays.
    """
    order, worth, size = crowding.order, crowding.worth, crowding.size
    room, count = level - crowding.base[j], 0
    if level == crowding.top:
        room = 1 << 40  # takes everyone, so its threshold stays 0
    for payer in range(crowding.payer_count):
        i = crowding.payers[payer]
        payment = crowding.offer[payer][level] / size[i]
        if level < crowding.offer_end[payer] and payment > 0.0 and size[i] <= room:
            at, count = count, count + 1
            while at and worth[at - 1] < payment:
                order[at], worth[at] = order[at - 1], worth[at - 1]
                at -= 1
            order[at], worth[at] = i, payment
    crowding.lanes.work += crowding.payer_count + count * count // 4
    paid, left, taken = 0.0, room, 0
    while taken < count and size[order[taken]] <= left:
        paid, left = paid + worth[taken] * size[order[taken]], left - size[order[taken]]
        taken += 1
    threshold = worth[taken] if taken < count else 0.0
    crowding.threshold[j][level] = threshold if left or taken == 0 else 0.5 * (threshold + worth[taken - 1])
    if paid + threshold * left <= to_beat:
        return paid + threshold * left
    if threshold * left > 0.0:
        paid, taken = _pack(crowding, count, room), count
    if paid > to_beat:
        crowding.chosen_count = 0
        for at in range(taken):
            crowding.chosen[crowding.chosen_count] = order[at]
            crowding.chosen_count += worth[at] > 0.0
    return paid


@kernel
def _collect_offers(crowding: Crowding, j: int, lowest: int, end: int) -> int:
    """Adds up, for each level, what is `sure` and what free users offer above the threshold.

    Gives the level from which no free user offers anything.
    """
    sure, hoped, offers_end = crowding.sure, crowding.hoped, lowest
    for level in range(lowest, end, LANES):
        store(sure, level, load(crowding.gain[j], level))
        store(hoped, level, 0.0)
    crowding.payer_count = 0
    for at in range(crowding.user_count[j]):
        i, payer = crowding.users[j][at], crowding.payer_count
        if not crowding.active[i * crowding.links + j]:
            continue
        toll, rate, level = crowding.toll[i * crowding.links + j], crowding.rate[i], lowest
        share, must = cost(crowding.lanes.graph, i, j), crowding.state[i][j] == MUST
        while level < end:
            price = load(crowding.price[j], level) * share
            offer = price * 0.0
            for lane in range(LANES):
                offer = maximum(offer, toll[lane] - price * rate[lane])
            if must:
                store(sure, level, load(sure, level) + offer)
            else:
                surplus = offer - load(crowding.threshold[j], level) * float(crowding.size[i])
                store(crowding.offer[payer], level, offer)
                store(hoped, level, load(hoped, level) + maximum(surplus, 0.0))
            level += LANES
            crowding.lanes.work += 8
            if not any_below(0.0, offer):  # prices only rise from here
                break
        if not must:
            crowding.payers[payer], crowding.offer_end[payer], crowding.payer_count = i, level, payer + 1
            offers_end = max(offers_end, min(level, end))
    return offers_end


@shared
def best_level(crowding: Crowding, j: int) -> float:
    """The value of link j's best choice. The level and its free users go to `chosen`.

    Room at a level's threshold, plus all that is offered above it, bounds what the level brings in.
    So levels are filled in the order of that bound, until none can do better, or the work is spent.
    """
    sure, hoped = crowding.sure, crowding.hoped
    lowest, end = min(crowding.base[j], crowding.top), crowding.most[j] + 1
    offers_end = _collect_offers(crowding, j, lowest, end)
    best, crowding.chosen_count = -math.inf, 0
    for level in range(lowest, end):
        if sure[level] > best:
            best, crowding.chosen_level = sure[level], level
        hoped[level] += sure[level] + crowding.threshold[j][level] * (level - lowest)
    crowding.lanes.work += 2 * (end - lowest) + 8
    work = crowding.lanes.work + _WORK_PER_LINK
    while True:
        top, level = best, -1
        for other in range(lowest, offers_end):
            if hoped[other] > top:
                top, level = hoped[other], other
        if level < 0 or crowding.lanes.work > work:
            return top
        paid, hoped[level] = _fill_level(crowding, j, level, best - sure[level]), -math.inf
        if paid > best - sure[level]:
            best, crowding.chosen_level = sure[level] + paid, level


@kernel
def choose_users(crowding: Crowding, j: int) -> float:
    """Gives the value of link j's best choice, and pushes down the tolls that it would take."""
    crowding.link_value[j] = best_level(crowding, j)
    graph, level, count = crowding.lanes.graph, crowding.chosen_level, crowding.chosen_count
    for at in range(crowding.user_count[j] if crowding.base[j] else 0):
        crowding.chosen[count] = crowding.users[j][at]
        count += crowding.state[crowding.users[j][at]][j] == MUST
    price, pull = crowding.price[j][level], -crowding.tangent[j][level]
    for at in range(count):
        i = crowding.chosen[at]
        toll, rate, share = crowding.toll[i * crowding.links + j], crowding.rate[i], cost(graph, i, j)
        top, lane = -math.inf, 0
        for other in range(LANES):
            if toll[other] - price * share * rate[other] > top:
                top, lane = toll[other] - price * share * rate[other], other
        press(crowding, i, j, lane, -1.0)
        pull += min(share * rate[lane], graph.weight[i] / (price + graph.weight[i]))
    crowding.pull[j][level] += pull
    crowding.pulled[j] = max(crowding.pulled[j], level)
    return crowding.link_value[j]
