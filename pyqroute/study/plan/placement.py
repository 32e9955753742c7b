"""Choosing repeaters and routes together: add one at a time, exchange them, then branch and bound."""

import math
import random
from collections.abc import Collection

from pyqroute.study.plan.bypass import StationLayouts
from pyqroute.study.plan.contest import Contest
from pyqroute.study.plan.effort import SHORTLIST, Budget
from pyqroute.study.plan.layouts import Layout, added, removed
from pyqroute.study.plan.score import UNTRIED, Score
from pyqroute.study.plan.span_tree import SpanTree
from pyqroute.study.plan.spans import SpanLayouts
from pyqroute.study.plan.station_tree import StationTree
from pyqroute.study.plan.tree import Tree
from pyqroute.study.plan.trials import Trial, Trials

_MOST_SHAKEN = 3


class Placement:
    """The search for the best layout within the trials' allowance. It can be stopped at any point."""

    def __init__(self, trials: Trials) -> None:
        self._trials, self._allowance, self._tree = trials, trials.allowance, _tree_of(trials)
        self._most = self._room(())

    @property
    def bound(self) -> Score:
        """No layout, with any routing, does better."""
        return self._tree.bound if self._most else max(self._trials.best.bound, self._trials.to_beat)

    @property
    def proved(self) -> bool:
        """Whether the best layout found is the best there is, to within the gap; or that there is no plan."""
        return self._trials.beats(self.bound)

    @property
    def complete(self) -> bool:
        """Whether the allowance is used up, or one more repeater is proved to gain nothing."""
        best = self._trials.best
        return not self._room(best.layout) or self.proved or self.unbeaten(best.layout, best.value)

    def run(self, budget: Budget) -> None:
        """Time that one stage leaves unused goes to the next."""
        trials = self._trials
        if self._most:
            self._grow(trials.best, budget.share(0.5 if self._most > 1 else 0.85))
        if not self.complete:  # a repeater that is still to be placed gains more than one that is moved
            self._grow(trials.best, budget.share(0.8))
        if self._allowance.money < math.inf and len(set(self._allowance.costs)) > 1:
            self._grow(trials.of(()), budget.share(0.3), thrifty=True)
        if self._most:
            self._improve(budget)
        self.polish(budget.share(0.8))

    def polish(self, budget: Budget) -> None:
        """Searches the best layout's routing to the study's own gap, which a contest need not have done."""
        trials = self._trials
        if budget.left_s and not trials.solved(trials.best):
            trials.solver.tell(f"Proving the routes: {trials.standing()}")
            trials.search(trials.best, None, "search", budget.left_s, trials.best.value)

    def unbeaten(self, layout: Layout, value: Score) -> bool:
        """Whether it is proved that no one repeater more than `layout` gives more than `value`."""
        rivals = [self._trials.of(layout), *self._additions(layout, Budget.of(0))]
        return all(self._trials.closed(value, rival.bound) for rival in rivals)

    def _improve(self, budget: Budget) -> None:
        trials = self._trials
        self.polish(budget.share(0.25))
        self._exchange(trials.best, budget.share(0.5))
        self.polish(budget.share(0.25))
        self._tree.run(budget.share(0.3))
        if not self.proved:
            self._shake(budget.share(0.5))
            self._tree.run(budget.share(0.5))
        if not self.proved:
            self._exchange(trials.best, budget.share(0.3))
            if not self.complete:
                self._grow(trials.best, budget.share(0.5))
            self._tree.run(budget.share(0.8))

    def _room(self, layout: Layout) -> int:
        """No more repeaters than this can be added."""
        layouts = self._trials.layouts
        free = layouts.free(layout, self._allowance)
        most = self._allowance.most(layout, free)
        return most if any(map(layouts.takes_many, free)) else min(most, len(free))

    def _grow(
        self, stage: Trial, budget: Budget, *, thrifty: bool = False, barred: Collection[int] = ()
    ) -> Trial:
        """Keeps adding the repeater that gains most, or if `thrifty` most for its cost. Gives the best."""
        trials, best = self._trials, stage
        must_gain = not trials.layouts.redraws_links or bool(barred)
        while budget.left_s and not trials.done and (room := self._room(stage.layout)):
            for_step = budget.share(1 / min(room, 2 * SHORTLIST))
            if not (rivals := self._additions(stage.layout, for_step.share(1 / 2), barred)):
                break
            of_all = (
                f" of {self._most}" if self._allowance.money == math.inf and not trials.any_will_do else ""
            )
            title = "Trying other sites" if barred else f"Repeater {len(stage.layout) + 1}{of_all}"
            contest = Contest(trials, stage, rivals, title, must_gain=must_gain)
            contest.run(for_step, prove=not barred)
            if must_gain and not any(self._gains(stage, rival) for rival in rivals):
                # Giving up ends the adding, so it may have the others' time.
                contest.run(budget, prove=not barred)
            if all(rival.value == UNTRIED for rival in rivals):
                contest.try_favourite()
            leader = self._best_buy(stage, rivals) if thrifty else max(rivals, key=lambda trial: trial.value)
            if must_gain and not self._gains(stage, leader):
                break
            stage = leader
            best = stage if self._gains(best, stage) else best
        return best

    def _gains(self, before: Trial, after: Trial) -> bool:
        return after.value > before.value.plus(1e-9 * (1 + min(abs(before.value.value), 1e6)))

    def _best_buy(self, stage: Trial, rivals: list[Trial]) -> Trial:
        def merit(rival: Trial) -> tuple[int, float]:
            cost = max(self._allowance.cost(rival.layout) - self._allowance.cost(stage.layout), 1e-300)
            same = rival.value.tier == stage.value.tier and math.isfinite(stage.value.value)
            return rival.value.tier, (rival.value.value - stage.value.value) / cost if same else -cost

        return max(rivals, key=merit)

    def _exchange(self, origin: Trial, budget: Budget) -> None:
        """Drops, moves or adds one repeater at a time, for as long as that gains."""
        trials = self._trials
        while budget.left_s and not trials.done:
            fewer = [trials.of(removed(origin.layout, number)) for number in dict.fromkeys(origin.layout)]
            rivals = [*fewer, *self._additions(origin.layout, budget.share(1 / 8))]
            # The repeaters that are missed least are the first to be moved.
            for trial, _ in budget.turns(fewer):
                trials.price(trial, origin.outlines)
            for trial, _ in budget.share(1 / 8).turns(
                sorted(fewer, key=lambda each: each.value, reverse=True)
            ):
                rivals += [
                    rival
                    for rival in self._additions(trial.layout, budget.share(1 / 8))
                    if rival is not origin
                ]
            Contest(trials, origin, rivals, "Exchanging repeaters").run(budget.share(1 / 2), prove=False)
            leader = max(rivals, key=lambda trial: trial.value, default=origin)
            if not self._gains(origin, leader):
                return
            origin = leader

    def _shake(self, budget: Budget) -> None:
        """Moves several repeaters at once, until that has failed twice for each repeater."""
        trials, dice, failed = self._trials, random.Random(self._trials.solver.settings.seed), 0
        while 2 <= len((best := trials.best).layout) > failed // 2 and budget.left_s and not trials.done:
            dropped = dice.sample(best.layout, dice.randint(2, min(_MOST_SHAKEN, len(best.layout))))
            stage = trials.of(tuple(number for number in best.layout if number not in dropped))
            trials.price(stage, best.outlines)
            trials.search(stage, None, "search", budget.left_s / SHORTLIST**2, stage.value)
            self._exchange(self._grow(stage, budget.share(1 / 4), barred=dropped), budget.share(1 / 3))
            failed = failed + 1 if trials.best is best else 0

    def _additions(self, layout: Layout, budget: Budget, barred: Collection[int] = ()) -> list[Trial]:
        """The trials with one more repeater that might gain, the most promising first."""
        trials, layouts = self._trials, self._trials.layouts
        free, guide = layouts.free(layout, self._allowance, barred), (trials.best.layout, trials.solution)
        rivals = []
        for number, bound in layouts.prospects(layout, free, trials.of(layout).bound, guide, budget).items():
            rivals.append(trial := trials.of(added(layout, number)))
            trial.bound = min(trial.bound, bound)
        return rivals


def _tree_of(trials: Trials) -> Tree:
    if isinstance(trials.layouts, StationLayouts):
        return StationTree(trials, trials.layouts)
    assert isinstance(trials.layouts, SpanLayouts)
    return SpanTree(trials, trials.layouts)
