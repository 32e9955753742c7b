"""The paper's methods. Whichever engine chooses the routes, their rates are solved with the true measures."""

import math
import sys
from collections.abc import Callable
from itertools import islice

from pyqroute.model.answer import Answer, Settings
from pyqroute.model.errors import EngineError
from pyqroute.model.evaluation import Evaluation, evaluate
from pyqroute.model.problem import Problem
from pyqroute.programs.estimators import Floats, is_exact, largest_error
from pyqroute.programs.instance import LinkInstance, link_instance
from pyqroute.programs.outcome import Outcome, Request
from pyqroute.programs.sampling import Choice, draws, serving, strip_paths
from pyqroute.programs.tally import Tally

_PROGRAM_SHARE = 0.9  # of a heuristic's time limit; the rest is kept for sampling
_RESOLUTION = 3e-4  # nats for each unit of weight, by which a solver's tolerances may flatter its value
_REPORT_EVERY_S = 0.1
_MOST_REMEMBERED = 2_000_000  # routes, over all routings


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
            # Within its tolerances, the solver may pass a route that is just too noisy.
            tally.allocation, seen = tally.allocator.allocate(serving(problem, paths)), outcome.flows

    with tally.until_stopped():
        instance = link_instance(problem, settings.estimator, settings.gap)
        outcome = tally.follow(tally.backend.link_micp, instance, take)
        if tally.allocation and outcome.value is not None and not tally.cut_short:
            model_value = instance.objective.log_utility(outcome.value)
            reached = evaluate(problem, tally.allocation.paths, tally.allocation.log_rates)
            require_reached(problem, settings.estimator, model_value, reached)
            tolerance = _RESOLUTION * sum(problem.weights)
            if instance.objective.log_utility(outcome.bound) - model_value <= settings.gap + tolerance:
                tally.model_value = model_value
                if envelope:
                    tally.details["exact"] = is_exact(problem.measures, reached.log_werners)
    tally.keep_up_with_shortest_paths()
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
    with tally.until_stopped():
        instance = link_instance(problem, "envelope", tally.settings.gap)
        flows = tally.follow(program, instance, lambda outcome: take(instance, outcome), _PROGRAM_SHARE).flows
        if flows is not None:
            _sample(problem, tally, strip_paths(instance, flows), samples)
    if samples:
        tally.details["mean_log_utility"] = math.fsum(samples) / len(samples)
    tally.samples = samples
    # A heuristic that has finished is the paper's baseline, however poor its best sample.
    if tally.cut_short:
        tally.keep_up_with_shortest_paths()
    return tally.answer()


def _sample(problem: Problem, tally: Tally, choices: list[Choice], samples: list[float]) -> None:
    """Appends to `samples` until there are enough or the method is stopped, but at least once.

    A demand that draws a route too noisy to serve it takes its quietest, and the sample is counted.
    """
    known: dict[tuple[int, ...], tuple[float, bool]] = {}
    unservable = 0
    report_at = tally.seconds + _REPORT_EVERY_S
    for picks in islice(draws(choices, tally.settings.seed), min(tally.settings.samples, sys.maxsize)):
        if samples and (tally.interrupted or tally.seconds_left <= 0):
            tally.timed_out |= not tally.interrupted
            return
        if picks in known:
            value, mended = known[picks]
        else:
            drawn = [choice.paths[pick] for choice, pick in zip(choices, picks, strict=True)]
            paths = serving(problem, drawn)
            allocation = tally.allocator.allocate(paths)
            value, mended = allocation.log_utility, paths != drawn
            if len(known) * len(picks) < _MOST_REMEMBERED:
                known[picks] = value, mended
            if tally.allocation is None or value > tally.allocation.log_utility:
                tally.allocation = allocation
                tally.record()
        samples.append(value)
        unservable += mended
        if not problem.network.is_ideal:
            tally.details["unservable_samples"] = unservable
        if tally.seconds >= report_at:
            report_at = tally.seconds + _REPORT_EVERY_S
            tally.report()


def require_reached(problem: Problem, estimator: str, model_value: float, reached: Evaluation) -> None:
    """Refuses a program's value if its own routes at their best rates fall further short than F̂ explains."""
    excess = model_value - reached.log_utility
    if estimator == "envelope" and not is_exact(problem.measures, reached.log_werners):
        pairs = zip(problem.weights, problem.measures, strict=True)
        excess -= sum(weight * largest_error(measure, "envelope") for weight, measure in pairs)
    if excess > _RESOLUTION * sum(problem.weights):
        raise EngineError(
            f"The MICP's value is {excess:.3g} nats more than its routes can reach: the links' rates, the "
            "weights, the swap losses or the room that floors and fixed noise leave for load span more than "
            "the solver resolves. Use the search."
        )
