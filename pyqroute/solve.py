"""Picks a method and an engine, and checks every answer before it is returned.

`engines` and the audit are imported only once the arguments are checked, since numba and numpy load slowly.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from time import perf_counter

from pyqroute.model.answer import Answer, Bound, Progress, Settings
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import EngineError, InputError
from pyqroute.model.problem import Problem, require_problem
from pyqroute.model.settings import checked_bound, checked_method, checked_settings
from pyqroute.model.solution import Solution

_TAKE_A_START = ("search", "local-search")


def solve(
    problem: Problem,
    method: str | None = None,
    *,
    engine: str = "embedded",
    time_limit_s: float | None = 60,
    gap: float = 1e-4,
    seed: int = 0,
    samples: int = 100,
    estimator: str = "envelope",
    start: Iterable[Sequence[NodeId]] | None = None,
    progress: bool | Callable[[Progress], None] = False,
    julia_solver: str = "pajarito",
    threads: int | None = None,
) -> Solution:
    """Picks each demand's route, rate and fidelity so that the log utility is greatest.

    At the time limit, and on Ctrl-C, it returns the best routing so far with a valid bound.

    Args:
        method: "search" (the embedded default), "local-search", "micp" (the Julia default),
            "rounding", "min-congestion" or "shortest-path".
        engine: "embedded" or "julia".
        time_limit_s: None for no limit. The first call's compilation does not count.
        gap: How close, in nats, the bound must come to the value for the status "optimal".
        seed: One seed gives one answer, unless the time limit cuts in.
        samples: How many routings the two randomised heuristics draw.
        estimator: For "micp": "envelope" or "underestimator".
        start: A route for each demand, for "search" or "local-search" to begin from.
        progress: True shows the value, bound and gap on standard error; a function is called with them.
        julia_solver: "pajarito" or "pavito".
        threads: The most threads to keep busy; by default the usable cores.

    Raises:
        InputError: If an argument is unusable, or the method is not valid for this problem.
        EngineError: If the engine cannot start, fails, or gives an answer that does not check.
    """
    require_problem(problem)
    settings = checked_settings(
        engine=engine,
        time_limit_s=time_limit_s,
        gap=gap,
        seed=seed,
        samples=samples,
        estimator=estimator,
        julia_solver=julia_solver,
        threads=threads,
    )
    method = checked_method(method, settings.engine)
    if start is not None:
        if method not in _TAKE_A_START:
            raise InputError(f"The method {method!r} takes no start; use search or local-search, or drop it.")
        settings = settings._replace(start=problem.paths(start))
    from pyqroute import engines
    from pyqroute.audit.verdict import verified_solution

    engines.load_first_stage()
    run = engines.method_named(method)
    began = perf_counter()
    if not progress:
        answer = run(problem, settings)
    elif callable(progress):
        answer = run(problem, settings._replace(on_progress=progress))
    else:
        from pyqroute.report.progress import live_progress

        with live_progress(method, settings.time_limit_s) as show:
            answer = run(problem, settings._replace(on_progress=show))
    if answer.shortest_path_log_utility is None:
        answer.shortest_path_log_utility = engines.Allocator(problem).shortest_paths().log_utility
    return verified_solution(problem, answer, method, settings, began)


def allocate(problem: Problem, routes: Iterable[Sequence[NodeId]]) -> Solution:
    """The best rates for given routes, one per demand (quantum network utility maximisation)."""
    require_problem(problem)
    paths = problem.paths(routes)
    from pyqroute import engines
    from pyqroute.audit.verdict import verified_solution

    engines.load_first_stage()
    began, allocator = perf_counter(), engines.Allocator(problem)
    baseline = allocator.shortest_paths().log_utility
    answer = Answer(allocator.allocate(paths), shortest_path_log_utility=baseline)
    return verified_solution(problem, answer, "allocate", Settings(), began)


def upper_bound(
    problem: Problem,
    method: str = "crowding",
    *,
    engine: str = "embedded",
    time_limit_s: float | None = 60,
    julia_solver: str = "pajarito",
    threads: int | None = None,
) -> Bound:
    """A proved upper bound on the log utility of every routing.

    Args:
        method: "crowding", "solo", "relaxation", "min-congestion" or "min-congestion-relaxed".
            The other arguments, and the errors, are those of `solve`.
    """
    require_problem(problem)
    settings = checked_settings(
        engine=engine, time_limit_s=time_limit_s, julia_solver=julia_solver, threads=threads
    )
    method = checked_bound(method, settings.engine)
    from pyqroute import engines

    engines.load_first_stage()
    bound = engines.bound_named(method)(problem, settings)
    if not bound.value > -math.inf:
        raise EngineError(f"The {bound.method} bound came out as {bound.value}, which cannot be right.")
    return bound
