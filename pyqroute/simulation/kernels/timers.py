"""When each link next succeeds, and which does so first.

A clock with n timers has 2n places, from twice its `first_timer`. Timer k is at n + k, and each place p below
n holds the earlier of 2p and 2p + 1. So place 1 holds the earliest.
"""

import math

import numpy as np

from pyqroute.jit import Floats, Ints, Record, inlined


@inlined
def set_timer(due: Floats, owners: Ints, clock: Record, timer: int, time: float, owner: int) -> None:
    offset, place = 2 * clock.first_timer, clock.timers + timer
    due[offset + place], owners[offset + place] = time, owner
    while place > 1:
        place //= 2
        winner = offset + 2 * place
        if due[winner + 1] < due[winner]:
            winner += 1
        due[offset + place], owners[offset + place] = due[winner], owners[winner]


@inlined
def attempts_needed(random: np.random.Generator, log_miss: float) -> float:
    """A geometric number from 1. It is a float, since a long link may need more than an integer holds."""
    return 1.0 + np.floor(math.log(1.0 - random.random()) / log_miss)
