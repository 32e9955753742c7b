"""The noise that load causes under the simultaneous protocol, where a link has one setting for all.

A point holds ln x for each demand first. Gradients are those of the cost Σ λ n.
"""

import math

from pyqroute.jit import Floats, kernel
from pyqroute.search.graph.graph import Graph, link_noise
from pyqroute.search.rates.routing import Routing


@kernel
def spread_load(graph: Graph, routing: Routing, point: Floats) -> None:
    """Sets each link's load and each demand's load noise."""
    first, hops, traffic, flows = routing.routes.first, routing.hops, routing.traffic, routing.flows
    for link in traffic:
        link.load = 0.0
    for i in range(len(flows)):
        for h in range(first[i], first[i + 1]):
            hop = hops[h]
            hop.load = math.exp(min(point[i] - graph.links[hop.link].log_d, 10.0))
            traffic[hop.link].load += hop.load
    for j in range(len(traffic)):
        link = traffic[j]
        link.noise, link.noise_slope = link_noise(graph.links[j], graph.spans, link.load)
    for i in range(len(flows)):
        noise = 0.0
        for h in range(first[i], first[i + 1]):
            noise += traffic[hops[h].link].noise
        flows[i].load_noise = noise


@kernel
def charge_load(routing: Routing, curvatures: Floats) -> None:
    """Sets each link's price and each demand's spending, and adds to the curvature by each ln x."""
    first, hops, traffic, flows = routing.routes.first, routing.hops, routing.traffic, routing.flows
    for link in traffic:
        link.price = 0.0
        link.stiffness = 0.0
    for i in range(len(flows)):
        for h in range(first[i], first[i + 1]):
            link = traffic[hops[h].link]
            link.price += flows[i].slope * link.noise_slope
            link.stiffness += flows[i].stiffness * link.noise_slope**2
    for i in range(len(flows)):
        spending = 0.0
        for h in range(first[i], first[i + 1]):
            link = traffic[hops[h].link]
            spending += link.price * hops[h].load
            curvatures[i] += link.stiffness * hops[h].load ** 2
        flows[i].spending = spending
