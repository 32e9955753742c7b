"""A route for each demand, with its rates and all that follows from them."""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.jit import FLAG, FLOAT, INT, Floats, Records, kernel, record
from pyqroute.search.graph.graph import Graph, hop_terms, least_waiting_noise
from pyqroute.search.graph.routes import Routes

FLOW = record(
    # What the route fixes
    fixed_noise=FLOAT,  # N
    least_noise=FLOAT,  # N, and the noise of waiting at a vanishing rate
    loss=FLOAT,  # C
    log_d=FLOAT,  # of its weakest link
    # What follows from the rates
    log_rate=FLOAT,  # ln x, before any swap fails; NaN asks for a guess
    load_noise=FLOAT,  # the rest of -z
    log_utility=FLOAT,  # ln U
    spending=FLOAT,  # what the noise that it causes costs all demands, for each unit of ln x
    # The Lagrangian's factors
    worth_weight=FLOAT,  # w, of F
    rate_weight=FLOAT,  # b, of ln x
    slope=FLOAT,  # λ, of the noise
    stiffness=FLOAT,  # about how fast λ grows with the noise
    # The multipliers of the constraints
    floor_price=FLOAT,  # μ, on the logarithm of the load noise
    cap_price=FLOAT,  # κ, on max_rate
    least_price=FLOAT,  # ν, on min_utility
    share=FLOAT,  # s, on being no worse off than the worst
    # Their next values, which go with the factors above and with the tangent bound
    next_floor_price=FLOAT,
    next_cap_price=FLOAT,
    next_least_price=FLOAT,
    next_share=FLOAT,
)
HOP = record(link=INT, decay=FLOAT, load=FLOAT, setting=FLOAT, noise_slope=FLOAT)
"""Under the queued protocol `load` is x / (d t) and `setting` is t = σ (1 - ρ). Otherwise `load` is x / d."""

TRAFFIC = record(
    load=FLOAT,  # of its hops together
    noise=FLOAT,  # under the simultaneous protocol, e(σ)
    noise_slope=FLOAT,  # and e'(σ)
    price=FLOAT,  # what a unit of load costs its users
    stiffness=FLOAT,  # about how fast that grows with the load
    decays=FLAG,  # whether any of its users has a qubit that decays while it waits here
)
TOTALS = record(
    value=FLOAT,  # the objective, once `settle` has made the rates feasible; until then minus infinity
    merit=FLOAT,  # an estimate of the best objective of these routes, with its tie-breaking term
    bound=FLOAT,  # the tangent bound on the objective of these routes
    cutoff=FLOAT,  # a value that is already in hand. The bound need not go below it, and does not
    level=FLOAT,  # under max-min, the variable that stands for the worst demand
    penalty=FLOAT,  # of the augmented Lagrangian, for each unit of multiplier
    ballast=FLOAT,  # under max-min, a weight that each demand has until it fades. With none they would drift
    work=INT,  # hops evaluated
)


class Routing(NamedTuple):
    """Route i is demand i's. `hops` runs beside `routes.arcs`, and `totals` has one element."""

    routes: Routes
    flows: Records
    hops: Records
    traffic: Records
    totals: Records

    @property
    def value(self) -> float:
        return float(self.totals[0]["value"])

    @property
    def merit(self) -> float:
        return float(self.totals[0]["merit"])

    @property
    def bound(self) -> float:
        return float(self.totals[0]["bound"])

    def copy(self) -> "Routing":
        return Routing(self.routes, *(part.copy() for part in self[1:]))


def new_routing(graph: Graph, routes: Routes, flows: Records | None = None) -> Routing:
    """Its rates are still to be solved. They start from a copy of `flows`, or else from a guess."""
    if flows is None:
        flows = np.zeros(len(graph.demands), FLOW)
        flows["log_rate"] = math.nan
    traffic = np.zeros(len(graph.links), TRAFFIC)
    return Routing(routes, flows.copy(), np.zeros(len(routes.arcs), HOP), traffic, np.zeros(1, TOTALS))


@kernel
def lay_routes(graph: Graph, routing: Routing) -> None:
    """Works out all that the routes fix."""
    first, arcs = routing.routes
    for link in routing.traffic:
        link.decays = False
    for i in range(len(routing.flows)):
        flow = routing.flows[i]
        origin = graph.arcs[arcs[first[i]]].tail
        flow.fixed_noise = 0.0
        flow.least_noise = 0.0
        flow.loss = 0.0
        flow.log_d = math.inf
        for h in range(first[i], first[i + 1]):
            j = arcs[h] // 2
            noise, loss, decay = hop_terms(graph.arcs[arcs[h]], graph.links[j], graph.demands[i], origin)
            flow.fixed_noise += noise
            flow.least_noise += noise + least_waiting_noise(decay)
            flow.loss += loss
            flow.log_d = min(flow.log_d, graph.links[j].log_d)
            routing.hops[h].link = j
            routing.hops[h].decay = decay
            routing.traffic[j].decays |= decay > 0.0


def log_settings(routing: Routing) -> Floats:
    """ln σ of each hop under the queued protocol: σ = t y."""
    traffic = routing.traffic[routing.hops["link"]]
    return np.log(routing.hops["setting"] * (traffic["decays"] + traffic["load"]))


def link_rents(routing: Routing) -> Floats:
    """What the users of each link pay for its load, together. It is r² of the square-root bound."""
    return routing.traffic["price"] * routing.traffic["load"]
