"""A problem as the kernels see it: the contracted network, its demands, and what a hop adds to a route.

A link of this graph is a chain of the network's links, its spans. Link j has the arcs 2j and 2j + 1, one
for each direction. A route is a list of arcs that starts at the demand's origin.
"""

import math
from typing import NamedTuple

from pyqroute.jit import FLAG, FLOAT, INT, Floats, Ints, Record, Records, inlined, kernel, record

ARC = record(
    tail=INT,
    head=INT,
    swap_noise=FLOAT,  # n_v of the tail
    swap_loss=FLOAT,  # c_v of the tail; infinite where it cannot swap
    decay=FLOAT,  # 1/τ of the tail under the queued protocol, and otherwise 0
)
LINK = record(
    log_d=FLOAT,  # of its weakest span, whose load is the link's
    inverse_d=FLOAT,
    fixed_noise=FLOAT,  # of its spans and inner nodes
    loss=FLOAT,  # of its inner nodes
    length_km=FLOAT,
    first_span=INT,
    end_span=INT,
)
SPANS = record(count=FLOAT, load=FLOAT)
"""Equal spans of one link: how many, and their load for each unit of the link's."""

DEMAND = record(
    source=INT,
    target=INT,
    origins=INT,  # 2 if it matters which end is the origin, and otherwise 1
    source_decay=FLOAT,  # 1/τ of a qubit that waits at this end as the origin; 0 for a key
    target_decay=FLOAT,
    weight=FLOAT,  # a_i, the factor of ln U_i in the objective. Under max-min it only breaks ties
    log_norm=FLOAT,  # under max-min, what is taken off ln U_i before the least is found
    log_min_utility=FLOAT,
    log_max_rate=FLOAT,
    max_noise=FLOAT,  # -z at its floor or its measure's zero, whichever is nearer
    has_floor=FLAG,  # whether that is the floor
    noise_limit=FLOAT,  # the most noise that a route may have at a vanishing rate
    first_piece=INT,  # its measure's rows in `Graph.pieces`
    end_piece=INT,
    first_barred=INT,  # the arcs that it may not use, in `Graph.barred`
    end_barred=INT,
)

_MOST_DECAY = 1e6  # keeps ε finite. Its least noise, g(√ε), is then beyond what any demand can bear


class Graph(NamedTuple):
    """Weights are counted in units of the greatest.

    Attributes:
        first_out, out_arcs: Node v has the arcs `out_arcs[first_out[v] : first_out[v + 1]]`.
        pieces: A row for each piece of each measure's table: its first knot, and six coefficients.
    """

    queued: bool
    max_min: bool
    first_out: Ints
    out_arcs: Ints
    arcs: Records
    links: Records
    spans: Records
    demands: Records
    pieces: Floats
    barred: Ints


@kernel
def ends_of(demand: Record, side: int) -> tuple[int, int]:
    """The origin and the far end. Side 0 starts at the source, and side 1 at the target."""
    if side == 0:
        return demand.source, demand.target
    return demand.target, demand.source


@kernel
def hop_terms(arc: Record, link: Record, demand: Record, origin: int) -> tuple[float, float, float]:
    """The fixed noise n, the loss c and the decay ε of a hop. Nothing swaps or waits at the origin."""
    if arc.tail == origin:
        return link.fixed_noise, link.loss, 0.0
    at_origin = demand.source_decay if origin == demand.source else demand.target_decay
    decay = min((arc.decay + at_origin) * link.inverse_d, _MOST_DECAY)
    return link.fixed_noise + arc.swap_noise, link.loss + arc.swap_loss, decay


@kernel
def quietest_setting(decay: float) -> float:
    """The σ at which -ln(1 - σ) + ε/σ is least."""
    root = math.sqrt(decay)
    return 2.0 * root / (root + math.sqrt(decay + 4.0))


@kernel
def least_waiting_noise(decay: float) -> float:
    """g(√ε), which a hop adds under the queued protocol even at a vanishing rate."""
    if decay == 0.0:
        return 0.0
    setting = quietest_setting(decay)
    return decay / setting - math.log1p(-setting)


@kernel
def least_route_noise(graph: Graph, demand: Record, route: Ints) -> float:
    """A route's noise at a vanishing rate. It can serve the demand if this is within `noise_limit`."""
    origin = graph.arcs[route[0]].tail
    total = 0.0
    for arc in route:
        noise, _, decay = hop_terms(graph.arcs[arc], graph.links[arc // 2], demand, origin)
        total += noise + least_waiting_noise(decay)
    return total


@kernel
def span_noise(load: float) -> tuple[float, float]:
    """e(σ) = -ln(1 - σ), and its slope. Next to 1 it goes on along its tangent, and so is always finite."""
    edge = min(load, 1.0 - 1e-9)
    slope = 1.0 / (1.0 - edge)
    return slope * (load - edge) - math.log1p(-edge), slope


@inlined
def link_noise(link: Record, spans: Records, load: float) -> tuple[float, float]:
    """e_j(σ), the noise of all of a link's spans at a load σ, and its slope."""
    noise = 0.0
    slope = 0.0
    for at in range(link.first_span, link.end_span):
        each_noise, each_slope = span_noise(spans[at].load * load)
        noise += spans[at].count * each_noise
        slope += spans[at].count * each_slope * spans[at].load
    return noise, slope
