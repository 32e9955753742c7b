"""The part of `pyqroute check` that looks at the findings of a planning study."""

from collections.abc import Iterator
from itertools import pairwise

from pyqroute.io.saved.fields import ROUNDING
from pyqroute.model.plan import Plan
from pyqroute.model.solution import Solution


def plan_faults(solution: Solution, plan: Plan, size: float) -> Iterator[str]:
    """The findings that other figures contradict. `size` is that of the log utility's terms together."""
    values = [plan.base_log_utility, *(step.log_utility for step in plan.repeaters)]
    allowance = ROUNDING * (size + max(map(abs, values)))
    for index, (step, (before, after)) in enumerate(zip(plan.repeaters, pairwise(values), strict=True)):
        if not abs(step.gain - (after - before)) <= allowance:
            yield (
                f"plan.repeaters[{index}].gain is {step.gain!r}, "
                f"but the log utilities give {after - before!r}."
            )
    # Trying the cuts can only improve on the routing that the last repeater left.
    if values[-1] > solution.evaluation.log_utility + allowance:
        yield f"The plan ends at the log utility {values[-1]!r}, above what these routes reach."
    if plan.budget is not None and len(plan.repeaters) > plan.budget:
        yield f"plan.budget is {plan.budget}, but the plan places {len(plan.repeaters)} repeaters."
    gap = plan.upper_bound - solution.evaluation.log_utility
    if not gap >= -allowance:
        yield f"plan.upper_bound is {plan.upper_bound!r}, below the log utility that these routes reach."
    if plan.proved and gap > solution.target_gap + allowance:
        yield f"plan.proved is true, but the gap {gap:g} exceeds the target_gap {solution.target_gap:g}."
    terms = [w * t for w, t in zip(solution.problem.weights, solution.evaluation.terms, strict=True)]
    for index, cut in enumerate(plan.failures):
        if not all(0 <= i < len(terms) for i in cut.cut_off):
            yield f"plan.failures[{index}].cut_off names a demand that the problem does not have."
            continue
        loss = sum(terms) - sum(terms[i] for i in cut.cut_off) - cut.log_utility
        if not abs(cut.loss - loss) <= allowance + ROUNDING * abs(cut.log_utility):
            yield f"plan.failures[{index}].loss is {cut.loss!r}, but the log utilities give {loss!r}."
