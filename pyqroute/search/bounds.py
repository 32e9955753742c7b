"""The embedded engine's upper bounds."""

from collections.abc import Generator
from time import perf_counter

from pyqroute.model.answer import Bound, Settings
from pyqroute.model.problem import Problem
from pyqroute.search.anytime import close_the_gap
from pyqroute.search.methods import plunge, search
from pyqroute.search.run import Run

_EXACT = 1e-9  # nats for each unit of weight


def crowding(problem: Problem, settings: Settings) -> Bound:
    """The crowding bound at the root, with no branching."""
    run = Run(problem, settings._replace(gap=_EXACT * sum(problem.weights)))
    plunge(run, 0)
    run.follow(_root_steps(run))
    answer = run.answer()
    details = {"best_log_utility": answer.allocation.log_utility}
    seconds = perf_counter() - run.began
    return Bound(answer.upper_bound, "crowding", seconds, "embedded", run.timed_out, run.interrupted, details)


def solo(problem: Problem, settings: Settings) -> Bound:
    """The sum of each demand's optimum when it has the network to itself. Others can only add noise."""
    began = perf_counter()
    total, timed_out, interrupted = 0.0, False, False
    for demand in problem.demands:
        left = began + settings.time_limit_s - perf_counter()
        alone = Problem(problem.network, [demand], problem.measure)
        try:
            answer = search(alone, settings._replace(time_limit_s=left, gap=_EXACT * demand.weight))
            timed_out, interrupted = answer.timed_out, answer.interrupted
        except KeyboardInterrupt:
            interrupted = True
        if timed_out or interrupted:
            # The root of the plain tree bounds every demand alone, a little more loosely, in one pass.
            run = Run(problem, settings)
            plunge(run, 0)
            total = run.answer().upper_bound
            break
        total += answer.upper_bound
    return Bound(total, "solo", perf_counter() - began, "embedded", timed_out, interrupted)


def _root_steps(run: Run) -> Generator[None, None, None]:
    yield from run.first_descent()
    yield from close_the_gap(run, branch=False)
