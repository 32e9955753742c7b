"""The paper's methods. Whichever engine chooses the routes, their rates are solved with the true measures."""

import math
import sys
from collections.abc import Callable
from itertools import islice

from pyqroute.model.answer import Allocation, Answer, Settings
from pyqroute.model.errors import EngineError
from pyqroute.model.evaluation import Evaluation, evaluate
from pyqroute.model.problem import Problem
from pyqroute.programs.estimators import Floats
from pyqroute.programs.instance import LinkInstance, link_instance
from pyqroute.programs.outcome import Outcome, Request
from pyqroute.programs.sampling import Choice, draws, serving, strip_paths
from pyqroute.programs.stand_ins import StandIns
from pyqroute.programs.tally import Tally

_PROGRAM_SHARE = 0.9  # of a heuristic's time limit; the rest is kept for sampling
_RESOLUTION = 3e-4  # nats for each unit of weight, by which a solver's tolerances may flatter its value
_REPORT_EVERY_S = 0.1
_MOST_REMEMBERED = 2_000_000  # routes, over all routings


def micp(problem: Problem, settings: Settings) -> Answer:
    """The routes of the link MICP. Only under the envelope does its bound hold for the true optimum."""
    tally = Tally(problem, settings)
    tally.details["estimator"] = settings.estimator
    with tally.until_stopped():
        instance = link_instance(problem, settings.estimator, settings.gap)
        outcome, allocation = _follow_micp(tally, instance, bounding=settings.estimator == "envelope")
        if allocation and not tally.cut_short:
            _note_optimum(tally, instance, outcome, allocation)
        elif settings.estimator == "envelope" and not tally.cut_short:
            # The envelope has flattered a demand past its min_utility, which the underestimator never does.
            cautious = link_instance(problem, "underestimator", settings.gap)
            if _follow_micp(tally, cautious, bounding=False)[1]:
                tally.details["routes_from"] = "underestimator"
    tally.keep_up_with_shortest_paths()
    return tally.answer(tally.backend.link_micp)


def _follow_micp(
    tally: Tally, instance: LinkInstance, *, bounding: bool
) -> tuple[Outcome, Allocation | None]:
    """The program's outcome, and its last routing if that meets every `min_utility`."""
    seen: Floats | None = None
    latest: Allocation | None = None

    def take(outcome: Outcome) -> None:
        nonlocal seen, latest
        if bounding:
            tally.bound = instance.objective.log_utility(outcome.bound)
        # The program's latest routing counts, even if an earlier one was better under the true measures.
        # Otherwise the answer would depend on when we looked.
        if outcome.flows is not None and outcome.flows is not seen:
            paths = [choice.paths[0] for choice in strip_paths(instance, outcome.flows)]
            # Within its tolerances, the solver may pass a route that is just too noisy.
            latest = tally.best_rates(serving(tally.problem, paths))
            tally.allocation = latest or tally.allocation
            seen = outcome.flows

    outcome = tally.follow(tally.backend.link_micp, instance, take)
    if outcome.flows is None and not tally.cut_short:
        raise EngineError("The solver ended without a routing. Use the search.")
    return outcome, latest


def _note_optimum(tally: Tally, instance: LinkInstance, outcome: Outcome, allocation: Allocation) -> None:
    """Keeps the value of a MICP that has finished, if its routes bear it out and its gap is closed."""
    problem, settings = tally.problem, tally.settings
    assert outcome.value is not None
    model_value = instance.objective.log_utility(outcome.value)
    reached = evaluate(problem, allocation.paths, allocation.log_rates)
    require_reached(problem, settings.estimator, model_value, reached)
    tolerance = _RESOLUTION * sum(problem.weights)
    if instance.objective.log_utility(outcome.bound) - model_value <= settings.gap + tolerance:
        tally.model_value = model_value
        if settings.estimator == "envelope":
            tally.details["exact"] = StandIns(problem).is_exact(reached.log_werners)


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
        elif not tally.cut_short:
            raise EngineError("The solver ended without any flows. Use the search.")
    if samples:
        tally.details["mean_log_utility"] = math.fsum(samples) / len(samples)
    tally.samples = samples
    # A heuristic that has finished is the paper's baseline, however poor its best sample.
    if tally.cut_short or tally.allocation is None:
        tally.keep_up_with_shortest_paths()
    return tally.answer(tally.backend.link_relaxation)


def _sample(problem: Problem, tally: Tally, choices: list[Choice], samples: list[float]) -> None:
    """Draws until there are enough or the method is stopped, but at least once, and appends to `samples`.

    A demand that draws a route too noisy to serve it takes its quietest, and the sample is counted. A routing
    that cannot meet every `min_utility` has no value, and is only counted.
    """
    known: dict[tuple[int, ...], tuple[float | None, bool]] = {}
    unservable = infeasible = 0
    report_at = tally.seconds + _REPORT_EVERY_S
    for picks in islice(draws(choices, tally.settings.seed), min(tally.settings.samples, sys.maxsize)):
        if (samples or infeasible) and (tally.interrupted or tally.seconds_left <= 0):
            tally.timed_out |= not tally.interrupted
            return
        value, mended = known.get(picks) or _try(problem, tally, choices, picks)
        if len(known) * len(picks) < _MOST_REMEMBERED:
            known[picks] = value, mended
        if value is None:
            infeasible += 1
        else:
            samples.append(value)
            unservable += mended
        if not problem.network.is_ideal:
            tally.details["unservable_samples"] = unservable
        if "min_utility" in problem.terms_used:
            tally.details["infeasible_samples"] = infeasible
        if tally.seconds >= report_at:
            report_at = tally.seconds + _REPORT_EVERY_S
            tally.report()


def _try(
    problem: Problem, tally: Tally, choices: list[Choice], picks: tuple[int, ...]
) -> tuple[float | None, bool]:
    """The value of a drawn routing, and whether a route had to be replaced. The tally keeps the best."""
    drawn = [choice.paths[pick] for choice, pick in zip(choices, picks, strict=True)]
    paths = serving(problem, drawn)
    allocation = tally.best_rates(paths)
    if allocation and (tally.allocation is None or allocation.log_utility > tally.allocation.log_utility):
        tally.allocation = allocation
        tally.record()
    return allocation.log_utility if allocation else None, paths != drawn


def require_reached(problem: Problem, estimator: str, model_value: float, reached: Evaluation) -> None:
    """Refuses a program's value if its own routes at their best rates fall further short than F̂ explains."""
    if "min_utility" in problem.terms_used:
        return  # its multiplier magnifies every error of the estimator, by any factor up to its price
    excess = model_value - reached.log_utility
    stand_ins = StandIns(problem)
    if estimator == "envelope" and not stand_ins.is_exact(reached.log_werners):
        excess -= stand_ins.largest_error()
    if excess > _RESOLUTION * sum(problem.weights):
        raise EngineError(
            f"The MICP's value is {excess:.3g} nats more than its routes can reach: the links' rates, the "
            "weights, the swap losses or the room that floors and fixed noise leave for load span more than "
            "the solver resolves. Use the search."
        )
