"""A link's side of the crowding bound: the level, and the users to fill it, that bring in the most."""

import math

from pyqroute.search.jit.decorators import kernel, shared
from pyqroute.search.jit.lanes import LANES, any_below, load, maximum, store
from pyqroute.search.kernels.crowding import Crowding, press
from pyqroute.search.kernels.graph import MUST, cost


@kernel
def _pack(crowding: Crowding, count: int, room: int) -> float:
    """Solves the knapsack over the first `count` of `order`, and clears the `worth` of those left out."""
    order, worth, size, table = crowding.order, crowding.worth, crowding.size, crowding.table
    for space in range(room + 1):
        table[0][space] = 0.0
    for at in range(count):
        above, row, need, payment = table[at], table[at + 1], size[order[at]], worth[at]
        for space in range(room + 1):
            row[space] = (
                above[space] if space < need else max(above[space], above[space - need] + payment * need)
            )
    crowding.lanes.work += count * (4 + room)
    paid = table[count][room]
    for at in range(count - 1, -1, -1):
        if table[at + 1][room] > table[at][room]:
            room -= size[order[at]]
        else:
            worth[at] = 0.0
    return paid


@shared
def _fill_level(crowding: Crowding, j: int, level: int, payers: int, to_beat: float) -> float:
    """The most that free users of link j pay at `level`, or a bound on it that is no more than `to_beat`.

    If it beats that, `chosen` lists them. The level's `threshold` becomes what the marginal user pays.
    """
    order, worth, size = crowding.order, crowding.worth, crowding.size
    room, count = level - crowding.base[j], 0
    if level == crowding.top:
        room = 1 << 40
    for payer in range(payers):
        i = crowding.payers[payer]
        payment = crowding.offer[payer][level] / size[i]
        if level < crowding.offer_end[payer] and payment > 0.0 and size[i] <= room:
            at, count = count, count + 1
            while at and worth[at - 1] < payment:
                order[at], worth[at] = order[at - 1], worth[at - 1]
                at -= 1
            order[at], worth[at] = i, payment
    crowding.lanes.work += payers + count * count // 4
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
def choose_users(crowding: Crowding, j: int) -> float:
    """Gives the value of link j's best choice, and pushes down the payments that it would take.

    Room at a level's threshold, plus all that is offered above it, bounds what the level brings in.
    So levels are filled in the order of that bound, until none can do better.
    """
    sure, hoped, threshold = crowding.sure, crowding.hoped, crowding.threshold[j]
    lowest, end, payers = min(crowding.base[j], crowding.top), crowding.most[j] + 1, 0
    threshold[crowding.top] = 0.0
    for level in range(lowest, end, LANES):
        store(sure, level, load(crowding.gain[j], level))
        store(hoped, level, 0.0)
    paid_up_to = lowest
    for at in range(crowding.user_count[j]):
        i = crowding.users[j][at]
        if not crowding.active[i * crowding.links + j]:
            continue
        toll, rate, must = (
            crowding.toll[i * crowding.links + j],
            crowding.rate[i],
            crowding.state[i][j] == MUST,
        )
        share, size, level = cost(crowding.lanes.graph, i, j), float(crowding.size[i]), lowest
        while level < end:
            price = load(crowding.price[j], level) * share
            offer = price * 0.0
            for lane in range(LANES):
                offer = maximum(offer, toll[lane] - price * rate[lane])
            if must:
                store(sure, level, load(sure, level) + offer)
            else:
                store(crowding.offer[payers], level, offer)
                store(hoped, level, load(hoped, level) + maximum(offer - load(threshold, level) * size, 0.0))
            level += LANES
            crowding.lanes.work += 8
            if not any_below(0.0, offer):  # prices only rise from here
                break
        if not must:
            crowding.payers[payers], crowding.offer_end[payers], payers = i, level, payers + 1
            paid_up_to = max(paid_up_to, min(level, end))
    best, chosen, crowding.chosen_count = -math.inf, 0, 0
    for level in range(lowest, end):
        if sure[level] > best:
            best, chosen = sure[level], level
        if level < paid_up_to:
            hoped[level] += sure[level] + threshold[level] * (level - lowest)
    while True:
        top, level = best, -1
        for other in range(lowest, paid_up_to):
            if hoped[other] > top:
                top, level = hoped[other], other
        if level < 0:
            break
        paid, hoped[level] = _fill_level(crowding, j, level, payers, best - sure[level]), -math.inf
        if paid > best - sure[level]:
            best, chosen = sure[level] + paid, level

    count = crowding.chosen_count
    for at in range(crowding.user_count[j] if lowest else 0):
        crowding.chosen[count] = crowding.users[j][at]
        count += crowding.state[crowding.users[j][at]][j] == MUST
    for at in range(count):
        i = crowding.chosen[at]
        toll, rate = crowding.toll[i * crowding.links + j], crowding.rate[i]
        share, top, lane = cost(crowding.lanes.graph, i, j), -math.inf, 0
        for other in range(LANES):
            if toll[other] - crowding.price[j][chosen] * share * rate[other] > top:
                top, lane = toll[other] - crowding.price[j][chosen] * share * rate[other], other
        press(crowding, i, j, lane, -1.0)
        weight = crowding.lanes.graph.weight[i]
        crowding.pull[j][chosen] += min(share * rate[lane], weight / (crowding.price[j][chosen] + weight))
    crowding.pull[j][chosen] -= crowding.tangent[j][chosen]
    crowding.pulled[j] = max(crowding.pulled[j], chosen)
    crowding.lanes.work += 2 * (end - lowest) + 8
    return best
