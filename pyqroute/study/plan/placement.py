"""Choosing repeaters and routes together: add one at a time, exchange them, then branch and bound."""

import math
from collections import Counter

from pyqroute.model.plan import RepeaterStep
from pyqroute.model.solution import Solution
from pyqroute.study.plan.effort import Budget
from pyqroute.study.plan.layouts import Layout, added, removed
from pyqroute.study.plan.tree import Tree
from pyqroute.study.plan.trials import Contest, Trial, Trials


class Placement:
    """The search for the best layout of up to `count` repeaters. It can be stopped at any point."""

    def __init__(self, trials: Trials, count: int) -> None:
        self._trials, self._count, self._tree = trials, count, Tree(trials, count)
        self._solver = trials.solver

    @property
    def bound(self) -> float:
        """No layout, with any routing, does better."""
        return self._tree.bound if self._count else max(self._trials.best.bound, self._trials.best.value)

    @property
    def proved(self) -> bool:
        """Whether the best layout found is the best there is, to within the gap."""
        return self._solver.closed(self._trials.best.value, self.bound)

    @property
    def complete(self) -> bool:
        """Whether the budget is used up, or one more repeater is proved to gain nothing."""
        best = self._trials.best
        return len(best.layout) == self._count or self.proved or self._unbeaten(best.layout, best.value)

    @property
    def solution(self) -> Solution:
        """The best routing of the best layout."""
        return self._solver.bounded(self._trials.solution, min(self._trials.best.bound, self.bound))

    def run(self, budget: Budget) -> None:
        """Time that one stage leaves unused goes to the next."""
        if not self._count:
            return
        self._grow(budget.share(0.5 if self._count > 1 else 0.85))
        if not self.complete:  # a repeater that is still to be placed gains more than one that is moved
            self._grow(budget.share(0.8))
        self._exchange(budget.share(0.5))
        exchanged = self._trials.best
        self._tree.run(budget.share(0.7))
        if self._trials.best is not exchanged or not self.complete:
            self._exchange(budget.share(0.3))
            self._grow(budget.share(0.5))
        self.stages(budget)

    def stages(self, budget: Budget) -> list[Trial]:
        """The trials from no repeater to the best layout, each adding its repeater that gains most."""
        trials = self._trials
        while True:
            best, stages = trials.best, [trials.of(())]
            for left in range(len(best.layout), 0, -1):
                stages.append(self._next_stage(stages[-1], best.layout, budget.share(1 / left)))
            self.pass_routes_back(stages)
            if trials.best is best:  # or else a part of it has turned out to be as good
                return stages

    def pass_routes_back(self, stages: list[Trial]) -> None:
        """Lets each stage try the next one's routes, lest a luckier search pass for a gain."""
        for stage, after in zip(stages[-2::-1], stages[:0:-1], strict=True):
            self._trials.price(stage, after.outlines or self._trials.best.outlines)

    def step(self, before: Trial, after: Trial) -> RepeaterStep:
        """The repeater between two stages."""
        trials, candidates = self._trials, self._trials.layouts.candidates
        (number,) = Counter(after.layout) - Counter(before.layout)
        site, spans = candidates[number].site, candidates[number].spans
        if site.target is not None:
            link = {site.source, site.target}
            spans += sum({candidates[n].site.source, candidates[n].site.target} == link for n in after.layout)
        solved = trials.solved(before) and (trials.solved(after) or (self.proved and after is trials.best))
        gain = after.value - before.value
        proved = solved and (self.proved or (gain >= 0 and self._unbeaten(before.layout, after.value)))
        target = site.source if site.target is None else site.target
        return RepeaterStep(site.source, target, spans, after.value, gain, proved, site.km)

    def _grow(self, budget: Budget) -> None:
        """Adds the repeater that gains most, until none does."""
        trials = self._trials
        while (placed := len(trials.best.layout)) < self._count and budget.left_s:
            origin, title = trials.best, f"Repeater {placed + 1} of {self._count}"
            contest = Contest(trials, origin, self._additions(origin.layout), title)
            contest.run(budget.share(1 / (self._count - placed)), prove=True)
            if trials.best is origin:  # giving up ends the adding, so it may have the others' time
                contest.run(budget, prove=True)
            if trials.best is origin:
                return

    def _exchange(self, budget: Budget) -> None:
        """Drops, moves or adds one repeater at a time, for as long as that gains."""
        trials, origin = self._trials, None
        while trials.best is not origin and budget.left_s:
            origin = trials.best
            fewer = [removed(origin.layout, number) for number in dict.fromkeys(origin.layout)]
            rivals = [trials.of(layout) for layout in fewer]
            if len(origin.layout) < self._count:
                rivals += self._additions(origin.layout)
            # The repeaters that are missed least are the first to be moved.
            for trial, _ in budget.turns(rivals[: len(fewer)]):
                trials.price(trial, origin.outlines)
            for layout, _ in budget.share(1 / 8).turns(
                sorted(fewer, key=lambda each: -trials.of(each).value)
            ):
                rivals += [trial for trial in self._additions(layout) if trial is not origin]
            Contest(trials, origin, rivals, "Exchanging repeaters").run(budget.share(1 / 2), prove=False)

    def _additions(self, layout: Layout) -> list[Trial]:
        """The trials with one more repeater that might gain, the most promising first."""
        trials, layouts, solution = self._trials, self._trials.layouts, self._trials.solution
        variant, present = layouts.variant(layout), layouts.variant(trials.best.layout)
        promises, total_weight = {}, sum(layouts.problem.weights)
        for number, room in layouts.openings(variant, 1).items():
            trial, candidate = trials.of(added(layout, number)), layouts.candidates[number]
            if candidate.chain.links and room.wait_share == 1:
                # Slowing every demand by the boost undoes it.
                trial.bound = min(trial.bound, trials.of(layout).bound + total_weight * room.log_boost)
            worth = sum(solution.upgrade_values[link] for link in layouts.stretch(present, number).links)
            promises[trial] = (worth * room.log_boost if candidate.chain.links else math.inf, room.log_boost)
        return sorted(promises, key=promises.__getitem__, reverse=True)

    def _unbeaten(self, layout: Layout, value: float) -> bool:
        """Whether it is proved that no one repeater more than `layout` gives more than `value`."""
        trials, layouts = self._trials, self._trials.layouts
        rivals = [layout, *(added(layout, number) for number in layouts.openings(layouts.variant(layout), 1))]
        return all(self._solver.closed(value, trials.of(rival).bound) for rival in rivals)

    def _next_stage(self, stage: Trial, goal: Layout, budget: Budget) -> Trial:
        trials = self._trials
        rivals = [trials.of(added(stage.layout, number)) for number in Counter(goal) - Counter(stage.layout)]
        if budget.left_s and stage.outlines:
            Contest(trials, stage, rivals, "Ordering the repeaters", must_gain=False).run(budget, prove=True)
        for rival in rivals:
            if not any(each.outlines for each in rivals):
                trials.price(rival, trials.best.outlines)
        return max(rivals, key=lambda trial: trial.value)
