"""The embedded engine's methods."""

import math
from collections.abc import Generator
from time import perf_counter

from pyqroute.model.answer import Answer, Settings
from pyqroute.model.problem import Problem
from pyqroute.search.allocator import Allocator
from pyqroute.search.anytime import close_the_gap, wander_until_stuck
from pyqroute.search.run import Run
from pyqroute.search.small import prove_small
from pyqroute.search.worker import CALL_WORK


def search(problem: Problem, settings: Settings) -> Answer:
    """The short way, or else local search, then bounds and branching up to the gap or the time limit."""
    if settings.start is None and settings.time_limit_s > 0 and (answer := prove_small(problem, settings)):
        return answer
    run = Run(problem, settings)
    run.follow(_search_steps(run))
    if run.bound == math.inf:
        plunge(run, 0)
    return run.answer()


def local_search(problem: Problem, settings: Settings) -> Answer:
    """Better routings alone, with no bound."""
    run = Run(problem, settings)
    run.follow(_local_steps(run))
    return run.answer()


def shortest_path(problem: Problem, settings: Settings) -> Answer:
    """Routes of least km with the best rates: what a planner does without a search."""
    allocation = Allocator(problem).shortest_paths()
    return Answer(allocation, shortest_path_log_utility=allocation.log_utility)


def plunge(run: Run, work: int) -> bool:
    """Tries to settle the whole problem depth first. With no work, it gives the root's bound."""
    tree = run.worker.tree
    finished = run.worker.explore(run.gap, work)
    run.bound = min(run.bound, tree.closed if finished else tree.top_bound)
    run.details["tree_nodes"] = tree.nodes
    return finished


def _search_steps(run: Run) -> Generator[None, None, None]:
    yield from run.first_descent()
    yield
    if plunge(run, 4 * CALL_WORK):
        return
    yield
    # With few routes, a tenth of a second more often spares the second that the crowding bound would take.
    if run.worker.has_few_routes and run.deadline - perf_counter() > 0.2:
        if plunge(run, 16 * CALL_WORK):
            return
        yield
    yield from close_the_gap(run)


def _local_steps(run: Run) -> Generator[None, None, None]:
    yield from run.first_descent()
    yield
    yield from wander_until_stuck(run)
