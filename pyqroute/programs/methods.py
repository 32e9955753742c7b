"""The paper's methods. Whichever engine chooses the routes, their rates are solved with the true measures."""

import math
import sys
from collections.abc import Callable
from itertools import islice

from pyqroute.model.answer import Allocation, Answer, Settings
from pyqroute.model.errors import EngineError
from pyqroute.model.evaluation import evaluate
from pyqroute.model.problem import Problem
from pyqroute.programs.backend import Outcome, Request
from pyqroute.programs.estimators import Floats, is_exact, largest_error
from pyqroute.programs.instance import LinkInstance, link_instance
from pyqroute.programs.sampling import Choice, draws, strip_paths
from pyqroute.programs.tally import Tally

_PROGRAM_SHARE = 0.9  # of a heuristic's time limit; the rest is kept for sampling
_RESOLUTION = 3e-4  # nats for each unit of weight, by which a solver's tolerances may flatter its value
_REPORT_EVERY_S = 0.1
_MOST_REMEMBERED = 100_000


def micp(problem: Problem, settings: Settings) -> Answer:
    """The routes of the link MICP. Only under the envelope does its bound hold for the true optimum."""
    tally = Tally(problem, settings)
    tally.details["estimator"] = settings.estimator
    envelope = settings.estimator == "envelope"
    seen: Floats | None = None

    def take(outcome: Outcome) -> None:
        nonlocal seen
        if envelope:
            tally.bound = instance.objective.log_utility(outcome.bound)
        # The program's latest routing counts, even if an earlier one was better under the true measures.
        # Otherwise the answer would depend on when we looked.
        if outcome.flows is not None and outcome.flows is not seen:
            paths = [choice.paths[0] for choice in strip_paths(instance, outcome.flows)]
            tally.allocation, seen = tally.allocator.allocate(paths), outcome.flows

    with tally.until_ctrl_c():
        instance = link_instance(problem, settings.estimator, settings.gap)
        outcome = tally.follow(tally.backend.link_micp, instance, take)
        if tally.allocation and outcome.value is not None and not (tally.timed_out or tally.interrupted):
            model_value = instance.objective.log_utility(outcome.value)
            overestimate = _overestimate(problem, tally.allocation) if envelope else 0.0
            tolerance = _RESOLUTION * sum(problem.weights)
            _require_reached(model_value - overestimate - tally.allocation.log_utility, tolerance)
            if instance.objective.log_utility(outcome.bound) - model_value <= settings.gap + tolerance:
                tally.model_value = model_value
                if envelope:
                    tally.details["exact"] = overestimate == 0
    return tally.answer()


def rounding(problem: Problem, settings: Settings) -> Answer:
    """The best of some routings drawn from the relaxation's flows, with the relaxation's bound."""
    tally = Tally(problem, settings)

    def take(instance: LinkInstance, outcome: Outcome) -> None:
        tally.bound = instance.objective.log_utility(outcome.bound)

    return _randomised(problem, tally, tally.backend.link_relaxation, take)


def min_congestion(problem: Problem, settings: Settings) -> Answer:
    """The best of some routings drawn from the min-congestion LP's flows, which count routes only."""
    tally = Tally(problem, settings)

    def take(_: LinkInstance, outcome: Outcome) -> None:
        if outcome.value is not None:
            tally.details["congestion_lp"] = -outcome.value

    return _randomised(problem, tally, tally.backend.congestion_lp, take)


def _randomised(
    problem: Problem,
    tally: Tally,
    program: Callable[[LinkInstance, Request], Outcome],
    take: Callable[[LinkInstance, Outcome], None],
) -> Answer:
    samples: list[float] = []
    with tally.until_ctrl_c():
        instance = link_instance(problem, "envelope", tally.settings.gap)
        flows = tally.follow(program, instance, lambda outcome: take(instance, outcome), _PROGRAM_SHARE).flows
        if flows is not None:
            _sample(tally, strip_paths(instance, flows), samples)
    if samples:
        tally.details["mean_log_utility"] = math.fsum(samples) / len(samples)
    tally.samples = samples
    return tally.answer()


def _sample(tally: Tally, choices: list[Choice], samples: list[float]) -> None:
    """Appends to `samples` until there are enough or the method is stopped, but at least once."""
    known: dict[tuple[int, ...], float] = {}
    report_at = tally.seconds + _REPORT_EVERY_S
    for picks in islice(draws(choices, tally.settings.seed), min(tally.settings.samples, sys.maxsize)):
        if samples and (tally.interrupted or tally.seconds_left <= 0):
            tally.timed_out |= not tally.interrupted
            return
        value = known.get(picks)
        if value is None:
            paths = [choice.paths[pick] for choice, pick in zip(choices, picks, strict=True)]
            allocation = tally.allocator.allocate(paths)
            value = allocation.log_utility
            if len(known) < _MOST_REMEMBERED:
                known[picks] = value
            if tally.allocation is None or value > tally.allocation.log_utility:
                tally.allocation = allocation
                tally.record()
        samples.append(value)
        if tally.seconds >= report_at:
            report_at = tally.seconds + _REPORT_EVERY_S
            tally.report()


def _overestimate(problem: Problem, allocation: Allocation) -> float:
    """The most that the envelope can add on these routes."""
    if is_exact(problem.measures, evaluate(problem, allocation.paths, allocation.log_rates).log_werners):
        return 0.0
    pairs = zip(problem.weights, problem.measures, strict=True)
    return sum(weight * largest_error(measure, "envelope") for weight, measure in pairs)


def _require_reached(excess: float, tolerance: float) -> None:
    """Refuses a program whose value its own routes cannot reach."""
    if excess > tolerance:
        raise EngineError(
            f"The MICP's value is {excess:.3g} nats more than its routes can reach: the links' rates, the "
            "weights or the fidelity floors span more than the solver resolves. Use the search."
        )
