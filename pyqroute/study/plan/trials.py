"""What is known of each layout that was tried, and the best of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pyqroute.model.solution import Solution, Status
from pyqroute.solve import allocate
from pyqroute.study.plan.chains import Routes
from pyqroute.study.plan.effort import SHORTLIST, Budget, Solver, rounding_error, stop_if_interrupted
from pyqroute.study.plan.layouts import Layout, Layouts, Variant


@dataclass(eq=False)
class Trial:
    """The optimum of one network lies between `value` and `bound`. Both are minus infinity if it has none.

    Attributes:
        outlines: The routes that reach `value`, as `Variant.outlines` gives them.
        priced: The routes from elsewhere that were last tried.
        rerouted: Whether it has had a search of any kind.
        spent: Whether searching again would change nothing.
    """

    layout: Layout
    value: float = -math.inf
    bound: float = math.inf
    outlines: Routes = ()
    priced: Routes | None = None
    rerouted: bool = False
    spent: bool = False

    def learn(self, variant: Variant, found: Solution) -> None:
        """Takes in a solution of its network."""
        self.bound = min(self.bound, found.upper_bound)
        if found.log_utility > self.value:
            self.outlines, self.value = variant.outlines(found.routes), found.log_utility


class Trials:
    """Each layout's trial. The work can be stopped at any point.

    Attributes:
        best: The trial of greatest value, and of equals the one with the fewest repeaters.
        solution: What reaches that value.
        known: Every trial that was asked for.
    """

    def __init__(self, layouts: Layouts, base: Solution, solver: Solver) -> None:
        self.layouts, self.solver = layouts, solver
        self.best, self.solution = Trial((), rerouted=True), base
        self.best.learn(layouts.variant(()), base)
        self.known = {self.best.layout: self.best}

    def of(self, layout: Layout) -> Trial:
        """The trial of a layout, which is new if there was none."""
        if layout not in self.known:
            self.known[layout] = Trial(layout)
        return self.known[layout]

    def solved(self, trial: Trial) -> bool:
        """Whether a trial's value is proved to be its optimum."""
        return self.solver.closed(trial.value, trial.bound)

    def price(self, trial: Trial, outlines: Routes, variant: Variant | None = None) -> None:
        """Tries routes from another layout at their best rates."""
        if outlines not in (trial.priced, trial.outlines) and not self.solved(trial):
            trial.priced, variant = outlines, variant or self.layouts.variant(trial.layout)
            if variant.problem is None:
                trial.bound = -math.inf
            else:
                self._record(trial, variant, allocate(variant.problem, variant.routes(outlines)))

    def search(self, trial: Trial, origin: Routes, method: str, seconds: float, to_beat: float) -> None:
        """Re-routes, from the better of its own routes and those of `origin`."""
        variant = self.layouts.variant(trial.layout)
        self.price(trial, origin, variant)
        if variant.problem is None or self.solver.closed(max(to_beat, trial.value), trial.bound):
            return
        # A trial that trails need not be solved: it is enough to prove that it cannot catch up.
        had, start = trial.value, variant.routes(trial.outlines)
        found = self.solver.solve(variant.problem, method, seconds, start, to_beat - had)
        self._record(trial, variant, found)
        trial.rerouted = True
        if method == "search" and found.status is not Status.TIME_LIMIT:
            trial.spent = trial.value <= had
        stop_if_interrupted(found)

    def _record(self, trial: Trial, variant: Variant, found: Solution) -> None:
        trial.learn(variant, found)
        # On a tie, fewer repeaters win, and so does the best trial's later search, which tells of the proof.
        wins_ties = len(trial.layout) < len(self.best.layout) or (
            trial is self.best and found.method == "search"
        )
        slack = rounding_error(found) * (-1 if wins_ties else 0 if trial is self.best else 1)
        if found.log_utility > self.best.value + slack:
            self.best, self.solution = trial, found


class Contest:
    """Finds the best of some trials that lie close to another, their origin."""

    def __init__(
        self, trials: Trials, origin: Trial, rivals: Sequence[Trial], title: str, *, must_gain: bool = True
    ) -> None:
        """`rivals` come with the most promising first. With `must_gain` they must beat the origin too."""
        self._trials, self._origin, self._rivals, self._title = trials, origin, rivals, title
        self._defenders = [origin] if must_gain else []
        self._leading = max(trial.value for trial in (*rivals, *self._defenders))

    def run(self, budget: Budget, *, prove: bool) -> None:
        """Prices the origin's routes, then re-routes by local search, then proves what time allows."""
        for trial, _ in budget.share(1 / 4).turns(self._rivals):
            self._visit(trial)
        fresh = [trial for trial in self._queue() if not trial.rerouted]
        for trial, seconds in budget.share(1 / 2 if prove else 0.95).turns(fresh):
            self._visit(trial, "local-search", seconds)
        proving = budget.share(0.95)
        while prove and proving.left_s and (queue := self._queue()):
            for trial, seconds in proving.turns(queue):
                self._visit(trial, "search", seconds)
        # The origin may have improved on the way, and the favourites should all have the benefit.
        for trial, _ in budget.turns(self._queue()[:SHORTLIST]):
            if trial.outlines:
                self._visit(trial)

    def _queue(self) -> list[Trial]:
        closed, leading = self._trials.solver.closed, self._leading
        unsettled = (trial for trial in self._rivals if not (trial.spent or closed(leading, trial.bound)))
        return sorted(unsettled, key=lambda trial: -trial.value)

    def _visit(self, trial: Trial, method: str | None = None, seconds: float = 0.0) -> None:
        trials, origin, closed = self._trials, self._origin, self._trials.solver.closed
        if closed(self._leading, trial.bound):
            return
        trials.solver.tell(f"{self._title}: best gain {trials.best.value - trials.of(()).value:.3f} nats")
        if method is None:
            trials.price(trial, origin.outlines)
        else:
            trials.search(trial, origin.outlines, method, seconds, self._leading)
            if trial.outlines:  # lest a luckier search pass for a gain of the repeaters
                trials.price(origin, trial.outlines)
        self._leading = max(self._leading, *(each.value for each in (trial, *self._defenders)))
