"""The contracted network and its demands, in arrays. To the kernels, a contracted link is a link."""

from typing import NamedTuple

from pyqroute.search.jit import FLAG, FLOAT, INDEX, INT, Floats, Records, record

NODE = record(
    first_arc=INDEX,  # its arcs are those from this up to `end_arc`
    end_arc=INDEX,
    swaps=FLAG,  # if not, a route may only end here
)
ARC = record(head=INDEX, link=INDEX)

LINK = record(
    a=INT,
    b=INT,
    first_segment=INDEX,
    end_segment=INDEX,
    log_d=FLOAT,  # of its worst span, on which its load σ is counted
    stretch=FLOAT,  # its noise for each unit of a small load
    length_km=FLOAT,
    # What it costs a route at any rate: see `costs.py`. Each includes half a swap at either end.
    fixed_noise=FLOAT,  # taken off z
    loss=FLOAT,  # nats for each unit of weight, with no effect on load. Today it is the swaps' loss of pairs
)

# Equal spans in a row form one segment, so that repeaters add no arithmetic.
SEGMENT = record(spans=FLOAT, load=FLOAT)  # how many, and their load relative to the link's σ

DEMAND = record(
    source=INT,
    target=INT,
    measure=INT,
    by_source=INT,  # the demand that has this place when they are sorted by source
    weight=FLOAT,
    noise_cap=FLOAT,  # the most -z that the fidelity floor allows; infinite with none that can bind
    noise_limit=FLOAT,  # a route serves the demand if its fixed noise is no more than this
    end_noise=FLOAT,  # the half swaps at its two ends, which a route's links count but it does not make
    end_loss=FLOAT,
    log_unit=FLOAT,  # ln d on the worst link of its widest route
    least_noise=FLOAT,  # the least fixed noise of any route
    least_loss=FLOAT,
)

MAX_LOG_SHARE = 250.0


class Graph(NamedTuple):
    """One problem. No kernel changes it, so threads share it.

    Weights, and so log utility, are counted in units of the greatest weight.

    Attributes:
        share: The load that demand i puts on link j at its unit rate. It is cut off at e^±MAX_LOG_SHARE.
            A share that is too low only loosens a bound, and one that is too high changes no digit.
        ideal: Whether no link has fixed noise or loss.
        has_floors: Whether any demand has a fidelity floor.
    """

    nodes: Records
    arcs: Records
    links: Records
    segments: Records
    demands: Records
    share: Floats
    total_weight: float
    least_weight: float
    ideal: bool
    has_floors: bool
