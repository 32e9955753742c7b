"""The paper's upper bounds. All three hold with any measures, any hardware and all that a demand asks for."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from pyqroute.model.answer import Bound, Detail, Settings
from pyqroute.model.errors import EngineError
from pyqroute.model.problem import Problem
from pyqroute.programs.instance import CongestionInstance, congestion_instance, link_instance
from pyqroute.programs.outcome import Outcome, Request
from pyqroute.programs.run import Run, least_congestion

_LP_SHARE = 0.7  # of the time limit, so that a slow min-congestion LP still leaves time for a bound


def relaxation(problem: Problem, settings: Settings) -> Bound:
    """The optimum of the link MICP's convex relaxation, under the envelope."""
    run = Run(problem, settings)
    try:
        instance = link_instance(problem, "envelope", settings.gap)
    except KeyboardInterrupt:
        return _bound("relaxation", run, math.inf, Outcome(interrupted=True), {})
    outcome = run.solve(run.backend.link_relaxation, instance)
    return _bound("relaxation", run, instance.objective.log_utility(outcome.bound), outcome, {})


def min_congestion(problem: Problem, settings: Settings) -> Bound:
    """The optimum of the min-congestion MICP."""
    run = Run(problem, settings)
    return _optimistic("min-congestion", problem, run, run.backend.congestion_micp)


def min_congestion_relaxed(problem: Problem, settings: Settings) -> Bound:
    """The optimum of the min-congestion MICP's convex relaxation."""
    run = Run(problem, settings)
    return _optimistic("min-congestion-relaxed", problem, run, run.backend.congestion_relaxation)


def _optimistic(
    method: str, problem: Problem, run: Run, program: Callable[[CongestionInstance, Request], Outcome]
) -> Bound:
    """Any lower bound on the congestion gives a valid bound, so an LP cut short only loosens it."""
    try:
        lp = run.solve(run.backend.congestion_lp, link_instance(problem), share=_LP_SHARE)
        instance = congestion_instance(problem, least_congestion(lp), run.settings.gap)
    except KeyboardInterrupt:
        return _bound(method, run, math.inf, Outcome(interrupted=True), {})
    outcome = Outcome(interrupted=True) if lp.interrupted else run.solve(program, instance)
    if lp.value is None and lp.timed_out:
        outcome = replace(outcome, timed_out=True)
    details = {"congestion_lp": None if lp.value is None else -lp.value, "congestion": instance.congestion}
    if "failure" in lp.details:
        outcome = outcome.failed(str(lp.details["failure"]))
    return _bound(method, run, instance.objective.log_utility(outcome.bound), outcome, details)


def _bound(method: str, run: Run, value: float, outcome: Outcome, details: Mapping[str, Detail]) -> Bound:
    if value == math.inf and "failure" in outcome.details:
        raise EngineError(str(outcome.details["failure"]))
    return Bound(
        value=value,
        method=method,
        seconds=run.seconds,
        engine=run.settings.engine,
        timed_out=outcome.timed_out,
        interrupted=outcome.interrupted,
        details={**details, **outcome.details},
    )
