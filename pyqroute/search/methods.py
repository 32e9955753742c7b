"""The embedded engine's methods and bounds: which phases each runs."""

import math
from collections.abc import Generator
from contextlib import closing
from time import perf_counter

from pyqroute.interrupts import interrupts_deferred
from pyqroute.model.answer import Answer, Bound, Settings
from pyqroute.model.problem import Problem
from pyqroute.search.allocator import Allocator
from pyqroute.search.anytime import LongSearch, enumerate_all
from pyqroute.search.bounds.must_links import must_link_bound
from pyqroute.search.graph.decisions import undecided
from pyqroute.search.graph.route_lists import MAX_ROUTES
from pyqroute.search.rates.routing import new_routing
from pyqroute.search.run import Run

FIRST_TRY, SECOND_TRY = 1_000_000, 40_000_000
"""The work of the search over listed routes: a few milliseconds, and a fifth of a second."""

_EXACT = 1e-9  # nats for each unit of weight


def search(problem: Problem, settings: Settings) -> Answer:
    """The best routing, with a bound, up to the gap or the time limit."""
    run = Run(problem, settings)
    run.follow(_search_steps(run))
    return _bounded_answer(run)


def local_search(problem: Problem, settings: Settings) -> Answer:
    """Better routings alone, with no bound."""
    run = Run(problem, settings)
    run.follow(_local_steps(run))
    return run.answer()


def shortest_path(problem: Problem, settings: Settings) -> Answer:
    """Routes of least km with the best rates: what a planner does without a search."""
    allocation = Allocator(problem).shortest_paths()
    return Answer(allocation, shortest_path_log_utility=allocation.log_utility)


def crowding_bound(problem: Problem, settings: Settings) -> Bound:
    """The crowding bound at the root, with no branching."""
    run = Run(problem, settings._replace(gap=_EXACT * sum(problem.weights)))
    run.follow(_root_steps(run))
    answer = _bounded_answer(run)
    details = {"best_log_utility": answer.allocation.log_utility}
    return Bound(
        answer.upper_bound, "crowding", run.seconds, "embedded", run.timed_out, run.interrupted, details
    )


def solo_bound(problem: Problem, settings: Settings) -> Bound:
    """The sum of each demand's optimum when it has the network to itself. Others can only add noise."""
    began = perf_counter()
    total, timed_out, interrupted = 0.0, False, False
    for demand in problem.demands:
        left = began + settings.time_limit_s - perf_counter()
        alone = Problem(problem.network, [demand], problem.measure)
        try:
            answer = search(alone, settings._replace(time_limit_s=left, gap=_EXACT * demand.weight))
            timed_out, interrupted, began = answer.timed_out, answer.interrupted, began + answer.compiling_s
        except KeyboardInterrupt:
            interrupted = True
        if timed_out or interrupted:
            total = max(problem.weights) * _quick_bound(Run(problem, settings))
            break
        total += answer.upper_bound
    return Bound(total, "solo", perf_counter() - began, "embedded", timed_out, interrupted)


def _bounded_answer(run: Run) -> Answer:
    """A search that was cut short still gets a bound, and a further Ctrl-C meanwhile loses nothing."""
    if run.proved:
        return run.answer()
    with interrupts_deferred() as presses:
        if run.bound == math.inf:
            run.bound = _quick_bound(run)
        answer = run.answer()
    answer.interrupted |= bool(presses)
    return answer


def _quick_bound(run: Run) -> float:
    """The must-link bound with nothing decided: each demand alone, a little loosely, in one pass."""
    return must_link_bound(run.graph, undecided(run.graph), new_routing(run.graph), -math.inf)


def _search_steps(run: Run) -> Generator[None, None, None]:
    yield
    if len(run.graph.demands) < MAX_ROUTES:
        enumerate_all(run, FIRST_TRY)
        yield
    with closing(LongSearch(run)) as long_search:
        yield from long_search.price_links()
        if run.counts.get("tree_nodes"):  # the routes are few, and a better routing prunes more of them
            enumerate_all(run, SECOND_TRY)
            yield
        yield from long_search.wander(2, 100)
        yield from long_search.bound_the_root(before_tree=True)
        yield from long_search.branch()


def _local_steps(run: Run) -> Generator[None, None, None]:
    yield
    with closing(LongSearch(run)) as long_search:
        yield from long_search.price_links(proves=False)
        yield from long_search.wander(8, 5000)


def _root_steps(run: Run) -> Generator[None, None, None]:
    yield
    with closing(LongSearch(run)) as long_search:
        yield from long_search.price_links()
        yield from long_search.wander(2, 100)
        yield from long_search.bound_the_root(before_tree=False)
