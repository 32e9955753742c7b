"""What is known of each layout that was tried, and the best of them."""

import math
from contextlib import suppress
from dataclasses import dataclass

from pyqroute.model.errors import InfeasibleError
from pyqroute.model.solution import Solution, Status
from pyqroute.solve import allocate
from pyqroute.study.plan.chains import Routes
from pyqroute.study.plan.effort import Budget, Solver, rounding_error, stop_if_interrupted
from pyqroute.study.plan.layouts import Allowance, Layout, Layouts, Variant
from pyqroute.study.plan.score import FALLS_SHORT, NO_PLAN, UNBOUNDED, UNTRIED, Score

ANY_GAP = 1e6
"""A gap that ends a search as soon as it has a routing and a bound."""


@dataclass(eq=False)
class Trial:
    """The optimum of one network lies between `value` and `bound`.

    Attributes:
        outlines: The routes that reach `value`, as `Variant.outlines` gives them.
        priced: The routes from elsewhere that were last tried.
        rerouted: Whether it has had a search of any kind.
        spent: Whether searching again would change nothing.
        shortfall: Why the best routes so far fail a `min_utility`, if they do.
    """

    layout: Layout
    value: Score = UNTRIED
    bound: Score = UNBOUNDED
    outlines: Routes = ()
    priced: Routes | None = None
    rerouted: bool = False
    spent: bool = False
    shortfall: InfeasibleError | None = None

    def learn(self, variant: Variant, found: Solution) -> None:
        """Takes in a solution of its network."""
        tier = len(variant.served)
        self.bound = min(self.bound, Score(tier, found.upper_bound))
        if (value := Score(tier, found.objective_value)) > self.value:
            self.outlines, self.value, self.shortfall = variant.outlines(found.routes), value, None


