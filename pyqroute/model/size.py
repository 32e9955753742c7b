"""The largest problem that is taken on."""

from collections import Counter
from collections.abc import Iterable
from itertools import chain

from pyqroute.model.errors import InputError
from pyqroute.model.network import Network

MAX_DEMANDS = 100_000

MAX_DEMANDS_TIMES_LINKS = 20_000_000
"""The engines' time and memory grow with this product."""


def check_size(network: Network, count: int, ends: Iterable[int] | None = None) -> None:
    """Refuses `count` demands on `network` if they pass a limit.

    The links of a chain count as one, since a route takes all of them or none. A chain runs through nodes
    that have two links and at which no demand ends.

    Args:
        ends: The positions of the demands' ends. Until they are known, none is taken to break a chain.
    """
    remedy = "keep the demands that matter most, or solve one part of the network at a time"
    if count > MAX_DEMANDS:
        raise InputError(f"{count:,} demands pass the limit of {MAX_DEMANDS:,}; {remedy}.")
    if count * len(network.links) <= MAX_DEMANDS_TIMES_LINKS:
        return
    degrees = Counter(chain.from_iterable(network.link_ends))
    inner = {node for node, degree in degrees.items() if degree == 2}.difference(ends or ())
    links = len(network.links) - len(inner)
    if count * links > MAX_DEMANDS_TIMES_LINKS:
        counted = f"{links:,} links" + (" (a chain of links counts as one)" if inner else "")
        raise InputError(
            f"{count:,} demands × {counted} pass the limit of {MAX_DEMANDS_TIMES_LINKS:,}, which allows "
            f"at most {MAX_DEMANDS_TIMES_LINKS // links:,} demands on {network.name!r}; {remedy}."
        )
