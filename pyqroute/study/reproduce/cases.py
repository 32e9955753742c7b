"""The paper's cases, and everything that it computes for one of them."""

import math
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from pyqroute.io.load.networks import load_network
from pyqroute.model.answer import Bound, Settings
from pyqroute.model.errors import EngineError
from pyqroute.model.problem import Problem
from pyqroute.model.solution import Solution, Status
from pyqroute.solve import solve, upper_bound
from pyqroute.study.approximation import approximation_error

DEMAND_COUNTS = {"BREN": (4, 6, 8), "UNIC": (6, 8, 10), "ARNES": (6, 8, 10)}
"""Each case takes this many of the demands that come with its network, from the first on."""

Result = TypeVar("Result", Solution, Bound)


class Findings(NamedTuple):
    """One row of the results. Values are log utilities.

    Attributes:
        optimum: With the true measures, on the routes of the method `optimum_from`.
        optimum_bound: What that method proved the optimum to be at most.
        finished: Whether every method ended before its time limit.
    """

    network: str
    demands: int
    measure: str
    optimum: float
    optimum_bound: float
    optimum_from: str
    relaxation_bound: float
    min_congestion_bound: float
    congestion_lp: float
    rounding_mean: float
    rounding_best: float
    min_congestion_mean: float
    min_congestion_best: float
    samples: int
    optimum_envelope: float
    optimum_underestimator: float
    exact: bool
    approximation_error: float
    relative_error: float
    optimum_seconds: float
    rounding_seconds: float
    min_congestion_seconds: float
    engine: str
    finished: bool


def paper_problems(networks: Iterable[str], measures: Iterable[str]) -> list[Problem]:
    """The cases, by network, then number of demands, then measure."""
    return [
        Problem(network, network.demands[:count], measure)
        for network in map(load_network, networks)
        for count in DEMAND_COUNTS[network.name]
        for measure in measures
    ]


def evaluate_case(problem: Problem, settings: Settings, *, micp: bool) -> Findings:
    """The optimum, both bounds, both heuristics and the approximation error. Ctrl-C and failures pass."""
    engine, limit, solver = settings.engine, settings.time_limit_s, settings.julia_solver
    searched = None if micp else _whole(solve(problem, "search", time_limit_s=limit, seed=settings.seed))
    routes = searched.routes if searched else None
    approximation = approximation_error(
        problem, routes, engine=engine, time_limit_s=limit, julia_solver=solver
    )
    best = searched or approximation.solution
    relaxation, optimistic = bounds = [
        _whole(upper_bound(problem, name, engine=engine, time_limit_s=limit, julia_solver=solver))
        for name in ("relaxation", "min-congestion")
    ]
    rounding, congestion = heuristics = [
        _whole(
            solve(
                problem,
                name,
                engine=engine,
                time_limit_s=limit,
                seed=settings.seed,
                samples=settings.samples,
                julia_solver=solver,
            )
        )
        for name in ("rounding", "min-congestion")
    ]
    cut_short = any(bound.timed_out for bound in bounds) or any(
        solution.status is Status.TIME_LIMIT for solution in (best, *heuristics)
    )
    return Findings(
        network=problem.network.name,
        demands=len(problem.demands),
        measure=str(problem.measure),
        optimum=best.log_utility,
        optimum_bound=best.upper_bound,
        optimum_from=best.method,
        relaxation_bound=relaxation.value,
        min_congestion_bound=optimistic.value,
        congestion_lp=_detail(optimistic, "congestion_lp"),
        rounding_mean=_detail(rounding, "mean_log_utility"),
        rounding_best=rounding.log_utility,
        min_congestion_mean=_detail(congestion, "mean_log_utility"),
        min_congestion_best=congestion.log_utility,
        samples=min(len(solution.samples or ()) for solution in heuristics),
        optimum_envelope=approximation.envelope,
        optimum_underestimator=approximation.underestimator,
        exact=approximation.exact,
        approximation_error=approximation.error,
        relative_error=approximation.relative_error,
        optimum_seconds=best.seconds,
        rounding_seconds=rounding.seconds,
        min_congestion_seconds=congestion.seconds,
        engine=engine,
        finished=not cut_short and math.isfinite(approximation.error),
    )


def _whole(result: Result) -> Result:
    if result.interrupted:
        raise KeyboardInterrupt
    if failure := result.details.get("failure"):
        raise EngineError(str(failure))
    return result


def _detail(result: Solution | Bound, name: str) -> float:
    value = result.details.get(name)
    return math.nan if value is None else float(value)
