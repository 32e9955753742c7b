"""In words: what a planning study proved of its choice of repeaters, and what it did not."""

import math

from pyqroute.model.plan import Plan
from pyqroute.model.problem import Problem


def value_name(problem: Problem) -> str:
    """What the figures of a plan are values of."""
    return "log utility" if problem.objective == "log" else "least log utility"


def plan_verdict(plan: Plan, value: float) -> list[str]:
    """How far from the best the choice of repeaters can be, if one was made. `value` is what it reaches."""
    if not plan.budget and plan.cost is None:
        return []
    rivals = "choice of " + (
        f"up to {plan.budget:,} repeater{'s' * (plan.budget > 1)}" if plan.budget else "repeaters"
    )
    rivals += "" if plan.sites is None else " at the given sites"
    sentences = []
    if plan.least_cost_proved is not None:
        sentences.append(
            f"Proved: no cheaper {rivals} meets every min_utility."
            if plan.least_cost_proved
            else f"Not proved: a cheaper {rivals} may meet every min_utility."
        )
        rivals = "choice of this cost"
    elif plan.cost_budget is not None:
        rivals += f" within the budget of {plan.cost_budget:,.12g}"
    if plan.proved:
        return [*sentences, f"Proved: no {rivals} does better, to within the gap."]
    if plan.upper_bound == math.inf:
        served = plan.repeaters[-1].served if plan.repeaters else plan.base_served
        return [
            *sentences,
            f"Not proved: another {rivals} may {'serve more demands, or ' * bool(served)}do better.",
        ]
    most = math.ceil(1e4 * (plan.upper_bound - value)) / 1e4
    return [*sentences, f"Not proved: another {rivals} may do better, by at most {most:.4f} nats."]
