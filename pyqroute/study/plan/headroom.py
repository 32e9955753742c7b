"""Bounds, without any search, on how much better more repeaters can make a stretch of fibre."""

import math
from typing import NamedTuple

from pyqroute.model.elements import Link
from pyqroute.model.network import Network
from pyqroute.study.plan.chains import Chain


class Headroom(NamedTuple):
    """A stretch, changed like this, is at least as good for every routing as with the repeaters.

    Attributes:
        log_boost: Added to ln d of each span.
        wait_share: Multiplies the time that the memories wait.
    """

    log_boost: float = 0.0
    wait_share: float = 1.0


NO_HEADROOM = Headroom()
"""More repeaters cannot gain."""


def headroom(network: Network, stretch: Chain, most: int, least_z: float) -> Headroom:
    """The headroom of an even chain for up to `most` more repeaters, wherever on it they stand.

    They can only add to the noise of links and swaps, which leaves d, the swaps' loss and the waits.

    Args:
        least_z: No demand can do with a lower z.
    """
    count = len(stretch.links)
    span, hardware = network.links[stretch.links[0]], network.repeater_hardware
    if not hardware.swap_success:
        return NO_HEADROOM
    boost = _log_boost(span, count, most, -math.log(hardware.swap_success), least_z)
    memories_s = [network.node(stop).coherence_time_s for stop in stretch.stops]
    if not span.length_km or min(memories_s) >= hardware.coherence_time_s:
        return Headroom(boost)
    # Two memories wait for each km. At best, both become as good as the best that there is.
    decay = 2 * sum(1 / memory_s for memory_s in memories_s) - 1 / memories_s[0] - 1 / memories_s[-1]
    return Headroom(boost, 2 * count / max(*memories_s, hardware.coherence_time_s) / decay)


def _log_boost(span: Link, count: int, most: int, swap_loss: float, least_z: float) -> float:
    """The greatest φ(m) - φ(n) - (m - n) c, as n = `count` spans become m and each new swap loses c.

    e^φ(n) = d(n) (1 - e^(z / n)) is the traffic at which n equal spans alone take every demand down to its
    least z. Take any routing on m spans; unequal ones are no quieter, as 1 / d is convex in the length.
    With the traffic divided by e^(φ(m) - φ(n)), the n spans are no noisier than the m were: they are just
    as noisy at that greatest traffic, and quieter at any less. The users can give up a factor e^((m - n) c)
    of their rate for nothing, since fewer swaps deliver as much. The boost to d makes up the rest.

    So every demand gets the same rate and no more noise, whatever the objective, measure or terms. The queued
    protocol with no decay allows the same. Spreading each demand's noise evenly over the m spans overloads
    none. With that noise on n spans, its d σ falls by at most the factor e^(φ(m) - φ(n)).

    φ is concave in ln n, so once a step loses, all later ones do.
    """
    fibre = span.joined(count)

    def log_traffic(spans: int) -> float:
        return fibre.span(spans).log_rate_constant + math.log(-math.expm1(least_z / spans))

    boost = 0.0
    for spans in range(count, count + most):
        if (step := log_traffic(spans + 1) - log_traffic(spans) - swap_loss) <= 0:
            break
        boost += step
    return boost
