"""The paper's methods. Whichever engine chooses the routes, their rates are solved with the true measures."""

import math
import sys
from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from pyqroute.model.answer import Allocation, Answer, Detail, Progress, Settings
from pyqroute.model.errors import EngineError
from pyqroute.model.evaluation import evaluate
from pyqroute.model.problem import Problem
from pyqroute.programs.backend import Outcome, Request
from pyqroute.programs.estimators import Floats, is_exact, largest_error
from pyqroute.programs.instance import LinkInstance, link_instance
from pyqroute.programs.run import Run
from pyqroute.programs.sampling import draws, strip_paths
from pyqroute.search.allocator import Allocator

_PROGRAM_SHARE = 0.9  # of a heuristic's time limit; the rest is kept for sampling
_RESOLUTION = 3e-4  # nats for each unit of weight, by which a solver's tolerances may flatter its value
_REPORT_EVERY_S = 0.1
_MOST_REMEMBERED = 100_000


def micp(problem: Problem, settings: Settings) -> Answer:
    """The routes of the link MICP. Only under the envelope does its bound hold for the true optimum."""
    best = _Best(problem, settings)
    envelope = settings.estimator == "envelope"
    details: dict[str, Detail] = {"estimator": settings.estimator}
    try:
        instance = link_instance(problem, settings.estimator, settings.gap)
    except KeyboardInterrupt:
        return best.answer(Outcome(interrupted=True), details)
    seen: Floats | None = None
    latest: Allocation | None = None

    def take(outcome: Outcome) -> None:
        nonlocal seen, latest
        if outcome.flows is not None and outcome.flows is not seen:
            seen = outcome.flows
            latest = best.allocator.allocate([choice.paths[0] for choice in strip_paths(instance, seen)])
        # Only the program's final routing counts, so that the answer does not depend on when we looked.
        best.allocation = latest
        if envelope:
            best.bound = instance.objective.log_utility(outcome.bound)
        best.report()

    outcome = best.run.solve(best.run.backend.link_micp, instance, on_update=take)
    take(outcome)
    if latest is None or outcome.value is None or outcome.timed_out or outcome.interrupted:
        return best.answer(outcome, details)
    model_value = instance.objective.log_utility(outcome.value)
    overestimate = _overestimate(problem, latest) if envelope else 0.0
    _require_resolved(problem, model_value - overestimate - latest.log_utility)
    if envelope:
        details["exact"] = overestimate == 0
    answer = best.answer(outcome, details)
    left_open = (outcome.bound - outcome.value) * instance.objective.weight_unit
    if left_open <= settings.gap + _RESOLUTION * sum(problem.weights):
        answer.model_value = model_value
    return answer


def rounding(problem: Problem, settings: Settings) -> Answer:
    """The best of some routings drawn from the relaxation's flows, with the relaxation's bound."""
    best = _Best(problem, settings)
    return _randomised(problem, best, best.run.backend.link_relaxation, proves_a_bound=True)


def min_congestion(problem: Problem, settings: Settings) -> Answer:
    """The best of some routings drawn from the min-congestion LP's flows, which count routes only."""
    best = _Best(problem, settings)
    return _randomised(problem, best, best.run.backend.congestion_lp, proves_a_bound=False)


class _Best:
    """A method's best routing and bound so far, and their history."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.run = Run(settings)
        self.allocator = Allocator(problem)
        self.allocation: Allocation | None = None
        self.bound = math.inf
        self._trace: list[Progress] = []

    def report(self) -> None:
        value = -math.inf if self.allocation is None else self.allocation.log_utility
        now = Progress(self.run.seconds, value, self.bound)
        if now[1:] != (self._trace[-1][1:] if self._trace else (-math.inf, math.inf)):
            self._trace.append(now)
        if self.run.settings.on_progress:
            self.run.settings.on_progress(now)

    def answer(self, outcome: Outcome, details: dict[str, Detail]) -> Answer:
        """Stopped before it had any routing, a method gives the shortest paths and says so."""
        if self.allocation is None:
            if not (outcome.timed_out or outcome.interrupted):
                raise EngineError("The solver ended without a routing. Use the search.")
            self.allocation = self.allocator.shortest_paths()
            details = {**details, "fallback": "shortest-path"}
        return Answer(
            self.allocation,
            upper_bound=self.bound,
            timed_out=outcome.timed_out,
            interrupted=outcome.interrupted,
            trace=self._trace,
            details={**details, **outcome.details},
        )


def _randomised(
    problem: Problem, best: _Best, program: Callable[[LinkInstance, Request], Outcome], proves_a_bound: bool
) -> Answer:
    samples: list[float] = []
    details: dict[str, Detail] = {}
    outcome, cut_short, interrupted = Outcome(), False, False

    def take(outcome: Outcome) -> None:
        if proves_a_bound:
            best.bound = instance.objective.log_utility(outcome.bound)
        best.report()

    try:
        instance = link_instance(problem, "envelope", best.run.settings.gap)
        outcome = best.run.solve(program, instance, share=_PROGRAM_SHARE, on_update=take)
        take(outcome)
        if outcome.value is not None and not proves_a_bound:
            details["congestion_lp"] = -outcome.value
        if outcome.flows is not None:
            wanted = 1 if outcome.interrupted else best.run.settings.samples
            _sample(best, instance, outcome.flows, wanted, samples)
            cut_short = len(samples) < wanted
    except KeyboardInterrupt:
        interrupted = True
    if samples:
        details["mean_log_utility"] = math.fsum(samples) / len(samples)
    answer = best.answer(
        replace(
            outcome, timed_out=outcome.timed_out or cut_short, interrupted=outcome.interrupted or interrupted
        ),
        details,
    )
    answer.samples = samples
    return answer


def _sample(best: _Best, instance: LinkInstance, flows: Floats, count: int, samples: list[float]) -> None:
    """Appends to `samples` until there are `count` or time is up, but at least once."""
    choices = strip_paths(instance, flows)
    known: dict[tuple[int, ...], float] = {}
    report_at = 0.0
    for picks in islice(draws(choices, best.run.settings.seed), min(count, sys.maxsize)):
        value = known.get(picks)
        if value is None:
            paths = [choice.paths[pick] for choice, pick in zip(choices, picks, strict=True)]
            allocation = best.allocator.allocate(paths)
            value = allocation.log_utility
            if len(known) < _MOST_REMEMBERED:
                known[picks] = value
            if best.allocation is None or value > best.allocation.log_utility:
                best.allocation = allocation
        samples.append(value)
        if best.run.seconds_left <= 0:
            return
        if best.run.seconds >= report_at:
            report_at = best.run.seconds + _REPORT_EVERY_S
            best.report()


def _overestimate(problem: Problem, allocation: Allocation) -> float:
    """The most that the envelope can add on these routes."""
    if is_exact(problem.measures, evaluate(problem, allocation.paths, allocation.log_rates).log_werners):
        return 0.0
    pairs = zip(problem.weights, problem.measures, strict=True)
    return sum(weight * largest_error(measure, "envelope") for weight, measure in pairs)


def _require_resolved(problem: Problem, excess: float) -> None:
    """Refuses a program whose value its own routes cannot reach."""
    if excess > _RESOLUTION * sum(problem.weights):
        raise EngineError(
            f"The MICP's value is {excess:.3g} nats more than its routes can reach: the links' rates, the "
            "weights or the fidelity floors span more than the solver resolves. Use the search."
        )
