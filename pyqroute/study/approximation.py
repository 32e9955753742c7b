"""The paper's bound on the error that the envelope brings into its MICP."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from pyqroute.model.answer import Settings
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import EngineError
from pyqroute.model.problem import Problem, require_problem
from pyqroute.model.settings import checked_settings
from pyqroute.model.solution import Solution
from pyqroute.programs.instance import link_instance
from pyqroute.programs.methods import require_reached
from pyqroute.programs.run import Run, require_fit
from pyqroute.programs.stand_ins import StandIns
from pyqroute.solve import allocate, solve

_FINE_GAP = 1e-6


class Approximation(NamedTuple):
    """The optimum under each estimator; the true one lies between. Either is NaN if time ran out first.

    Attributes:
        exact: Whether every z ≤ ẑ. The envelope then changes nothing, and is not checked by a second run.
        solution: The routes under the envelope, with their best rates under the true measures.
    """

    envelope: float
    underestimator: float
    exact: bool
    solution: Solution

    @property
    def error(self) -> float:
        """The most by which the envelope's optimum is off, in nats."""
        return abs(self.envelope - self.underestimator)

    @property
    def relative_error(self) -> float:
        """The error as a fraction of the log utility. This is the paper's figure; it depends on the units."""
        return self.error / abs(self.underestimator) if self.underestimator else math.nan


def approximation_error(
    problem: Problem,
    routes: Iterable[Sequence[NodeId]] | None = None,
    *,
    engine: str = "embedded",
    time_limit_s: float | None = 60,
    julia_solver: str = "pajarito",
) -> Approximation:
    """Solves the link MICP under the envelope and, unless that is exact, under the underestimator.

    Args:
        routes: Holds the demands to these routes. That takes milliseconds, and gives the MICP's figures
            if the routes are the best under both estimators.
        time_limit_s: For each of the two programs.

    Raises:
        InputError: If the paper's programs cannot take the problem.
        EngineError: If the solver cannot resolve the problem, or is lost.
        KeyboardInterrupt: On Ctrl-C.
    """
    require_problem(problem)
    require_fit(problem)
    settings = checked_settings(
        engine=engine, time_limit_s=time_limit_s, gap=_FINE_GAP, julia_solver=julia_solver
    )

    def optimum(estimator: str) -> tuple[float, Solution]:
        if held is not None:
            return _on_routes(held, estimator, settings), held
        found = solve(
            problem,
            "micp",
            engine=engine,
            time_limit_s=time_limit_s,
            estimator=estimator,
            julia_solver=julia_solver,
        )
        if found.interrupted:
            raise KeyboardInterrupt
        if found.failure:
            raise EngineError(found.failure)
        return math.nan if found.model_value is None else found.model_value, found

    held = None if routes is None else allocate(problem, routes)
    envelope, solution = optimum("envelope")
    if math.isfinite(envelope) and StandIns(problem).is_exact(solution.evaluation.log_werners):
        return Approximation(envelope, envelope, True, solution)
    return Approximation(envelope, optimum("underestimator")[0], False, solution)


def _on_routes(held: Solution, estimator: str, settings: Settings) -> float:
    """With one route for each demand, the relaxation is the MICP."""
    run = Run(held.problem, settings)
    pairs = zip(held.problem.demands, held.routes, strict=True)
    pinned = held.problem.replace(demands=[replace(demand, route=route) for demand, route in pairs])
    instance = link_instance(pinned, estimator, settings.gap)
    outcome = run.solve(run.backend.link_relaxation, instance)
    if outcome.interrupted:
        raise KeyboardInterrupt
    if "failure" in outcome.details:
        raise EngineError(str(outcome.details["failure"]))
    if outcome.value is None or outcome.timed_out:
        return math.nan
    value = instance.objective.log_utility(outcome.value)
    require_reached(held.problem, estimator, value, held.evaluation)
    return value
