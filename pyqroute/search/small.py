"""The short way through the search, for problems that take less time to solve than a `Run` to set up."""

from time import perf_counter

from pyqroute.model.answer import Answer, Progress, Settings
from pyqroute.model.problem import Problem
from pyqroute.search.exchange import read_allocation, write_problem
from pyqroute.search.kernels.catalogue import MAX_DEMANDS
from pyqroute.search.kernels.small import solve_small
from pyqroute.search.scratch import MAX_PARTS, scratch


def prove_small(problem: Problem, settings: Settings) -> Answer | None:
    """The proved optimum, or None if the problem does not yield it within about a millisecond."""
    spans, sites, demands = len(problem.network.links), len(problem.network.nodes), len(problem.demands)
    if spans > MAX_PARTS or sites > MAX_PARTS or demands > MAX_DEMANDS:
        return None
    began, (graph, listing, small) = perf_counter(), scratch.small
    write_problem(problem, graph)
    value, bound, baseline, nodes, length = solve_small(small, spans, sites, demands, settings.gap)
    if not length:
        return None
    allocation = read_allocation(listing, demands, length, value)
    if settings.on_progress:
        settings.on_progress(Progress(perf_counter() - began, value, max(value, bound)))
    return Answer(allocation, bound, details={"tree_nodes": nodes}, shortest_path_log_utility=baseline)
