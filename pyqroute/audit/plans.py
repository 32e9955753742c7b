"""The part of `pyqroute check` that looks at the findings of a planning study."""

import math
from collections.abc import Iterator
from itertools import pairwise

from pyqroute.io.saved.fields import ROUNDING
from pyqroute.model.plan import Plan, gain_between, value_without
from pyqroute.model.solution import Solution


def plan_faults(solution: Solution, plan: Plan, size: float) -> Iterator[str]:
    """The findings that other figures contradict. `size` is that of the log utility's terms together."""
    values = [plan.base_log_utility, *(step.log_utility for step in plan.repeaters)]
    allowance = ROUNDING * (size + max(filter(math.isfinite, map(abs, values)), default=0.0))
    reached = value_without(solution, ())
    for index, (step, pair) in enumerate(zip(plan.repeaters, pairwise(values), strict=True)):
        if not abs(gain_between(gain := gain_between(*pair), step.gain)) <= allowance:
            yield f"plan.repeaters[{index}].gain is {step.gain!r}, but the log utilities give {gain!r}."
    # Trying the cuts can only improve on the routing that the last repeater left.
    if values[-1] > reached + allowance:
        yield f"The plan ends at the log utility {values[-1]!r}, above what these routes reach."
    gap = plan.upper_bound - reached
    if not gap >= -allowance:
        yield f"plan.upper_bound is {plan.upper_bound!r}, below the log utility that these routes reach."
    if plan.proved and gap > solution.target_gap + allowance:
        yield f"plan.proved is true, but the gap {gap:g} exceeds the target_gap {solution.target_gap:g}."
    yield from _limit_faults(solution, plan)
    for kind in ("failures", "node_failures", "group_failures"):
        for index, cut in enumerate(getattr(plan, kind)):
            if not all(0 <= i < len(solution.routes) for i in cut.cut_off):
                yield f"plan.{kind}[{index}].cut_off names a demand that the problem does not have."
                continue
            loss = value_without(solution, cut.cut_off) - cut.log_utility
            if not abs(cut.loss - loss) <= allowance + ROUNDING * abs(cut.log_utility):
                yield f"plan.{kind}[{index}].loss is {cut.loss!r}, but the log utilities give {loss!r}."


def _limit_faults(solution: Solution, plan: Plan) -> Iterator[str]:
    if plan.budget is not None and len(plan.repeaters) > plan.budget:
        yield f"plan.budget is {plan.budget}, but the plan places {len(plan.repeaters)} repeaters."
    if plan.cost_budget is not None and (plan.cost or 0.0) > plan.cost_budget * (1 + ROUNDING):
        yield f"plan.cost_budget is {plan.cost_budget!r}, but the repeaters cost {plan.cost!r}."
    served = plan.repeaters[-1].served if plan.repeaters else plan.base_served
    if served not in (None, len(solution.routes)):
        yield f"The plan ends with {served} demands served, but there are routes for {len(solution.routes)}."
    fibre = solution.problem.network.fibre
    for index, step in enumerate(plan.repeaters if plan.bypass else ()):
        if fibre is None or step.source not in fibre.stations:
            yield f"plan.repeaters[{index}] is at {step.source!r}, which is no station of the network."
