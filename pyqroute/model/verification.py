"""Turns an engine's answer into a solution, trusting none of its figures."""

from collections.abc import Sequence
from math import inf
from operator import itemgetter
from time import perf_counter

from pyqroute.model.answer import Answer, Progress, Settings
from pyqroute.model.errors import EngineError
from pyqroute.model.evaluation import evaluate
from pyqroute.model.measures import fidelity
from pyqroute.model.problem import Path, Problem
from pyqroute.model.solution import Solution, Status


def verified_solution(
    problem: Problem, answer: Answer, method: str, settings: Settings, began: float
) -> Solution:
    """The solution that `answer` stands for, with its value recomputed and its status earned.

    Args:
        began: When the solve began, by `perf_counter`.
    """
    paths, log_rates, floor_prices, claimed = answer.allocation
    try:
        _, _, log_werners, terms, value = evaluate(problem, paths, log_rates)
    except KeyError:  # a step where there is no link
        raise _bad_route(problem, paths, method) from None
    ids, ends, routes, size = problem.network.ids, problem.ends, [], 0.0
    for i, demand in enumerate(problem.demands):
        path = paths[i]
        if not path or (path[0], path[-1]) != ends[i] or len(set(path)) < len(path):
            raise _bad_route(problem, paths, method)
        if demand.min_fidelity is not None and fidelity(log_werners[i]) < demand.min_fidelity:
            raise _rejected(method, f"demand {demand.label} misses its fidelity floor")
        routes.append(itemgetter(*path)(ids))
        size += demand.weight * (1.0 + abs(terms[i]))
    rounding, bound = 1e-9 * size, answer.upper_bound
    if not abs(value - claimed) <= rounding < inf:
        raise _rejected(method, f"it claims a log utility of {claimed!r}, but its rates give {value!r}")
    if not bound >= value - rounding:
        raise _rejected(method, f"its bound {bound!r} lies below its own value {value!r}")

    if bound - value <= 3e-13 * size and bound - value <= 1e-11:  # mere rounding, so a gap of 0 can be met
        bound = value
    if bound - value <= settings.gap:
        status = Status.OPTIMAL
    else:
        status = Status.TIME_LIMIT if answer.timed_out or answer.interrupted else Status.FEASIBLE
    seconds = perf_counter() - began
    # A frozen class's constructor sets each field by a call, which would take a tenth of a small solve.
    solution = object.__new__(Solution)
    fields = solution.__dict__
    fields["problem"] = problem
    fields["routes"] = tuple(routes)
    fields["log_rates"] = tuple(log_rates)
    fields["floor_prices"] = tuple(floor_prices)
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


def _bad_route(problem: Problem, paths: Sequence[Path], method: str) -> EngineError:
    index, fault = next((i, fault) for i, path in enumerate(paths) if (fault := problem.path_fault(i, path)))
    return _rejected(method, f"the route of demand {index + 1} {fault.partition(';')[0]}")


def _rejected(method: str, reason: str) -> EngineError:
    return EngineError(f"The answer of {method!r} was rejected: {reason}. Please report this as a bug.")
