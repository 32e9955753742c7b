"""An order in which to build the best layout, and what each step of it gains."""

from collections import Counter

from pyqroute.model.plan import BestFound, RepeaterStep, gain_between
from pyqroute.study.plan.contest import Contest
from pyqroute.study.plan.effort import Budget
from pyqroute.study.plan.layouts import Layout, added
from pyqroute.study.plan.placement import Placement
from pyqroute.study.plan.score import NO_PLAN, UNTRIED
from pyqroute.study.plan.trials import Trial, Trials


def stages_of(trials: Trials, budget: Budget) -> list[Trial]:
    """The trials from no repeater to the best layout, each adding its repeater that gains most."""
    while True:
        best, stages = trials.best, [trials.of(())]
        for left in range(len(best.layout), 0, -1):
            stages.append(_next_stage(trials, stages[-1], best.layout, budget.share(1 / left)))
        pass_routes_back(trials, stages)
        if trials.best is best:  # or else a part of it has turned out to be as good
            return stages


def pass_routes_back(trials: Trials, stages: list[Trial]) -> None:
    """Lets each stage try the next one's routes, lest a luckier search pass for a gain."""
    for stage, after in zip(stages[-2::-1], stages[:0:-1], strict=True):
        trials.price(stage, after.outlines or trials.best.outlines)


def step_between(
    trials: Trials, placement: Placement, before: Trial, after: Trial, priced: bool
) -> RepeaterStep:
    """The repeater between two stages, with its cost if the plan is `priced`."""
    (number,) = Counter(after.layout) - Counter(before.layout)
    site, whole = trials.layouts.sites[number], placement.proved
    solved = trials.solved(before) and (trials.solved(after) or (whole and after is trials.best))
    no_better_place = after.value > NO_PLAN and after.value >= before.value
    return RepeaterStep(
        site.source,
        site.source if site.target is None else site.target,
        trials.layouts.spans(after.layout, number),
        after.value.log_utility,
        gain_between(before.value.log_utility, after.value.log_utility),
        solved and (whole or (no_better_place and placement.unbeaten(before.layout, after.value))),
        site.km,
        served_by(trials, after),
        trials.allowance.costs[number] if priced else None,
    )


def served_by(trials: Trials, trial: Trial) -> int | None:
    """How many demands a trial serves; None for all."""
    served = trial.value.tier if trial.value.tier >= 0 else len(trials.layouts.variant(trial.layout).served)
    return None if served == len(trials.layouts.brief.demands) else served


def best_by_count(trials: Trials) -> tuple[BestFound, ...]:
    """For each number of repeaters, the best plan that was met within the allowance."""
    plans = [
        each for each in trials.known.values() if each.value > NO_PLAN and trials.allowance.fits(each.layout)
    ]
    best = {len(trial.layout): trial for trial in sorted(plans, key=lambda trial: trial.value)}
    return tuple(BestFound(n, best[n].value.value, served_by(trials, best[n])) for n in sorted(best))


def _next_stage(trials: Trials, stage: Trial, goal: Layout, budget: Budget) -> Trial:
    rivals = [trials.of(added(stage.layout, number)) for number in Counter(goal) - Counter(stage.layout)]
    if budget.left_s:
        Contest(trials, stage, rivals, "Ordering the repeaters", must_gain=False).run(budget, prove=True)
    if all(rival.value == UNTRIED for rival in rivals):
        trials.price(rivals[0], trials.best.outlines)
    return max(rivals, key=lambda trial: trial.value)
