"""What the local search knows of each link's users, and what it costs them all if one more joins."""

import math

from pyqroute.jit import FLOAT, INT, Record, Records, entry, kernel, record
from pyqroute.search.graph.graph import Graph
from pyqroute.search.rates.routing import Routing

CROWD = record(
    load=FLOAT,  # simultaneous: σ. Queued: r = √q ρ, where q is the price of the link's time
    slope=FLOAT,  # simultaneous: Σ λ. Queued: A = Σ λ ε / σ
    stretch=FLOAT,  # simultaneous: e'(σ). Queued: 1
    last_part=INT,  # the last of its hops, or -1
    change=FLOAT,  # 1 or -1 while a demand is judged that would join or leave
)
"""The users of a link, together."""

PART = record(load=FLOAT, slope=FLOAT, demand=INT, earlier=INT)
"""One hop's part in its link's crowd, and the hop before it on that link, or -1."""


@entry
def read_crowds(graph: Graph, routing: Routing, crowds: Records, parts: Records) -> None:
    """Sets each link's crowd, and each hop's part in it, from solved rates."""
    first, hops, traffic = routing.routes.first, routing.hops, routing.traffic
    for j in range(len(crowds)):
        crowds[j].load = 0.0
        crowds[j].slope = 0.0
        crowds[j].last_part = -1
        crowds[j].change = 0.0
        crowds[j].stretch = 1.0 if graph.queued else traffic[j].noise_slope
    for i in range(len(routing.flows)):
        for h in range(first[i], first[i + 1]):
            link = traffic[hops[h].link]
            parts[h].load = hops[h].load
            parts[h].slope = routing.flows[i].slope
            if graph.queued:
                wait = link.decays + link.load
                parts[h].load *= math.sqrt(link.price / wait)
                parts[h].slope *= hops[h].decay / (hops[h].setting * wait)
            parts[h].demand = i
            parts[h].earlier = crowds[hops[h].link].last_part
            crowds[hops[h].link].last_part = h
            crowds[hops[h].link].load += parts[h].load
            crowds[hops[h].link].slope += parts[h].slope


@kernel
def joining_cost(
    queued: bool, crowd: Record, slope: float, load: float, decay: float, yielding: float
) -> tuple[float, float, float, float]:
    """What it costs all demands if one with this λ, x / d and ε joins a crowd, and the derivative by ln x.

    It also gives the load and the slope that the demand adds to the crowd. Under the queued protocol the
    link is taken as it is halfway through the change, by the formulas of `guess_settings`.
    """
    if not queued:
        suffered = crowd.load * crowd.slope / (crowd.slope + yielding * slope + 1e-300)
        caused = crowd.stretch * (crowd.slope + slope) * load
        return crowd.stretch * slope * suffered + caused, caused, load, slope
    alone = math.sqrt(slope * load)
    root = crowd.load + math.sqrt(crowd.slope) + 0.5 * alone
    wait = 1.0 + (crowd.load + 0.5 * alone) / math.sqrt(crowd.slope + 0.5 * slope * math.sqrt(decay) + 1e-200)
    setting = math.sqrt(decay * wait + root * root * load / slope) + 1e-300
    share = root * load / setting
    return 2.0 * slope * setting, root * share, share, slope * decay / setting
