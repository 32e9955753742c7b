"""Whether given figures keep what each demand asks for."""

import math
from collections.abc import Iterator, Sequence

from pyqroute.model.demand import RATE_TOLERANCE, UTILITY_TOLERANCE
from pyqroute.model.evaluation import exp_or_inf
from pyqroute.model.problem import Problem


def broken_terms(
    problem: Problem,
    log_rates: Sequence[float],
    fidelities: Sequence[float],
    log_utilities: Sequence[float],
    blurs: Sequence[float],
) -> Iterator[str]:
    """A clause for each `min_fidelity`, `max_rate` and `min_utility` that is missed.

    Args:
        blurs: How far rounding may have lowered each fidelity.
    """
    for i, demand in enumerate(problem.demands):
        faults = []
        if fidelities[i] + blurs[i] < (demand.min_fidelity or 0.0):
            faults.append(f"misses its fidelity floor: {fidelities[i]!r} is below {demand.min_fidelity!r}")
        if log_rates[i] > problem.log_max_rates[i] + RATE_TOLERANCE:
            faults.append(f"passes its max_rate: {exp_or_inf(log_rates[i])!r} is above {demand.max_rate!r}")
        if log_utilities[i] < problem.log_min_utilities[i] - UTILITY_TOLERANCE:
            utility = math.exp(log_utilities[i])
            faults.append(f"misses its min_utility: {utility!r} is below {demand.min_utility!r}")
        yield from (f"demand {i + 1} {fault}" for fault in faults)
