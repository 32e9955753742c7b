"""The embedded engine's methods."""

import math

from pyqroute.model.answer import Answer, Settings
from pyqroute.model.problem import Problem
from pyqroute.search.allocator import Allocator
from pyqroute.search.kernels.local_search import improve
from pyqroute.search.kernels.plunge import plunge_down
from pyqroute.search.kernels.routings import route_alone
from pyqroute.search.worker import Worker


def search(problem: Problem, settings: Settings, kicks: int = 0) -> Answer:
    worker = Worker(problem, settings.seed)
    baseline = worker.shortest_paths().log_utility
    if settings.start is None:
        route_alone(worker.rates, False)
    else:
        worker.load(worker.rates, settings.start)
    improve(worker.moves, True, kicks, int(min(settings.time_limit_s, 5) * 1e8))
    gap = 0.9 * settings.gap / worker.scale
    done = plunge_down(worker.plunge, gap, 0 if kicks else int(min(settings.time_limit_s, 5) * 2e8))
    allocation = worker.allocation(worker.best)
    bound = worker.scale * (worker.plunge.closed if done else worker.plunge.top_bound)
    return Answer(
        allocation,
        max(bound, allocation.log_utility),
        not done and not kicks,
        shortest_path_log_utility=baseline,
        details={"tree_nodes": worker.plunge.nodes},
    )


def local_search(problem: Problem, settings: Settings) -> Answer:
    return search(problem, settings, 50)


def shortest_path(problem: Problem, settings: Settings) -> Answer:
    """Routes of least km with the best rates: what a planner does without a search."""
    allocation = Allocator(problem).shortest_paths()
    return Answer(allocation, math.inf, shortest_path_log_utility=allocation.log_utility)
