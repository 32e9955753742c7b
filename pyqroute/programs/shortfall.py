"""What the paper's programs can prove when no routing is found that meets every `min_utility`."""

import math
from collections.abc import Callable
from dataclasses import replace

from pyqroute.model.demand import UTILITY_TOLERANCE
from pyqroute.programs.instance import LinkInstance, link_instance
from pyqroute.programs.outcome import Outcome, Request
from pyqroute.programs.run import Run


def log_share_bound(run: Run, program: Callable[[LinkInstance, Request], Outcome]) -> float:
    """A bound below 0 on the least ln(U / min_utility) of any routing, or infinity if `program` proves none.

    The k demands that ask for a utility are routed alone, which only helps them, each with weight 1. Let a
    routing give each of them at least e^s of what it asks, with s ≤ 0. The objective is then at least
    Σ ln min_utility + (k + price) s, so its bound is one on s.
    """
    asking = [replace(demand, weight=1.0) for demand in run.problem.demands if demand.min_utility]
    alone = run.problem.replace(demands=asking)
    instance = link_instance(alone, "envelope", run.settings.gap)
    excess = instance.objective.log_utility(run.solve(program, instance).bound) - sum(alone.log_min_utilities)
    bound = excess / (len(asking) + instance.objective.shortfall_price)
    return bound if bound < -UTILITY_TOLERANCE else math.inf
