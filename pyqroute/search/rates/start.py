"""Where the rate solver starts."""

import math

import numpy as np

from pyqroute.jit import kernel
from pyqroute.search.graph.graph import Graph
from pyqroute.search.rates import queued
from pyqroute.search.rates.routing import Routing


@kernel
def guess_rates(graph: Graph, routing: Routing) -> None:
    """Gives a rate to each demand that has none, so that its share of the load uses a third of its room."""
    first, hops, flows = routing.routes.first, routing.hops, routing.flows
    count = len(flows)
    asked = np.zeros(len(graph.links))  # Σ λ of each link's users
    for i in range(count):
        flow, demand = flows[i], graph.demands[i]
        if graph.max_min and math.isnan(flow.log_rate):
            flow.share = 1.0 / count
        if math.isnan(flow.log_rate) or not flow.slope > 0.0:
            flow.worth_weight = demand.weight + flow.share + flow.least_price
            flow.slope = 3.0 * flow.worth_weight / (demand.max_noise - flow.least_noise)
        for h in range(first[i], first[i + 1]):
            asked[hops[h].link] += flow.slope
    for i in range(count):
        flow = flows[i]
        if math.isnan(flow.log_rate):
            price = 0.0
            for h in range(first[i], first[i + 1]):
                link = graph.links[hops[h].link]
                for at in range(link.first_span, link.end_span):
                    spans = graph.spans[at].count * graph.spans[at].load
                    price += asked[hops[h].link] * spans * math.exp(flow.log_d - link.log_d)
            flow.log_rate = flow.log_d + math.log(flow.worth_weight / price)
        flow.log_rate = min(flow.log_rate, flow.log_d, graph.demands[i].log_max_rate + flow.loss)
    if graph.queued:
        queued.guess_settings(graph, routing)


@kernel
def guess_level(graph: Graph, routing: Routing) -> float:
    """The mean of ln U - norm by the shares, over the demands that are not far above the least."""
    flows, norms = routing.flows, graph.demands
    least = math.inf
    for i in range(len(flows)):
        least = min(least, flows[i].log_utility - norms[i].log_norm)
    total = 0.0
    shares = 1e-300
    for i in range(len(flows)):
        total += flows[i].share * min(flows[i].log_utility - norms[i].log_norm - least, 1.0)
        shares += flows[i].share
    return least + total / shares
