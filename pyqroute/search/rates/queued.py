"""The noise that load and waiting cause under the queued protocol.

A point holds ln x for each demand first, and ln t for each hop last, where t = σ (1 - ρ). Then
y = 1 / (1 - ρ) = 1 + Σ x / (d t), and a hop's noise is e(t y) + ε / t. Where no user of a link decays, ρ = 1
is best. That is the limit of small t, and it is reached by dropping the 1 from y.
Gradients are those of the cost Σ λ n.
"""

import math

import numpy as np

from pyqroute.jit import Floats, kernel
from pyqroute.search.graph.graph import Graph, span_noise
from pyqroute.search.rates.routing import Routing

_LEAST_LOG_LOAD = -600.0  # a lighter load is counted as this, so that no setting underflows
_GUESSES = 5


@kernel
def _own_load(log_rate: float, log_d: float) -> float:
    return math.exp(min(max(log_rate - log_d, _LEAST_LOG_LOAD), 10.0))


@kernel
def spread_load(graph: Graph, routing: Routing, point: Floats) -> None:
    """Sets each link's load and each demand's load noise."""
    first, hops, traffic, flows = routing.routes.first, routing.hops, routing.traffic, routing.flows
    log_settings = point[len(point) - len(hops) :]
    for link in traffic:
        link.load = 0.0
    for i in range(len(flows)):
        for h in range(first[i], first[i + 1]):
            hop = hops[h]
            hop.setting = math.exp(log_settings[h])
            hop.load = _own_load(point[i], graph.links[hop.link].log_d) / hop.setting
            traffic[hop.link].load += hop.load
    for i in range(len(flows)):
        noise = 0.0
        for h in range(first[i], first[i + 1]):
            hop = hops[h]
            link = traffic[hop.link]
            of_setting, hop.noise_slope = span_noise(hop.setting * (link.decays + link.load))
            noise += of_setting + hop.decay / hop.setting
        flows[i].load_noise = noise


@kernel
def charge_load(routing: Routing, gradient: Floats, curvatures: Floats) -> None:
    """Sets prices and spending, and the gradient and curvature by each ln t. Adds to that by each ln x."""
    first, hops, traffic, flows = routing.routes.first, routing.hops, routing.traffic, routing.flows
    offset = len(gradient) - len(hops)
    for link in traffic:
        link.price = 0.0
        link.stiffness = 0.0
    for i in range(len(flows)):
        for h in range(first[i], first[i + 1]):
            suffered = hops[h].noise_slope * hops[h].setting
            traffic[hops[h].link].price += flows[i].slope * suffered
            traffic[hops[h].link].stiffness += flows[i].stiffness * suffered**2
    for i in range(len(flows)):
        flow = flows[i]
        flow.spending = 0.0
        for h in range(first[i], first[i + 1]):
            hop = hops[h]
            link = traffic[hop.link]
            caused = link.price * hop.load
            of_setting = hop.noise_slope * hop.setting * (link.decays + link.load)
            of_waiting = hop.decay / hop.setting
            of_others = link.stiffness * hop.load**2
            of_itself = flow.stiffness * (of_setting - of_waiting) ** 2
            flow.spending += caused
            curvatures[i] += of_others
            gradient[offset + h] = flow.slope * (of_setting - of_waiting) - caused
            curvatures[offset + h] = flow.slope * (of_setting + of_waiting) + caused + of_others + of_itself


@kernel
def drop_idle_scaling(routing: Routing, direction: Floats) -> None:
    """Where no user of a link decays, scaling all its t together changes nothing. Drops such steps."""
    hops, traffic = routing.hops, routing.traffic
    offset = len(direction) - len(hops)
    means = np.zeros(len(traffic))
    for h in range(len(hops)):
        link = traffic[hops[h].link]
        if not link.decays:
            means[hops[h].link] += direction[offset + h] * hops[h].load / link.load
    for h in range(len(hops)):
        direction[offset + h] -= means[hops[h].link]


@kernel
def guess_settings(graph: Graph, routing: Routing) -> None:
    """Sets each hop's t from the rates and slopes, as if e(σ) were σ.

    A hop is then best at σ² = ε y + q x / (λ d), where q is the price of the link's time. With
    r = √q ρ and A = Σ λ ε / σ, the link is best at √q = r + √A and y = 1 + r / √A. The two steps take turns.
    """
    first, hops, flows = routing.routes.first, routing.hops, routing.flows
    count = len(routing.traffic)
    roots = np.ones(count)  # √q
    waits = np.zeros(count)  # y
    busy = np.empty(count)  # ρ
    decayed = np.empty(count)  # A
    for _ in range(_GUESSES):
        busy[:] = 0.0
        decayed[:] = 0.0
        for i in range(len(flows)):
            for h in range(first[i], first[i + 1]):
                hop = hops[h]
                j = hop.link
                load = _own_load(flows[i].log_rate, graph.links[j].log_d)
                setting = math.hypot(
                    math.sqrt(hop.decay * waits[j]), roots[j] * math.sqrt(load / flows[i].slope)
                )
                hop.setting = min(max(setting, 1e-270), 0.5)
                busy[j] += load / hop.setting
                decayed[j] += flows[i].slope * hop.decay / hop.setting
        for j in range(count):
            r = roots[j] * busy[j]
            roots[j] = r + math.sqrt(decayed[j])
            waits[j] = min(1.0 + r / math.sqrt(decayed[j]), 1e8) if decayed[j] > 0.0 else 1.0
    for hop in hops:
        hop.setting /= waits[hop.link]
