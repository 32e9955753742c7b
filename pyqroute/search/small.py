"""The short way through the search, for problems that take less time to solve than a `Run` to set up."""

from time import perf_counter

from pyqroute.model.answer import FLOAT_ZERO, INT_ZERO, Allocation, Answer, Progress, Settings
from pyqroute.model.problem import Problem
from pyqroute.search.kernels.overlaps import MAX_DEMANDS
from pyqroute.search.kernels.small import solve_small
from pyqroute.search.scratch import MAX_PARTS, scratch


def prove_small(problem: Problem, settings: Settings) -> Answer | None:
    """The proved optimum, or None if the problem does not yield it within about a millisecond."""
    spans, sites, demands = len(problem.network.links), len(problem.network.nodes), len(problem.demands)
    if spans > MAX_PARTS or sites > MAX_PARTS or demands > MAX_DEMANDS:
        return None
    began = perf_counter()
    stops, ends = INT_ZERO * (demands * sites), INT_ZERO * demands
    log_rates, prices = FLOAT_ZERO * demands, FLOAT_ZERO * demands
    tree, overlaps, table = scratch.tree, scratch.overlaps, problem.table
    length, value, bound, baseline, nodes = solve_small(
        tree, overlaps, table, spans, sites, demands, settings.gap, stops, ends, log_rates, prices
    )
    if not length:
        return None
    interrupted = False
    if settings.on_progress:
        try:
            settings.on_progress(Progress(perf_counter() - began, value, max(value, bound)))
        except KeyboardInterrupt:
            interrupted = True
    allocation = Allocation(stops[:length], ends, log_rates, prices, value)
    return Answer(allocation, bound, baseline, {"tree_nodes": nodes}, interrupted)
