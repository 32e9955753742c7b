"""Every method and bound on one problem, side by side."""

import math
from collections.abc import Callable, Iterable, Mapping
from time import perf_counter
from typing import Any, NamedTuple

import pandas as pd

from pyqroute.interrupts import was_interrupted
from pyqroute.model.answer import Detail, Settings
from pyqroute.model.checks import one_of
from pyqroute.model.errors import EngineError, InfeasibleError, InputError
from pyqroute.model.own_methods import OwnMethod, load_method, names_own_method
from pyqroute.model.problem import Problem, require_problem
from pyqroute.model.settings import BOUNDS, METHODS, checked_settings
from pyqroute.model.solution import Solution
from pyqroute.report.status_line import status_line
from pyqroute.solve import solve, upper_bound
from pyqroute.study.own_methods import guarded, label_of, numbered
from pyqroute.study.shortfalls import shortfall_status


class _Row(NamedTuple):
    kind: str
    method: str
    engine: str
    status: str = "not run"
    log_utility: float = math.nan
    mean_log_utility: float = math.nan
    upper_bound: float = math.nan
    from_best: float = math.nan
    seconds: float = math.nan
    reason: str = ""
    objective_value: float = math.nan


def compare(
    problem: Problem,
    methods: Iterable[str | OwnMethod] | None = None,
    bounds: Iterable[str] | None = None,
    *,
    engine: str = "embedded",
    time_limit_s: float | None = 60,
    gap: float = 1e-4,
    seed: int = 0,
    samples: int = 100,
    estimator: str = "envelope",
    julia_solver: str = "pajarito",
    threads: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Runs methods and bounds, by default all, and gives a row for each. The options are those of `solve`.

    One that refuses the problem or fails has the status "refused" or "failed", and its `reason`. One that
    misses a `min_utility` has "infeasible" where that is proved, and else "none-found". After
    Ctrl-C the remaining rows are "not run", and `attrs["interrupted"]` is true.

    Args:
        methods: Names, and your own as functions or as "module:function".
        engine: Runs whatever it has. The rest is embedded, and the column `engine` says which is which.
        time_limit_s: For each row.

    Returns:
        The columns `kind` ("method" or "bound"), `method`, `engine`, `status`, `log_utility`,
        `mean_log_utility` (over a heuristic's samples), `upper_bound`, `from_best` (a method's value, or a
        bound, less the best value in the table), `seconds`, `reason` and `objective_value`. Under max-min,
        the mean, the bounds and `from_best` refer to that last one.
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
    runnable = _methods(_listed(methods, METHODS))
    known_bounds = dict.fromkeys(one_of(name, BOUNDS, "bound") for name in _listed(bounds, BOUNDS))
    rows = [
        _Row(kind, name, settings.engine if settings.engine in offered.get(name, ()) else "embedded")
        for kind, names, offered in (("method", runnable, METHODS), ("bound", known_bounds, BOUNDS))
        for name in names
    ]
    if not rows:
        raise InputError("There is nothing to compare; name at least one method or bound.")
    if any(row.engine == "julia" for row in rows):
        from pyqroute.programs.backend import backend_of

        backend_of("julia").start(settings.julia_solver)  # a missing engine is one error, not one a row
    with status_line(shown=progress) as tell:
        interrupted = _fill(rows, runnable, problem, settings, tell)
    table = pd.DataFrame(rows)
    figures = table["objective_value"].where(table["kind"] == "method", table["upper_bound"])
    table["from_best"] = figures - table["objective_value"].max()
    table.attrs["interrupted"] = interrupted
    return table


def _listed(given: object, default: Iterable[str]) -> list[Any]:
    if given is None:
        return list(default)
    return [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)


def _methods(given: list[Any]) -> dict[str, str | OwnMethod]:
    """What `solve` is to be given, by the name of its row."""
    checked = [
        method if callable(method) or names_own_method(method) else one_of(method, METHODS, "method")
        for method in given
    ]
    distinct = [method for index, method in enumerate(checked) if method not in checked[:index]]
    functions = (load_method(method) if names_own_method(method) else method for method in distinct)
    runnable = [guarded(method) if callable(method) else method for method in functions]
    return dict(zip(numbered([label_of(method) for method in distinct]), runnable, strict=True))


def _fill(
    rows: list[_Row],
    methods: Mapping[str, str | OwnMethod],
    problem: Problem,
    settings: Settings,
    tell: Callable[[str], None],
) -> bool:
    """Runs the rows in turn, and says whether Ctrl-C ended that."""
    for index, row in enumerate(rows):
        status, began = f"{row.kind} {row.method} ({index + 1} of {len(rows)})", perf_counter()
        try:
            tell(status)
            if row.kind == "method":
                rows[index], interrupted = _method(
                    row, methods[row.method], problem, settings, lambda _, text=status: tell(text)
                )
            else:
                rows[index], interrupted = _bound(row, problem, settings)
        except (InputError, EngineError, MemoryError) as error:
            rows[index] = _ended_by(error, row._replace(seconds=perf_counter() - began))
            interrupted = was_interrupted()
        except KeyboardInterrupt:
            return True
        if interrupted:
            return True
    return False


def _ended_by(error: Exception, row: _Row) -> _Row:
    if isinstance(error, InfeasibleError):
        return row._replace(status=shortfall_status(error), reason=str(error))
    if isinstance(error, MemoryError):
        return row._replace(status="failed", reason="Out of memory.")
    return row._replace(status="refused" if isinstance(error, InputError) else "failed", reason=str(error))


def _method(
    row: _Row, method: str | OwnMethod, problem: Problem, settings: Settings, tick: Callable[..., None]
) -> tuple[_Row, bool]:
    solution = solve(
        problem,
        method,
        engine=row.engine,
        time_limit_s=settings.time_limit_s,
        gap=settings.gap,
        seed=settings.seed,
        samples=settings.samples,
        estimator=settings.estimator,
        julia_solver=settings.julia_solver,
        threads=settings.threads,
        progress=tick,
    )
    samples = solution.samples
    filled = row._replace(
        status=str(solution.status),
        log_utility=solution.log_utility,
        mean_log_utility=math.fsum(samples) / len(samples) if samples else math.nan,
        upper_bound=solution.upper_bound,
        seconds=solution.seconds,
        reason=_remark(solution),
        objective_value=solution.objective_value,
    )
    return _with_failure(filled, solution.details), solution.interrupted


def _remark(solution: Solution) -> str:
    if "fallback" in solution.details:
        return "It found nothing better; these are the shortest paths."
    if unservable := solution.details.get("unservable_samples"):
        return (
            f"{unservable:,} of {len(solution.samples or ()):,} samples drew a route too noisy to serve its "
            "demand, which took its quietest route instead."
        )
    if missed := solution.details.get("infeasible_samples"):
        return f"{missed:,} of its samples missed a min_utility, and do not count."
    return ""


def _bound(row: _Row, problem: Problem, settings: Settings) -> tuple[_Row, bool]:
    bound = upper_bound(
        problem,
        row.method,
        engine=row.engine,
        time_limit_s=settings.time_limit_s,
        julia_solver=settings.julia_solver,
        threads=settings.threads,
    )
    status = "time-limit" if bound.timed_out or bound.interrupted else "proved"
    filled = row._replace(status=status, upper_bound=bound.value, seconds=bound.seconds)
    return _with_failure(filled, bound.details), bound.interrupted


def _with_failure(row: _Row, details: Mapping[str, Detail]) -> _Row:
    """An engine that died midway keeps the figures that it had reached."""
    return row._replace(status="failed", reason=str(details["failure"])) if "failure" in details else row
