"""Turns an engine's answer into a solution, trusting none of its figures."""

from math import inf
from time import perf_counter

from pyqroute.audit.recompute import recompute
from pyqroute.model.answer import Allocation, Answer, Progress, Settings
from pyqroute.model.errors import EngineError
from pyqroute.model.problem import Problem
from pyqroute.model.solution import Solution, Status


def verified_solution(
    problem: Problem, answer: Answer, method: str, settings: Settings, began: float
) -> Solution:
    """The solution that `answer` stands for, with its value recomputed and its status earned.

    Args:
        began: When the solve began, by `perf_counter`.
    """
    allocation = answer.allocation
    if fault := _route_fault(problem, allocation):
        raise _rejected(method, fault)
    fidelities, value, size, doubt = recompute(problem, allocation.paths, allocation.log_rates)
    for demand, fidelity in zip(problem.demands, fidelities, strict=True):
        if fidelity < (demand.min_fidelity or 0.0):
            raise _rejected(method, f"demand {demand.label} misses its fidelity floor")
    rounding, claimed, bound = 1e-9 * size + doubt, allocation.log_utility, answer.upper_bound
    if not abs(value - claimed) <= rounding < inf:
        raise _rejected(method, f"it claims a log utility of {claimed!r}, but its rates give {value!r}")
    if not bound >= value - rounding:
        raise _rejected(method, f"its bound {bound!r} lies below its own value {value!r}")

    if bound - value <= min(3e-13 * size, 1e-11):  # mere rounding, so a gap of 0 can be met
        bound = value
    if bound - value <= settings.gap:
        status = Status.OPTIMAL
    else:
        status = Status.TIME_LIMIT if answer.timed_out or answer.interrupted else Status.FEASIBLE
    ids, seconds = problem.network.ids, perf_counter() - began - answer.compiling_s
    return Solution(
        problem=problem,
        routes=tuple(tuple([ids[position] for position in path]) for path in allocation.paths),
        log_rates=tuple(allocation.log_rates),
        floor_prices=tuple(allocation.floor_prices),
        log_utility=value,
        upper_bound=bound,
        status=status,
        method=method,
        engine=settings.engine,
        seconds=seconds,
        seed=settings.seed,
        target_gap=settings.gap,
        interrupted=answer.interrupted,
        shortest_path_log_utility=answer.shortest_path_log_utility,
        model_value=answer.model_value,
        samples=None if answer.samples is None else tuple(answer.samples),
        trace=(*answer.trace, Progress(seconds, value, bound)),
        details=answer.details,
    )


def _route_fault(problem: Problem, allocation: Allocation) -> str | None:
    routes, rates, demands = len(allocation.paths), len(allocation.log_rates), len(problem.demands)
    if not routes == rates == demands:
        return f"it has {routes} routes and {rates} rates for {demands} demands"
    positions = set(range(len(problem.network.nodes)))
    for i, path in enumerate(allocation.paths):
        if not positions.issuperset(path):
            return f"the route of demand {i + 1} leaves the network"
        if fault := problem.path_fault(i, path):
            return f"the route of demand {i + 1} {fault.partition(';')[0]}"
    return None


def _rejected(method: str, reason: str) -> EngineError:
    return EngineError(f"The answer of {method!r} was rejected: {reason}. Please report this as a bug.")
