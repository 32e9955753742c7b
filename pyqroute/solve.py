"""Picks a method and an engine, and checks every answer before it is returned."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from importlib import import_module
from time import perf_counter
from typing import Any

from pyqroute.model.answer import Answer, Bound, Progress, Settings
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import EngineError, InputError
from pyqroute.model.evaluation import evaluate
from pyqroute.model.measures import fidelity
from pyqroute.model.problem import Problem, require_problem
from pyqroute.model.settings import checked_bound, checked_method, checked_settings
from pyqroute.model.solution import Solution, Status

# Engines load on first use: numba, HiGHS and SCIP each take a while to import.
_METHODS = {
    "search": "search.methods:search",
    "local-search": "search.methods:local_search",
    "shortest-path": "search.methods:shortest_path",
    "micp": "programs.methods:micp",
    "rounding": "programs.methods:rounding",
    "min-congestion": "programs.methods:min_congestion",
}
_BOUNDS = {
    "crowding": "search.bounds:crowding",
    "solo": "search.bounds:solo",
    "relaxation": "programs.bounds:relaxation",
    "min-congestion": "programs.bounds:min_congestion",
    "min-congestion-relaxed": "programs.bounds:min_congestion_relaxed",
}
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
        threads: The most threads to keep busy; by default the usable cores. The search uses up to two.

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
    run = _load(_METHODS[method])
    began = perf_counter()
    if not progress:
        answer = run(problem, settings)
    elif callable(progress):
        answer = run(problem, settings._replace(on_progress=progress))
    else:
        with _load("report.progress:live_progress")(method, settings.time_limit_s) as show:
            answer = run(problem, settings._replace(on_progress=show))
    return _checked(problem, answer, method, settings, began)


def allocate(problem: Problem, routes: Iterable[Sequence[NodeId]]) -> Solution:
    """The best rates for given routes, one per demand (quantum network utility maximisation)."""
    require_problem(problem)
    paths = problem.paths(routes)
    allocator = _load("search.allocator:Allocator")
    began = perf_counter()
    return _checked(problem, Answer(allocator(problem).allocate(paths)), "allocate", Settings(), began)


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
    bound: Bound = _load(_BOUNDS[checked_bound(method, settings.engine)])(problem, settings)
    if not bound.value > -math.inf:
        raise EngineError(f"The {bound.method} bound came out as {bound.value}, which cannot be right.")
    return bound


@cache
def _load(address: str) -> Any:
    module, name = address.split(":")
    return getattr(import_module(f"pyqroute.{module}"), name)


def _checked(problem: Problem, answer: Answer, method: str, settings: Settings, began: float) -> Solution:
    """The solution that `answer` stands for, with its value recomputed and its status earned."""
    paths, log_rates, floor_prices, claimed = answer.allocation
    for index, path in enumerate(paths):
        if fault := problem.path_fault(index, path):
            raise _rejected(method, f"the route of demand {index + 1} {fault.partition(';')[0]}")
    evaluation = evaluate(problem, paths, log_rates)
    value = evaluation.log_utility
    size = 0.0
    for demand, z, term in zip(problem.demands, evaluation.log_werners, evaluation.terms, strict=True):
        size += demand.weight * (1 + abs(term))
        if demand.min_fidelity is not None and fidelity(z) < demand.min_fidelity:
            raise _rejected(method, f"demand {demand.label} misses its fidelity floor")
    rounding = 1e-9 * size
    if not (math.isfinite(value) and abs(value - claimed) <= rounding):
        raise _rejected(method, f"it claims a log utility of {claimed!r}, but its rates give {value!r}")
    if not answer.upper_bound >= value - rounding:
        raise _rejected(method, f"its bound {answer.upper_bound!r} lies below its own value {value!r}")

    bound = max(answer.upper_bound, value)
    if bound - value <= settings.gap:
        status = Status.OPTIMAL
    else:
        status = Status.TIME_LIMIT if answer.timed_out or answer.interrupted else Status.FEASIBLE
    baseline = answer.shortest_path_log_utility
    if baseline is None:
        baseline = _load("search.allocator:Allocator")(problem).shortest_paths().log_utility
    nodes, seconds = problem.network.nodes, perf_counter() - began
    return Solution(
        problem=problem,
        routes=tuple([tuple([nodes[position].id for position in path]) for path in paths]),
        log_rates=tuple(log_rates),
        floor_prices=tuple(floor_prices),
        log_utility=value,
        upper_bound=bound,
        status=status,
        method=method,
        engine=settings.engine,
        seconds=seconds,
        seed=settings.seed,
        target_gap=settings.gap,
        interrupted=answer.interrupted,
        shortest_path_log_utility=baseline,
        model_value=answer.model_value,
        samples=None if answer.samples is None else tuple(answer.samples),
        trace=(*answer.trace, Progress(seconds, value, bound)),
        details=answer.details,
    )


def _rejected(method: str, reason: str) -> EngineError:
    return EngineError(f"The answer of {method!r} was rejected: {reason}. Please report this as a bug.")
