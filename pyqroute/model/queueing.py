"""The formulas of the queued protocol that concern one request on its way."""

import math
from collections.abc import Sequence

from pyqroute.model.network import MAX_LINK_NOISE, Network, Path

FULL = 1e-9
"""A link on which nothing decays may be in use all the time. A ρ within this of 1 stands for that."""


def decay_rate(network: Network, origin: int, reached: int, measured_at_once: bool) -> float:
    """γ, the rate at which z falls while a request from `origin` waits at a link that leaves `reached`."""
    if reached == origin:
        return 0.0
    at_origin = 0.0 if measured_at_once else 1 / network.nodes[origin].coherence_time_s
    return 1 / network.nodes[reached].coherence_time_s + at_origin


def decay_rates(network: Network, path: Path, from_target: bool, measured_at_once: bool) -> list[float]:
    """γ for each link of a route, from source to target whichever end is the origin."""
    origin = path[-1] if from_target else path[0]
    reached: Sequence[int] = path[1:] if from_target else path[:-1]
    return [decay_rate(network, origin, node, measured_at_once) for node in reached]


def least_hop_noise(decay: float, log_rate_constant: float) -> float:
    """g(√ε) for ε = γ / d: the least of -ln(1 - σ) + ε / σ, which is what an idle link adds to the noise."""
    if not decay:
        return 0.0
    log_epsilon = math.log(decay) - log_rate_constant
    if log_epsilon > math.log(MAX_LINK_NOISE):
        return MAX_LINK_NOISE
    root = math.exp(log_epsilon / 2)
    # The best setting is σ = 2√ε / (√ε + √(ε + 4)), where ε / σ is the last term.
    half_sum = (root + math.sqrt(root * root + 4)) / 2
    return root * half_sum - math.log1p(-root / half_sum)


def least_waiting_noise(network: Network, path: Path, from_target: bool, measured_at_once: bool) -> float:
    """What settings and waits add to a route's fixed noise as its rate goes to 0."""
    decays = decay_rates(network, path, from_target, measured_at_once)
    return math.fsum(
        least_hop_noise(decay, network.links[j].log_rate_constant)
        for decay, j in zip(decays, network.links_along(path), strict=True)
    )


def decays_anywhere(network: Network) -> bool:
    """Whether any memory has a finite coherence time."""
    return any(node.coherence_time_s < math.inf for node in network.nodes)
