"""A study's course: solve, place repeaters, then try failures. Each stage keeps its findings on Ctrl-C."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from time import perf_counter

from pyqroute.model.errors import InfeasibleError, InputError
from pyqroute.model.plan import Plan
from pyqroute.model.shortfall import percent
from pyqroute.model.solution import Solution
from pyqroute.study.plan.cheapest import Cheapest
from pyqroute.study.plan.effort import Budget, Solver
from pyqroute.study.plan.failures import FailureSearch, Findings
from pyqroute.study.plan.layouts import Allowance, Layouts
from pyqroute.study.plan.outages import Wanted
from pyqroute.study.plan.placement import Placement
from pyqroute.study.plan.score import NO_PLAN, UNTRIED
from pyqroute.study.plan.spans import SpanVariant
from pyqroute.study.plan.stages import best_by_count, pass_routes_back, served_by, stages_of, step_between
from pyqroute.study.plan.trials import Trials

_WORKING_SHARE = 0.97  # of the time limit; the rest is for gathering the findings


class Study:
    """One run of `plan`."""

    def __init__(self, layouts: Layouts, allowance: Allowance, wanted: Wanted, solver: Solver) -> None:
        self._trials, self._wanted, self._solver = Trials(layouts, allowance, solver), wanted, solver
        self._interrupted = False

    def run(self, asked: Plan, *, least_cost: bool, priced: bool) -> Solution:
        """The final solution. Its plan is `asked`, with the findings filled in."""
        trials, began = self._trials, perf_counter()
        budget = Budget.of(_WORKING_SHARE * self._solver.settings.time_limit_s)
        placing = bool(trials.layouts.free((), trials.allowance))
        self._attempt(self._solve_as_it_is, budget.share(1 / 4) if placing or self._wanted else budget)
        if trials.best.value == UNTRIED:
            raise KeyboardInterrupt
        for_repeaters, cheapest = budget.share(1 / 2) if self._wanted else budget, Cheapest(trials)
        if least_cost:
            self._attempt(cheapest.run, for_repeaters.share(0.75))
            cheapest.finish()
        placement = Placement(trials)
        if not (cheapest.proved and trials.solution is None):
            self._attempt(placement.run, for_repeaters.share(0.9))
        if trials.solution is None:
            if trials.best.shortfall and not (placing or self._interrupted):
                raise trials.best.shortfall
            raise self._no_plan(cheapest.proved or placement.proved)
        self._attempt(partial(stages_of, trials), for_repeaters.share(0.7))
        self._attempt(placement.polish, for_repeaters)
        self._attempt(lambda time: trials.share_the_rest(time.left_s), for_repeaters)
        stages, complete = stages_of(trials, Budget.of(0)), placement.complete
        bound = min(trials.best.bound, placement.bound)
        solution = self._solver.bounded(
            trials.solution, bound.value if bound.tier == trials.best.value.tier else math.inf
        )
        failures = Findings()
        if self._wanted and not self._interrupted:
            variant = trials.layouts.variant(trials.best.layout)
            search = FailureSearch(solution, self._carried(variant), self._solver)
            self._attempt(search.run, budget)
            failures, solution = search.result(), search.before
            stages[-1].learn(variant, solution)
            pass_routes_back(trials, stages)
        # The two may differ by a rounding error.
        stages[-1].value = reached = stages[-1].value._replace(value=solution.objective_value)
        bound = max(placement.bound, reached)
        findings = replace(
            asked,
            base_log_utility=stages[0].value.log_utility,
            base_served=served_by(trials, stages[0]),
            repeaters=tuple(step_between(trials, placement, *pair, priced) for pair in pairwise(stages)),
            failures=failures.links,
            node_failures=failures.nodes,
            group_failures=failures.groups,
            complete=complete and failures.complete and not self._interrupted,
            upper_bound=bound.value if bound.tier == reached.tier else math.inf,
            proved=trials.closed(reached, bound),
            least_cost_proved=cheapest.proved if least_cost else None,
            best_by_count=best_by_count(trials) if placing else (),
        )
        return replace(solution, plan=findings, interrupted=self._interrupted, seconds=perf_counter() - began)

    def _attempt(self, stage: Callable[[Budget], object], budget: Budget) -> None:
        """Runs a stage, unless Ctrl-C has ended an earlier one."""
        try:
            if not self._interrupted:
                stage(budget)
        except KeyboardInterrupt:
            self._interrupted = True

    def _solve_as_it_is(self, budget: Budget) -> None:
        self._solver.tell("Solving the network as it is")
        self._trials.search(self._trials.best, None, "search", budget.left_s, UNTRIED)

    def _carried(self, variant: object) -> Wanted:
        """The failures asked for, with each group's links as they read once repeaters have cut them."""
        if not isinstance(variant, SpanVariant):
            return self._wanted
        groups = {name: list(map(variant.carried, links)) for name, links in self._wanted.groups.items()}
        return self._wanted._replace(groups=groups)

    def _no_plan(self, proved: bool) -> BaseException:
        """Why there is nothing to return."""
        if self._interrupted:
            return KeyboardInterrupt()
        trials, best = self._trials, self._trials.best
        goal = "serves any demand" if best.value == NO_PLAN else "meets every min_utility"
        verdict = (
            f"No plan within the limits {goal}"
            if proved
            else f"No plan that {goal} was found in the time, but one may exist"
        )
        remedy = (
            "Allow more repeaters or sites, or ask for less"
            if proved
            else "Allow more time, or more repeaters"
        )
        if best.value == NO_PLAN:
            return InputError(f"{verdict}. {remedy}.")
        variant, short = trials.layouts.variant(best.layout), best.shortfall
        nearest = f"With {len(best.layout)} new repeater{'s' * (len(best.layout) != 1)}, the nearest found"
        if short is None:
            unserved = {
                n: variant.brief.demands[n] for n in sorted(trials.required.difference(variant.served))
            }
            names = ", ".join(f"demand {n + 1} ({demand.label})" for n, demand in unserved.items())
            message = f"{verdict}. {nearest} cannot serve {names}. {remedy}."
            return InfeasibleError(message, 0.0, proved, tuple(unserved.values()))
        message = f"{verdict}. {nearest} gives each demand {percent(short.share)} of it. {remedy}."
        return InfeasibleError(message, short.share, proved, short.demands, short.links)
