"""Finding the best of some layouts that lie close to another."""

from collections.abc import Sequence

from pyqroute.study.plan.effort import SHORTLIST, Budget
from pyqroute.study.plan.score import UNBOUNDED
from pyqroute.study.plan.trials import Trial, Trials


class Contest:
    """Finds the best of some trials that lie close to another, their origin."""

    def __init__(
        self, trials: Trials, origin: Trial, rivals: Sequence[Trial], title: str, *, must_gain: bool = True
    ) -> None:
        """`rivals` come with the most promising first. With `must_gain` they must beat the origin too."""
        self._trials, self._origin, self._rivals, self._title = trials, origin, rivals, title
        self._by_bound = trials.layouts.redraws_links
        if self._by_bound:
            self._rivals = sorted(
                rivals, key=lambda trial: (trial.bound != UNBOUNDED, trial.bound), reverse=True
            )
        self._defenders = [origin] if must_gain else []
        self._leading = max(trial.value for trial in (*rivals, *self._defenders))

    def run(self, budget: Budget, *, prove: bool) -> None:
        """Prices the origin's routes, then re-routes each rival once, then proves what time allows."""
        for trial, _ in budget.share(1 / 4).turns(() if self._by_bound else self._rivals):
            self._visit(trial)
        # Where the origin's routing could be proved, its rivals' are likely to be proved as quickly.
        method = "search" if self._trials.solved(self._origin) else "local-search"
        fresh = [
            trial for trial in (self._unsettled() if self._by_bound else self._queue()) if not trial.rerouted
        ]
        for trial, seconds in budget.share(1 / 2 if prove else 0.95).turns(fresh):
            self._visit(trial, method, seconds)
        proving = budget.share(0.95)
        while prove and proving.left_s and (queue := self._queue()):
            for trial, seconds in proving.turns(queue):
                self._visit(trial, "search", seconds)
        # The origin may have improved on the way, and the favourites should all have the benefit.
        for trial, _ in budget.turns(self._queue()[:SHORTLIST]):
            if trial.outlines:
                self._visit(trial)

    def try_favourite(self) -> None:
        """Tries the most promising rival, however late it is."""
        self._visit(self._rivals[0], "local-search")

    def _settled(self, trial: Trial) -> bool:
        return self._trials.done or self._trials.closed(self._leading, trial.bound)

    def _unsettled(self) -> list[Trial]:
        return [trial for trial in self._rivals if not (trial.spent or self._settled(trial))]

    def _queue(self) -> list[Trial]:
        return sorted(self._unsettled(), key=lambda trial: trial.value, reverse=True)

    def _visit(self, trial: Trial, method: str | None = None, seconds: float = 0.0) -> None:
        trials, origin = self._trials, self._origin
        if self._settled(trial):
            return
        trials.solver.tell(f"{self._title}: {trials.standing()}")
        if method is None:
            trials.price(trial, origin.outlines)
        else:
            if method == "local-search" and (own := trials.layouts.own_outlines(trial.layout)):
                trials.price(trial, own)
            trials.search(trial, origin.outlines, method, seconds, self._leading)
            if trial.outlines:  # lest a luckier search pass for a gain of the repeaters
                trials.price(origin, trial.outlines)
        self._leading = max(self._leading, *(each.value for each in (trial, *self._defenders)))
