"""How long pairs wait, and what that costs.

The queued protocol's figures are exact. The simultaneous protocol has no waiting, so its figures are
estimates for the nearest thing that can be built: each link makes a demand's pair after an exponential
time of mean 1 / x, holds it in one memory at each end, and a node swaps as soon as it has both pairs.
"""

import math
from collections.abc import Sequence

from pyqroute.model.evaluation import Evaluation, exp_or_inf
from pyqroute.model.network import Network, Path
from pyqroute.model.problem import Problem


def latencies_s(problem: Problem, evaluation: Evaluation) -> list[float]:
    """For each demand, the mean time until all links of its route have made a pair."""
    if problem.protocol == "queued":
        return [sum(waits) for waits in evaluation.waits_s]
    return [waits[0] * _harmonic(len(waits)) for waits in evaluation.waits_s]


def waiting_noises(problem: Problem, evaluation: Evaluation) -> list[float]:
    """For each demand, what waiting takes off z."""
    if problem.protocol == "queued":
        return evaluation.waiting_noises
    return [
        _estimated_noise(problem.network, path, log_link_rate, measure.measured_at_once)
        for path, log_link_rate, measure in zip(
            evaluation.paths, evaluation.log_link_rates, problem.resolved_measures, strict=True
        )
    ]


def waiting_costs(problem: Problem, evaluation: Evaluation, noises: Sequence[float]) -> list[float]:
    """For each demand, the share of its promised utility that the decay of waiting pairs would take.

    It is 0 under the queued protocol, whose promise has the waits in it. A demand that would fall below its
    floor loses at least the share of its rate that it must give up to get back there, to first order.
    """
    costs = [0.0] * len(noises)
    if problem.protocol == "queued":
        return costs
    floors = problem.log_werner_floors
    for i, (measure, noise) in enumerate(zip(problem.resolved_measures, noises, strict=True)):
        z = evaluation.log_werners[i]
        if noise:
            lack = min(floors[i] - (z - noise), noise) if floors[i] > -math.inf else 0.0
            to_regain_floor = lack / max(evaluation.load_noises[i], lack) if lack > 0 else 0.0
            kept = math.exp(measure.log_worth(z - noise) - measure.log_worth(z))
            costs[i] = 1.0 if noise == math.inf else max(1 - kept, to_regain_floor, 0.0)
    return costs


def _estimated_noise(network: Network, path: Path, log_link_rate: float, measured_at_once: bool) -> float:
    """-ln of the mean of e^(-decay), where the decay has its exact mean and is taken as gamma-distributed.

    An inner node waits for the later of two links, which takes 1 / x on average. An end waits for the last
    of all n links, which takes (H_n - 1) / x. Neighbouring nodes' waits have a correlation of 1/3, and
    that gives the shape. On two links the estimate is exact for a key, and for ends like the inner node.
    """
    swaps = len(path) - 2
    if not swaps:
        return 0.0
    nodes = network.nodes
    decay = sum(1 / nodes[node].coherence_time_s for node in path[1:-1])
    if not measured_at_once:
        at_ends = 1 / nodes[path[0]].coherence_time_s + 1 / nodes[path[-1]].coherence_time_s
        decay += at_ends * (_harmonic(swaps + 1) - 1)
    if not decay:
        return 0.0
    shape = swaps**2 / (swaps + 2 * (swaps - 1) / 3)
    return shape * math.log1p(exp_or_inf(math.log(decay) - log_link_rate) / shape)


def _harmonic(count: int) -> float:
    """H_n, the mean of the greatest of n exponential times of mean 1."""
    return sum(1 / k for k in range(1, count + 1))
