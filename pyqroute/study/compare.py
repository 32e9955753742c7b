"""Every method and bound on one problem, side by side."""

import math
from collections.abc import Callable, Iterable, Mapping
from time import perf_counter
from typing import NamedTuple

import pandas as pd

from pyqroute.model.answer import Detail, Settings
from pyqroute.model.checks import one_of
from pyqroute.model.errors import EngineError, InputError
from pyqroute.model.problem import Problem, require_problem
from pyqroute.model.settings import BOUNDS, METHODS, checked_settings
from pyqroute.model.solution import Solution
from pyqroute.report.status_line import status_line
from pyqroute.solve import solve, upper_bound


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


def compare(
    problem: Problem,
    methods: Iterable[str] | None = None,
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

    One that refuses the problem or fails has the status "refused" or "failed", and its `reason`. After
    Ctrl-C the remaining rows are "not run", and `attrs["interrupted"]` is true.

    Args:
        engine: Runs whatever it has. The rest is embedded, and the column `engine` says which is which.
        time_limit_s: For each row.

    Returns:
        The columns `kind` ("method" or "bound"), `method`, `engine`, `status`, `log_utility`,
        `mean_log_utility` (over a heuristic's samples), `upper_bound`, `from_best` (a method's value, or a
        bound, less the best value in the table), `seconds` and `reason`.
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
    rows = [*_planned("method", methods, METHODS, settings), *_planned("bound", bounds, BOUNDS, settings)]
    if not rows:
        raise InputError("There is nothing to compare; name at least one method or bound.")
    if any(row.engine == "julia" for row in rows):
        from pyqroute.programs.backend import backend_of

        backend_of("julia").start(settings.julia_solver)  # a missing engine is one error, not one a row
    with status_line(shown=progress) as tell:
        interrupted = _fill(rows, problem, settings, tell)
    table = pd.DataFrame(rows)
    figures = table["log_utility"].where(table["kind"] == "method", table["upper_bound"])
    table["from_best"] = figures - table["log_utility"].max()
    table.attrs["interrupted"] = interrupted
    return table


def _planned(
    kind: str, names: Iterable[str] | None, offered: dict[str, tuple[str, ...]], settings: Settings
) -> list[_Row]:
    if names is None:
        names = offered
    elif isinstance(names, str) or not isinstance(names, Iterable):
        names = [names]
    known = dict.fromkeys(one_of(name, offered, kind) for name in names)
    return [
        _Row(kind, name, settings.engine if settings.engine in offered[name] else "embedded")
        for name in known
    ]


def _fill(rows: list[_Row], problem: Problem, settings: Settings, tell: Callable[[str], None]) -> bool:
    """Runs the rows in turn, and says whether Ctrl-C ended that."""
    for index, row in enumerate(rows):
        status, began = f"{row.kind} {row.method} ({index + 1} of {len(rows)})", perf_counter()
        try:
            tell(status)
            if row.kind == "method":
                rows[index], interrupted = _method(row, problem, settings, lambda _, text=status: tell(text))
            else:
                rows[index], interrupted = _bound(row, problem, settings)
        except (InputError, EngineError) as error:
            ending = "refused" if isinstance(error, InputError) else "failed"
            rows[index] = row._replace(status=ending, reason=str(error), seconds=perf_counter() - began)
        except MemoryError:
            rows[index] = row._replace(
                status="failed", reason="Out of memory.", seconds=perf_counter() - began
            )
        except KeyboardInterrupt:
            return True
        else:
            if interrupted:
                return True
    return False


def _method(row: _Row, problem: Problem, settings: Settings, tick: Callable[..., None]) -> tuple[_Row, bool]:
    solution = solve(
        problem,
        row.method,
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
    )
    return _with_failure(filled, solution.details), solution.interrupted


def _remark(solution: Solution) -> str:
    if "fallback" in solution.details:
        return "It was stopped before it had a routing; these are the shortest paths."
    if unservable := solution.details.get("unservable_samples"):
        return (
            f"{unservable:,} of {len(solution.samples or ()):,} samples drew a route too noisy to serve its "
            "demand, which took its quietest route instead."
        )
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
