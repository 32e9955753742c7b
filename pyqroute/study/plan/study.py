"""A planning study from start to end: solve, place repeaters, then cut links."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from itertools import pairwise
from time import perf_counter

from pyqroute.model.checks import whole
from pyqroute.model.errors import InputError
from pyqroute.model.plan import LinkFailure, Plan, Site
from pyqroute.model.problem import Problem, require_problem
from pyqroute.model.repeaters import MAX_NODES
from pyqroute.model.settings import checked_settings
from pyqroute.model.solution import Solution
from pyqroute.report.status_line import status_line
from pyqroute.search.warmup import ensure_compiled
from pyqroute.study.plan.candidates import Sites, candidates_of, checked_sites
from pyqroute.study.plan.effort import Budget, Solver
from pyqroute.study.plan.failures import FailureSearch
from pyqroute.study.plan.layouts import Layouts
from pyqroute.study.plan.placement import Placement
from pyqroute.study.plan.trials import Trials


def plan(
    problem: Problem,
    repeaters: int | None = None,
    *,
    sites: Sites | None = None,
    failures: bool = False,
    time_limit_s: float | None = 60,
    gap: float = 1e-4,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | Callable[[str], None] = False,
) -> Solution:
    """Chooses repeaters and routes together under a budget, then tries a cut of every link.

    The result is the solution of the network with the new repeaters, and its `plan` holds the
    findings, each marked proved or not. On Ctrl-C it holds what was found so far.

    Args:
        repeaters: The most to place: by default one, or none with `failures` alone. Fewer are placed if more
            would not gain. They get the network's `repeater_hardware`.
        sites: Where they may go; by default on every link. Each is a `Site`, or short for one: two nodes
            for their link, two nodes and the km from the first for one spot, or a node that cannot swap yet.
        failures: Whether to cut each link in turn, after the repeaters are placed.
        time_limit_s: For the whole study; None for no limit. With less time, less is proved.
        gap, seed, threads: As for `solve`.
        progress: True shows where the study stands on standard error; a function is called with that line.

    Raises:
        InputError: If an argument is unusable.
    """
    require_problem(problem)
    count = (
        int(sites is not None or not failures)
        if repeaters is None
        else whole(repeaters, "The number of repeaters")
    )
    if count > max(MAX_NODES - len(problem.network.nodes), 0):
        raise InputError(f"{count:,} repeaters would pass the limit of {MAX_NODES:,} nodes; ask for fewer.")
    settings = checked_settings(time_limit_s=time_limit_s, gap=gap, seed=seed, threads=threads)
    checked = None if sites is None else checked_sites(problem.network, sites)
    with nullcontext(progress) if callable(progress) else status_line(shown=progress) as tell:
        return _study(problem, count, checked, failures, Solver(settings, tell))


def place_repeaters(
    problem: Problem,
    count: int = 1,
    *,
    sites: Sites | None = None,
    time_limit_s: float | None = 60,
    gap: float = 1e-4,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | Callable[[str], None] = False,
) -> Solution:
    """`plan` for repeaters alone. The steps are in the result's `plan.repeaters`."""
    return plan(
        problem,
        count,
        sites=sites,
        time_limit_s=time_limit_s,
        gap=gap,
        seed=seed,
        threads=threads,
        progress=progress,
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


def _study(
    problem: Problem, count: int, sites: tuple[Site, ...] | None, failures: bool, solver: Solver
) -> Solution:
    """Each stage keeps its findings even when Ctrl-C ends it."""
    layouts = Layouts(problem, candidates_of(problem, sites))
    ensure_compiled()
    began, budget = perf_counter(), Budget.of(solver.settings.time_limit_s)
    solver.tell("Solving the network as it is")
    base = solver.solve(problem, "search", budget.left_s / (4 if count or failures else 1))
    trials = Trials(layouts, base, solver)
    placement = Placement(trials, count)
    interrupted = base.interrupted or _interrupts(placement.run, budget.share(1 / 2) if failures else budget)
    stages, solution, complete = placement.stages(Budget.of(0)), placement.solution, placement.complete
    cuts: tuple[LinkFailure, ...] = ()
    if failures and not interrupted:
        search = FailureSearch(solution, solver)
        interrupted = _interrupts(search.run, budget)
        (cuts, every_link), solution = search.result(), search.before
        complete &= every_link
        stages[-1].learn(layouts.variant(stages[-1].layout), solution)
        placement.pass_routes_back(stages)
    stages[-1].value = solution.log_utility  # the two may differ by a rounding error
    findings = Plan(
        base_log_utility=stages[0].value,
        repeaters=tuple(placement.step(*pair) for pair in pairwise(stages)),
        failures=cuts,
        complete=complete and not interrupted,
        budget=count,
        sites=sites,
        upper_bound=placement.bound,
        proved=solver.closed(solution.log_utility, placement.bound),
    )
    return replace(solution, plan=findings, interrupted=interrupted, seconds=perf_counter() - began)


def _interrupts(stage: Callable[[Budget], None], budget: Budget) -> bool:
    """Runs a stage, and says whether Ctrl-C ended it."""
    try:
        stage(budget)
    except KeyboardInterrupt:
        return True
    return False
