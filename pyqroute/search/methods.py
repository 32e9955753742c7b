"""The embedded engine's methods and bounds."""

import math
from dataclasses import replace
from time import perf_counter

from pyqroute.model.answer import Answer, Bound, Detail, Settings
from pyqroute.model.problem import Problem
from pyqroute.search.allocator import Allocator
from pyqroute.search.anytime import Search
from pyqroute.search.run import Run

_EXACT = 1e-9  # nats for each unit of weight


def search(problem: Problem, settings: Settings) -> Answer:
    """The best routing, with a bound, up to the gap or the time limit."""
    return Run(problem, settings).solve(Search.all_phases)


def local_search(problem: Problem, settings: Settings) -> Answer:
    """Better routings alone, with no bound."""
    return Run(problem, settings).solve(Search.local_phases, proves=False)


def shortest_path(problem: Problem, settings: Settings) -> Answer:
    """Routes of least km with the best rates: what a planner does without a search."""
    return Answer(Allocator(problem).shortest_paths())


def crowding_bound(problem: Problem, settings: Settings) -> Bound:
    """The level bound at the root, with no branching."""
    run = Run(problem, settings._replace(gap=_EXACT * sum(problem.weights)))
    answer = run.solve(Search.root_phases)
    details = {**answer.details, "best_log_utility": answer.allocation.log_utility}
    return Bound(
        answer.upper_bound, "crowding", run.seconds, "embedded", run.timed_out, run.interrupted, details
    )


def solo_bound(problem: Problem, settings: Settings) -> Bound:
    """From each demand's optimum when it has the network to itself. Others can only add noise."""
    began = perf_counter()
    bounds, timed_out, interrupted = [], False, False
    details: dict[str, Detail] = {}
    for demand in problem.demands:
        left = began + settings.time_limit_s - perf_counter()
        alone = problem.replace(demands=[replace(demand, min_utility=None)])
        try:
            answer = search(alone, settings._replace(time_limit_s=left, gap=_EXACT * demand.weight))
            timed_out, interrupted = answer.timed_out, answer.interrupted
            details |= {key: value for key, value in answer.details.items() if key == "failure"}
            began += answer.compiling_s
        except KeyboardInterrupt:
            interrupted = True
        if timed_out or interrupted:
            unheld = problem.replace(
                demands=[replace(demand, min_utility=None) for demand in problem.demands]
            )
            bounds = [search(unheld, settings._replace(time_limit_s=0.0)).upper_bound]
            break
        bounds.append(answer.upper_bound)
    value = min(bounds) if problem.objective == "max-min" else math.fsum(bounds)
    return Bound(value, "solo", perf_counter() - began, "embedded", timed_out, interrupted, details)
