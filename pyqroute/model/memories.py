"""How many quantum memories each node needs."""

import math
from collections import defaultdict
from collections.abc import Sequence

from pyqroute.model.evaluation import Evaluation, exp_or_inf
from pyqroute.model.problem import Problem

SHARE_OF_TIME = 0.99

_MOST_COUNTS = 1 << 14  # the longest distribution that is worked out in full


def memories(problem: Problem, evaluation: Evaluation) -> list[float]:
    """For each node, the memories that are enough 99% of the time; infinite where qubits pile up for good.

    Under the simultaneous protocol that is one for each demand at each end of each of its links. Under the
    queued protocol it is one for the attempts of each link in use, and those that waiting requests hold.
    """
    network = problem.network
    links = [j for route in evaluation.route_links for j in route]
    counts = [0.0] * len(network.nodes)
    for j in set(links) if problem.protocol == "queued" else links:
        for end in network.link_ends[j]:
            counts[end] += 1
    if problem.protocol == "queued":
        for node, by_link in _mean_qubits_held(problem, evaluation).items():
            counts[node] += _quantile(list(by_link.values()))
    return counts


def _mean_qubits_held(problem: Problem, evaluation: Evaluation) -> dict[int, dict[int, float]]:
    """For a node and a link, the mean number of requests that wait at the link and hold a qubit at the node.

    The number of requests at a link is geometric, and so is that of any of its users, with the mean of
    Little's law. The links are independent, since the network has product form.
    """
    held: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for i, path in enumerate(evaluation.paths):
        step = -1 if evaluation.from_target[i] else 1
        origin, *reached = path[::step]
        links = evaluation.route_links[i][::step]
        waits_s = evaluation.waits_s[i][::step]
        for node, j, wait_s in zip(reached[:-1], links[1:], waits_s[1:], strict=True):
            mean = exp_or_inf(evaluation.log_link_rates[i] + math.log(wait_s))
            held[node][j] += mean
            if not problem.resolved_measures[i].measured_at_once:
                held[origin][j] += mean
    return held


def _quantile(means: Sequence[float]) -> float:
    """The least count that a sum of independent geometric counts with these means seldom passes.

    Counts of many thousands are taken in larger units, which errs a little on the safe side.
    """
    import numpy as np

    reach = sum(means) + 30 * math.hypot(*(math.sqrt(mean) * math.sqrt(1 + mean) for mean in means)) + 30
    if reach == math.inf:
        return math.inf
    unit = math.ceil(reach / _MOST_COUNTS)
    size = 1 << math.ceil(math.log2(2 * reach / unit))
    roots = np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
    generating = np.ones_like(roots)
    for mean in means:
        generating /= 1 + mean / unit * (1 - roots)
    chances = np.cumsum(np.fft.irfft(generating, size))
    return float(unit) * int(np.argmax(chances >= SHARE_OF_TIME - 1e-12)) + unit - 1
