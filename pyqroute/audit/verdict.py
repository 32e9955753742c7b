"""Turns an engine's answer into a solution, trusting none of its figures."""

from math import inf
from operator import itemgetter
from time import perf_counter

from pyqroute.audit.recompute import MISSED_FLOOR, recompute
from pyqroute.model.answer import FLOAT_ZERO, INT_ZERO, Answer, Progress, Settings
from pyqroute.model.errors import EngineError
from pyqroute.model.problem import Problem
from pyqroute.model.solution import Solution, Status

_OPTIMAL = Status.OPTIMAL  # looking up a member takes a microsecond before Python 3.12


def verified_solution(
    problem: Problem, answer: Answer, method: str, settings: Settings, began: float
) -> Solution:
    """The solution that `answer` stands for, with its value recomputed and its status earned.

    Args:
        began: When the solve began, by `perf_counter`.
    """
    allocation, network = answer.allocation, problem.network
    stops, ends, log_rates = allocation.stops, allocation.ends, allocation.log_rates
    links, nodes, demands = len(network.links), len(network.nodes), len(problem.demands)
    if not len(ends) == len(log_rates) == demands:
        raise _rejected(method, f"it has {len(ends)} routes and {len(log_rates)} rates for {demands} demands")
    lists, loads = INT_ZERO * (2 * (nodes + links)), FLOAT_ZERO * links
    fault, i, value, size = recompute(
        problem.table, links, nodes, demands, len(stops), stops, ends, log_rates, lists, loads
    )
    if fault:
        raise _rejected(method, _describe(problem, answer, fault, i))
    rounding, claimed, bound = 1e-9 * size, allocation.log_utility, answer.upper_bound
    if not abs(value - claimed) <= rounding < inf:
        raise _rejected(method, f"it claims a log utility of {claimed!r}, but its rates give {value!r}")
    if not bound >= value - rounding:
        raise _rejected(method, f"its bound {bound!r} lies below its own value {value!r}")

    if bound - value <= 3e-13 * size and bound - value <= 1e-11:  # mere rounding, so a gap of 0 can be met
        bound = value
    if bound - value <= settings.gap:
        status = _OPTIMAL
    else:
        status = Status.TIME_LIMIT if answer.timed_out or answer.interrupted else Status.FEASIBLE
    ids, routes, start = itemgetter(*stops)(network.ids), [], 0
    for end in ends:
        routes.append(ids[start:end])
        start = end
    seconds = perf_counter() - began
    # A frozen class's constructor sets each field by a call, which would take a tenth of a small solve.
    solution = object.__new__(Solution)
    fields = solution.__dict__
    fields["problem"] = problem
    fields["routes"] = tuple(routes)
    fields["log_rates"] = tuple(log_rates)
    fields["floor_prices"] = tuple(allocation.floor_prices)
    fields["log_utility"] = value
    fields["upper_bound"] = bound
    fields["status"] = status
    fields["method"] = method
    fields["engine"] = settings.engine
    fields["seconds"] = seconds
    fields["seed"] = settings.seed
    fields["target_gap"] = settings.gap
    fields["interrupted"] = answer.interrupted
    fields["shortest_path_log_utility"] = answer.shortest_path_log_utility
    fields["model_value"] = answer.model_value
    fields["samples"] = None if answer.samples is None else tuple(answer.samples)
    fields["trace"] = (*answer.trace, Progress(seconds, value, bound))
    fields["details"] = answer.details
    fields["plan"] = None
    return solution


def _describe(problem: Problem, answer: Answer, fault: int, i: int) -> str:
    if fault == MISSED_FLOOR:
        return f"demand {problem.demands[i].label} misses its fidelity floor"
    path, reason = answer.allocation.paths[i], "leaves the network"
    if all(0 <= position < len(problem.network.nodes) for position in path):
        reason = problem.path_fault(i, path) or "is cut short"
    return f"the route of demand {i + 1} {reason.partition(';')[0]}"


def _rejected(method: str, reason: str) -> EngineError:
    return EngineError(f"The answer of {method!r} was rejected: {reason}. Please report this as a bug.")
