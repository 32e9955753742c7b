"""What a link costs the demands that cross it.

A link has a fixed noise and a fixed loss, which are the same at any rate, and a noise that grows with
its load. `build.py` works the fixed terms out from the network, and is the place to add to them.

Whatever weighs links against each other asks `fixed_cost`. The terms are read apart only where they are
summed over a route (`rates/routing.py`) or minimised singly (`build.py`, `bounds/must_links.py`).
"""

import math

from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import Ints, Record, Records, kernel


@kernel
def fixed_cost(link: Record, demand: Record, slope: float) -> float:
    """The log utility that a link's fixed terms cost a demand to which a unit of noise is worth `slope`."""
    return slope * link.fixed_noise + demand.weight * link.loss


@kernel
def end_refund(demand: Record, slope: float) -> float:
    """By how much the fixed costs of a route's links overstate the route's."""
    return slope * demand.end_noise + demand.weight * demand.end_loss


@kernel
def fixed_noise(graph: Graph, demand: Record, route: Ints, hops: int) -> float:
    """N. The route can serve the demand if this is no more than `demand.noise_limit`."""
    noise = 0.0
    for s in range(hops):
        noise += graph.links[route[s]].fixed_noise
    return max(noise - demand.end_noise, 0.0)


@kernel
def most_fixed_noise(demand: Record) -> float:
    """No route serves the demand if its links' fixed noises, summed in any order, pass this."""
    return (demand.noise_limit + demand.end_noise) * (1.0 + 1e-14)


@kernel
def load_noise(link: Record, segments: Records, load: float) -> tuple[float, float, float]:
    """e(σ) = -Σ ln w over a link's spans at a load σ below 1, and its first two derivatives."""
    noise = first = second = 0.0
    for s in range(link.first_segment, link.end_segment):
        segment = segments[s]
        steepness = segment.load / (1.0 - segment.load * load)
        noise -= segment.spans * math.log1p(-segment.load * load)
        first += segment.spans * steepness
        second += segment.spans * steepness * steepness
    return noise, first, second