class Trials:
    """Each layout's trial. The work can be stopped at any point.

    Attributes:
        required: The positions of the demands whose `min_utility` every plan must meet.
        best: The trial of greatest value within the allowance, and of equals the one with fewest repeaters.
        solution: What reaches that value, if it is that of a plan.
        known: Every trial that was asked for.
        any_will_do: Whether the work is over with the first plan that meets every `min_utility`.
    """

    def __init__(self, layouts: Layouts, allowance: Allowance, solver: Solver) -> None:
        self.layouts, self.allowance, self.solver = layouts, allowance, solver
        self.required = layouts.brief.required
        self.best = Trial(())
        self.solution: Solution | None = None
        self.known = {self.best.layout: self.best}
        self.any_will_do = False

    @property
    def to_beat(self) -> Score:
        """The best plan's value. A layout that fails a `min_utility` is no plan."""
        return max(self.best.value, NO_PLAN)

    @property
    def done(self) -> bool:
        return self.any_will_do and self.solution is not None

    def of(self, layout: Layout) -> Trial:
        """The trial of a layout, which is new if there was none."""
        if layout not in self.known:
            self.known[layout] = Trial(layout)
        return self.known[layout]

    def closed(self, value: Score, bound: Score) -> bool:
        """Whether `bound` proves `value` to within the gap."""
        return value.closes(bound, self.solver.settings.gap)

    def beats(self, bound: Score) -> bool:
        """Whether nothing under this bound can improve on the best plan."""
        return self.closed(self.to_beat, bound)

    def solved(self, trial: Trial) -> bool:
        """Whether a trial's value is proved to be its optimum, or it is proved to be no plan."""
        return trial.value > UNTRIED and self.closed(max(trial.value, NO_PLAN), trial.bound)

    def standing(self, bound: Score | None = None) -> str:
        """Where the best plan stands, for a line of progress."""
        best, base, given = self.best.value, self.of(()).value, len(self.layouts.brief.demands)
        if best.tier < 0:
            return "no plan yet meets every min_utility"
        if best.tier < given and (best.tier != (bound or base).tier or not best.tier):
            return f"the best serves {best.tier} of {given} demands"
        if bound is not None and bound.tier == best.tier:
            return f"the best is within {bound.value - best.value:.3f} nats"
        if base.tier == best.tier:
            return f"best gain {best.value - base.value:.3f} nats"
        return f"best value {best.value:.3f} nats"

    def allow(self, allowance: Allowance) -> None:
        """Changes the allowance, and with it the best trial."""
        fitting = (trial for trial in self.known.values() if allowance.fits(trial.layout))
        best, solution = max(fitting, key=lambda trial: (trial.value, -len(trial.layout))), None
        if best is self.best:
            solution = self.solution
        elif best.value > NO_PLAN:
            variant = self.layouts.variant(best.layout)
            assert variant.problem is not None
            solution = allocate(variant.problem, variant.routes(best.outlines))
        self.allowance, self.best, self.solution = allowance, best, solution

    def price(self, trial: Trial, outlines: Routes) -> None:
        """Tries routes from another layout at their best rates."""
        if trial.value > UNTRIED and (outlines in (trial.priced, trial.outlines) or self.solved(trial)):
            return
        if variant := self._worth_routing(trial):
            assert variant.problem is not None
            routes = variant.routes(outlines)
            try:
                self._record(trial, variant, allocate(variant.problem, routes))
            except InfeasibleError as error:
                self._fall_short(trial, error, variant.outlines(routes))
            trial.priced = outlines

    def search(
        self, trial: Trial, origin: Routes | None, method: str, seconds: float, to_beat: Score
    ) -> None:
        """Re-routes, from the better of its own routes and those of `origin`."""
        if origin is not None:
            self.price(trial, origin)
        variant = self._worth_routing(trial)
        if variant is None or self.done or self.closed(max(to_beat, trial.value), trial.bound):
            return
        assert variant.problem is not None
        had, start = trial.value, variant.routes(trial.outlines) if trial.outlines else None
        # A trial that trails need not be solved: it is enough to prove that it cannot catch up.
        gap = (
            ANY_GAP
            if self.any_will_do
            else to_beat.value - had.value
            if to_beat.tier == had.tier > 0
            else 0.0
        )
        bound, half_time = trial.bound, Budget.of(seconds / 2)
        try:
            found = self.solver.solve(variant.problem, method, seconds, start, gap)
        except InfeasibleError as error:
            if error.proved:
                trial.bound = FALLS_SHORT
            self._fall_short(trial, error, trial.outlines)
            trial.rerouted, trial.spent = True, error.proved or (method == "search" and half_time.left_s > 0)
            return
        self._record(trial, variant, found)
        trial.rerouted = True
        if method == "search" and found.status is not Status.TIME_LIMIT:
            # Reaching a wider gap says nothing of a search to the study's own, unless it changed nothing.
            wider = found.status is Status.OPTIMAL and gap > self.solver.settings.gap
            trial.spent = trial.value <= had and not (wider and trial.bound < bound)
        stop_if_interrupted(found)

    def share_the_rest(self, seconds: float) -> None:
        """Under max-min, a proof for the worst served leaves the others' routes to a search of their own."""
        solution, gap = self.solution, self.solver.settings.gap
        if (
            solution
            and solution.problem.objective == "max-min"
            and (solution.method != "search" or solution.target_gap > gap)
        ):
            with suppress(InfeasibleError):
                found = self.solver.solve(solution.problem, "search", seconds, solution.routes)
                self._record(self.best, self.layouts.variant(self.best.layout), found)
                stop_if_interrupted(found)

    def _worth_routing(self, trial: Trial) -> Variant | None:
        """The trial's variant, unless who can be served there already settles it."""
        variant = self.layouts.variant(trial.layout)
        missing = len(self.required.difference(variant.served))
        if variant.problem is not None and not missing:
            trial.bound = min(trial.bound, Score(len(variant.served), math.inf))
            return variant
        trial.value = trial.bound = Score(-1 - missing, len(variant.served)) if missing else NO_PLAN
        trial.spent = trial.rerouted = True
        self._rank_without_plan(trial)
        return None

    def _fall_short(self, trial: Trial, error: InfeasibleError, outlines: Routes) -> None:
        value = Score(-1, math.log(max(error.share, 1e-300)))
        if value >= trial.value:
            trial.value, trial.outlines, trial.shortfall = value, outlines, error.with_traceback(None)
            self._rank_without_plan(trial)

    def _rank_without_plan(self, trial: Trial) -> None:
        if trial.value > self.best.value.plus(1e-9) and self.allowance.fits(trial.layout):
            self.best = trial

    def _record(self, trial: Trial, variant: Variant, found: Solution) -> None:
        trial.learn(variant, found)
        # On a tie, fewer repeaters win, and so does the best trial's later search, which tells of the proof.
        wins_ties = len(trial.layout) < len(self.best.layout) or (
            trial is self.best and (found.method == "search" or self.solution is None)
        )
        slack = rounding_error(found) * (-1 if wins_ties else 0 if trial is self.best else 1)
        value = Score(len(variant.served), found.objective_value)
        held = self.best.value
        if trial is self.best and self.solution is not None:
            held = Score(value.tier, self.solution.objective_value)
        if value > held.plus(slack) and self.allowance.fits(trial.layout):
            self.best, self.solution = trial, found
