"""A route and a rate for each demand."""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.search.graph.costs import fixed_noise
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import FLOAT, INDEX, INT, Ints, Records, entry, kernel, record

FLOW = record(
    hops=INT,
    log_unit=FLOAT,
    rate=FLOAT,  # on its links, in that unit
    fixed_noise=FLOAT,  # N
    loss=FLOAT,  # C
    private=FLOAT,  # in a relaxation: further noise at rate 1, which no other demand suffers
    multiplier=FLOAT,  # of its floor
    # The rest is set by `evaluate`.
    weight=FLOAT,
    noise=FLOAT,  # from load
    slope=FLOAT,  # λ: what a unit of noise costs the demand
    floor_price=FLOAT,  # the part of λ that is due to the floor
    bend=FLOAT,  # dλ/d(noise)
    spend=FLOAT,  # the cost of its noise to all; at the best rates, its weight
)
HOP = record(link=INDEX, share=FLOAT)  # the load on that link at rate 1

# A link under this routing, as `evaluate` leaves it.
TRAFFIC = record(
    load=FLOAT,  # σ
    crowd=FLOAT,  # Λ: the sum of its users' λ
    noise=FLOAT,  # e(σ), and its two derivatives
    first=FLOAT,
    second=FLOAT,
)
TOTALS = record(
    value=FLOAT,  # reached once the rates are shrunk to meet every floor
    bound=FLOAT,  # exceeded by no rates on these routes
    rate_slack=FLOAT,  # the part of bound - value that better rates would close
    floor_slack=FLOAT,  # the part that better multipliers would close
    stiffness=FLOAT,  # of the floors' penalties
    least_weight=FLOAT,  # lighter demands count as this heavy; 0 but within `fit`
    work=INT,  # counts steps, and stands in for the clock wherever a seed must fix the answer
)


class Routing(NamedTuple):
    """A routing, or a relaxation of one, with its rates. `totals` holds one record."""

    flows: Records
    routes: Records
    traffic: Records
    totals: Records


def new_routing(graph: Graph) -> Routing:
    """Room for a routing. It has no routes yet, and so is worth minus infinity."""
    demands = len(graph.demands)
    routes, totals = np.empty((demands, len(graph.nodes)), HOP), np.zeros(1, TOTALS)
    totals["value"] = -math.inf
    return Routing(np.zeros(demands, FLOW), routes, np.zeros(len(graph.links), TRAFFIC), totals)


def value_of(routing: Routing) -> float:
    """Its log utility, in the graph's unit of weight."""
    return float(routing.totals["value"][0])


@kernel
def set_route(graph: Graph, routing: Routing, i: int, route: Ints, hops: int) -> None:
    """Puts demand i on a route, counting its rate in units of d on the route's worst link."""
    flow, demand, worst, loss = routing.flows[i], graph.demands[i], math.inf, 0.0
    for s in range(hops):
        link = graph.links[route[s]]
        worst, loss = min(worst, link.log_d), loss + link.loss
    for s in range(hops):
        hop = routing.routes[i, s]
        hop.link, hop.share = route[s], math.exp(worst - graph.links[route[s]].log_d)
    flow.hops, flow.log_unit, flow.private = hops, worst, 0.0
    flow.fixed_noise, flow.loss = fixed_noise(graph, demand, route, hops), loss - demand.end_loss


@kernel
def copy_flow(origin: Routing, copy: Routing, i: int) -> None:
    """Copies demand i's route and rate."""
    copy.flows[i] = origin.flows[i]
    for s in range(origin.flows[i].hops):
        copy.routes[i, s] = origin.routes[i, s]


@entry
def copy_routing(origin: Routing, copy: Routing) -> None:
    """Copies all but the count of work."""
    for i in range(len(origin.flows)):
        copy_flow(origin, copy, i)
    for j in range(len(origin.traffic)):
        copy.traffic[j] = origin.traffic[j]
    work = copy.totals[0].work
    copy.totals[0] = origin.totals[0]
    copy.totals[0].work = work + 4 * len(origin.flows)


def keep_better(routing: Routing, best: Routing) -> None:
    """Copies `routing` over `best` if it is worth more."""
    if value_of(routing) > value_of(best):
        copy_routing(routing, best)
