"""Drawing demands at random."""

import math
import random
from bisect import bisect_right
from collections import defaultdict
from itertools import accumulate

from pyqroute.model.checks import whole
from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network, require_network
from pyqroute.model.size import check_size


def random_demands(network: Network, count: int, seed: int = 0) -> list[Demand]:
    """`count` distinct connected pairs, each equally likely, and none ending at a repeater.

    With one seed, a longer draw begins with the shorter one, and repeaters do not change it.
    """
    require_network(network)
    count = whole(count, "The number of random demands", least=1)
    # random() is the one method whose stream Python promises to keep across versions.
    draw = random.Random(whole(seed, "The seed")).random
    by_component: dict[int, list[NodeId]] = defaultdict(list)
    for node, component in zip(network.nodes, network.components, strict=True):
        if not node.repeater:
            by_component[component].append(node.id)
    groups = list(by_component.values())
    firsts = [0, *accumulate(math.comb(len(group), 2) for group in groups)]
    pairs = firsts[-1]
    if count > pairs:
        raise InputError(
            f"{count} random demands were asked for, but {network.name!r} has only {pairs} connected pairs; "
            f"ask for at most {pairs}."
        )
    check_size(network, count)

    demands = []
    swapped: dict[int, int] = {}  # a Fisher-Yates shuffle of the pairs' numbers that stores only its swaps
    for turn in range(count):
        slot = turn + int(draw() * (pairs - turn))
        number = swapped.get(slot, slot)
        swapped[slot] = swapped.get(turn, turn)
        group = bisect_right(firsts, number) - 1
        rank = number - firsts[group]
        later = (1 + math.isqrt(1 + 8 * rank)) // 2
        demands.append(Demand(groups[group][rank - math.comb(later, 2)], groups[group][later]))
    return demands
