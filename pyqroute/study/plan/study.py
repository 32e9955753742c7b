"""A planning study from start to end: solve, place repeaters, then cut links."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from time import perf_counter

from pyqroute.jit.compiled import ensure_compiled
from pyqroute.model.checks import whole
from pyqroute.model.errors import InputError
from pyqroute.model.plan import LinkFailure, Plan, RepeaterStep
from pyqroute.model.problem import Problem, require_problem
from pyqroute.model.repeaters import MAX_NODES
from pyqroute.model.settings import checked_settings
from pyqroute.model.solution import Solution
from pyqroute.report.status_line import status_line
from pyqroute.study.plan.chains import rerouted
from pyqroute.study.plan.effort import Budget, Solver, stop_if_interrupted
from pyqroute.study.plan.failures import FailureSearch
from pyqroute.study.plan.placement import Placement, RepeaterSearch


def plan(
    problem: Problem,
    repeaters: int | None = None,
    *,
    failures: bool = False,
    time_limit_s: float | None = 60,
    gap: float = 1e-4,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | Callable[[str], None] = False,
) -> Solution:
    """Places repeaters one by one where each gains most, then tries a cut of every link.

    The result is the solution of the network with the new repeaters, and its `plan` holds the
    findings, each marked proved or not. On Ctrl-C it holds what was found so far.

    Args:
        repeaters: The most to place: by default one, or none with `failures`. Placing ends early
            once no single repeater is found to gain.
        failures: Whether to cut each link in turn, after the repeaters are placed.
        time_limit_s: For the whole study; None for no limit. With less time, less is proved.
        gap, seed, threads: As for `solve`.
        progress: True shows where the study stands on standard error; a function is called with that line.

    Raises:
        InputError: If an argument is unusable.
    """
    require_problem(problem)
    count = int(not failures) if repeaters is None else whole(repeaters, "The number of repeaters")
    if count > max(MAX_NODES - len(problem.network.nodes), 0):
        raise InputError(f"{count:,} repeaters would pass the limit of {MAX_NODES:,} nodes; ask for fewer.")
    settings = checked_settings(time_limit_s=time_limit_s, gap=gap, seed=seed, threads=threads)
    ensure_compiled()
    with nullcontext(progress) if callable(progress) else status_line(shown=progress) as tell:
        return _Study(Solver(settings, tell)).run(problem, count, failures)


def place_repeaters(
    problem: Problem,
    count: int = 1,
    *,
    time_limit_s: float | None = 60,
    gap: float = 1e-4,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | Callable[[str], None] = False,
) -> Solution:
    """`plan` for repeaters alone. The steps are in the result's `plan.repeaters`."""
    return plan(
        problem, count, time_limit_s=time_limit_s, gap=gap, seed=seed, threads=threads, progress=progress
    )


def link_failures(
    problem: Problem,
    *,
    time_limit_s: float | None = 60,
    gap: float = 1e-4,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | Callable[[str], None] = False,
) -> Solution:
    """`plan` for cuts alone. They are in the result's `plan.failures`, worst first."""
    return plan(
        problem,
        failures=True,
        time_limit_s=time_limit_s,
        gap=gap,
        seed=seed,
        threads=threads,
        progress=progress,
    )


class _Study:
    """The findings so far. Each stage records its own even when Ctrl-C ends it."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._stages: list[Placement] = []  # the first stands for the network as given
        self._failures: tuple[LinkFailure, ...] = ()
        self._complete = True

    def run(self, problem: Problem, count: int, failures: bool) -> Solution:
        began, budget = perf_counter(), Budget.of(self._solver.settings.time_limit_s)
        self._solver.tell("Solving the network as it is")
        base = self._solver.solve(problem, "search", budget.left_s / (4 if count or failures else 1))
        self._stages.append(Placement((), (), base))
        interrupted = False
        try:
            stop_if_interrupted(base)
            self._place(count, budget.share(1 / 2) if failures else budget)
            if failures:
                self._cut(budget)
        except KeyboardInterrupt:
            interrupted = True
        findings = Plan(*self._steps(), self._failures, complete=self._complete and not interrupted)
        return replace(self._latest, plan=findings, interrupted=interrupted, seconds=perf_counter() - began)

    @property
    def _latest(self) -> Solution:
        return self._stages[-1].solution

    def _revise(self, stage: int, solution: Solution) -> None:
        self._stages[stage] = self._stages[stage]._replace(solution=solution)

    def _place(self, count: int, budget: Budget) -> None:
        for placed in range(count):
            if not budget.left_s:
                self._complete = False
                return
            search = RepeaterSearch(self._latest, self._solver, f"Repeater {placed + 1} of {count}")
            try:
                search.run(budget.share(1 / (count - placed)))
                if search.result() is None:  # giving up ends the placing, so it may have the others' time
                    search.run(budget)
            finally:
                self._revise(-1, search.before)
                if placement := search.result():
                    self._stages.append(placement)
            if placement is None:
                self._complete = search.conclusive
                return

    def _cut(self, budget: Budget) -> None:
        search = FailureSearch(self._latest, self._solver)
        try:
            search.run(budget)
        finally:
            self._revise(-1, search.before)
            self._failures, every_link = search.result()
            self._complete &= every_link

    def _steps(self) -> tuple[float, tuple[RepeaterStep, ...]]:
        """The first log utility and the steps, once each stage has tried the next one's routes."""
        steps = []
        for stage in range(len(self._stages) - 1, 0, -1):
            old, new, after, proved = self._stages[stage]
            before = self._solver.improved(self._stages[stage - 1].solution, rerouted(after.routes, new, old))
            self._revise(stage - 1, before)
            gain = after.log_utility - before.log_utility
            steps.append(RepeaterStep(new[0], new[-1], len(new) - 1, after.log_utility, gain, proved))
        return self._stages[0].solution.log_utility, tuple(reversed(steps))
