"""How the rates and slopes of others react to one demand's move, under the simultaneous protocol.

With all slopes held, a demand's rate is b over its price, so a move that raises its price by a part δ costs
b ln(1 + δ), and not b δ. That is a gain over judging at the present rates. Then the slopes react to the
changed noise, which takes some of the gain back, and most where a floor binds.
"""

import math
from typing import NamedTuple

from pyqroute.jit import Floats, Ints, Records, inlined, kernel
from pyqroute.search.rates.routing import Routing

_OF_MEASURE = 0.3  # how firmly a slope that no floor holds follows the noise


class Reactions(NamedTuple):
    """Scratch space: the demands that a move touches, and for every demand two sums that are otherwise 0."""

    touched: Ints
    dearer: Floats
    noisier: Floats


@inlined
def _slope_reaction(routing: Routing, demands: Records, k: int, change: float, firmness: float) -> float:
    """About what is lost because demand k's slope does not stay put when its load noise changes."""
    flow = routing.flows[k]
    part = max(change / flow.load_noise, -0.7)
    loss = _OF_MEASURE * (flow.slope * flow.load_noise - flow.next_floor_price) * (part - math.log1p(part))
    room = demands[k].max_noise - flow.fixed_noise
    excess = max((flow.load_noise + change) / room - 1.0, -0.7)
    if excess < 0.0 and flow.next_floor_price == 0.0:
        return loss
    give = 1e-300  # by how much its noise falls for each unit that its slope rises
    for h in range(routing.routes.first[k], routing.routes.first[k + 1]):
        link = routing.traffic[routing.hops[h].link]
        give += link.noise * link.noise_slope / (link.price + 1e-300)
    of_floor = firmness * room * room / give * (excess - math.log1p(excess))
    return loss + (of_floor if excess > 0.0 else min(of_floor, -excess * flow.next_floor_price))


@kernel
def reaction_gain(
    routing: Routing,
    demands: Records,
    crowds: Records,
    parts: Records,
    reactions: Reactions,
    i: int,
    links: Ints,
    own_loads: Floats,
    own_noise: float,
    firmness: float,
) -> float:
    """What to add to the gain of a move of demand i that was judged at the others' present rates.

    Args:
        links: Those that it joins or leaves, which their crowds' `change` tells apart.
        own_loads: Its load on each of those.
        own_noise: By how much its own load noise would grow if no one reacted.
        firmness: A factor on what floors are expected to cost. About 2 is right on average.
    """
    flows = routing.flows
    touched, dearer, noisier = reactions
    slope = flows[i].slope
    count = 0
    for j in links:
        h = crowds[j].last_part
        while h >= 0:
            k = parts[h].demand
            if k != i and parts[h].slope > 0.0:
                if dearer[k] == 0.0:
                    touched[count] = k
                    count += 1
                dearer[k] += (
                    crowds[j].change * slope * crowds[j].stretch * parts[h].load / flows[k].worth_weight
                )
                dearer[k] = dearer[k] or 1e-300
            h = parts[h].earlier
    for at in range(len(links)):
        crowd = crowds[links[at]]
        yielded = 0.0
        h = crowd.last_part
        while h >= 0:
            part = max(dearer[parts[h].demand], -0.9)
            yielded += parts[h].load * part / (1.0 + part) if parts[h].slope > 0.0 else 0.0
            h = parts[h].earlier
        own_noise -= crowd.stretch * yielded if crowd.change > 0.0 else 0.0
        h = crowd.last_part
        while h >= 0:
            if dearer[parts[h].demand] != 0.0:
                noisier[parts[h].demand] += crowd.stretch * (crowd.change * own_loads[at] - yielded)
            h = parts[h].earlier
    gain = -_slope_reaction(routing, demands, i, own_noise, firmness)
    for k in touched[:count]:
        part = max(dearer[k], -0.9)
        gain += flows[k].worth_weight * (part - math.log1p(part)) - _slope_reaction(
            routing, demands, k, noisier[k], firmness
        )
        dearer[k] = 0.0
        noisier[k] = 0.0
    return gain
