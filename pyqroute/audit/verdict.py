"""Turns an engine's answer into a solution, trusting none of its figures."""

from collections.abc import Iterable
from dataclasses import replace
from math import inf, isfinite, log
from time import perf_counter

from pyqroute.audit.recompute import Recomputed, recompute
from pyqroute.model.answer import Allocation, Answer, Progress, Settings
from pyqroute.model.errors import EngineError
from pyqroute.model.given import ROUNDED_FIDELITY
from pyqroute.model.problem import Problem
from pyqroute.model.solution import Solution, Status
from pyqroute.model.terms import broken_terms


def verified_solution(
    problem: Problem, answer: Answer, method: str, settings: Settings, began: float
) -> Solution:
    """The solution that `answer` stands for, with its value recomputed and its status earned.

    Args:
        began: When the solve began, by `perf_counter`.
    """
    allocation, bound = answer.allocation, answer.upper_bound
    if fault := _route_fault(problem, allocation) or _shape_fault(problem, allocation):
        raise _rejected(method, fault)
    queued = problem.protocol == "queued"
    found = recompute(
        problem, allocation.paths, allocation.log_rates, allocation.from_target, allocation.log_settings
    )
    blurs = [ROUNDED_FIDELITY + blur for blur in found.blurs] if method == "evaluate" else found.blurs
    for fault in broken_terms(problem, allocation.log_rates, found.fidelities, found.log_utilities, blurs):
        raise _rejected(method, fault)
    claimed = allocation.log_utility
    if not abs(found.log_utility - claimed) <= 1e-9 * found.size + found.doubt < inf:
        raise _rejected(
            method, f"it claims a log utility of {claimed!r}, but its rates give {found.log_utility!r}"
        )
    value, size, doubt = _objective(problem, found)
    if not bound >= value - (1e-9 * size + doubt + _gain_from_tolerance(problem, allocation, found)):
        raise _rejected(method, f"its bound {bound!r} lies below its own value {value!r}")

    if bound - value <= min(3e-13 * size, 1e-11):  # mere rounding, so a gap of 0 can be met
        bound = value
    if bound - value <= settings.gap:
        status = Status.OPTIMAL
    else:
        status = Status.TIME_LIMIT if answer.timed_out or answer.interrupted else Status.FEASIBLE
    ids, seconds = problem.network.ids, perf_counter() - began - answer.compiling_s
    has_prices = problem.objective == "max-min" or "min_utility" in problem.terms_used
    solution = Solution(
        problem=problem,
        routes=tuple(tuple([ids[position] for position in path]) for path in allocation.paths),
        log_rates=tuple(allocation.log_rates),
        floor_prices=tuple(allocation.floor_prices),
        log_utility=found.log_utility,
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
        from_target=tuple(map(bool, allocation.from_target or ())) if queued else None,
        queued_log_settings=tuple(map(_floats, allocation.log_settings or ())) if queued else None,
        utility_prices=_floats(allocation.utility_prices) or None if has_prices else None,
        cap_prices=_floats(allocation.cap_prices) or None if "max_rate" in problem.terms_used else None,
        certificate=answer.certificate,
    )
    if bound == value != solution.objective_value:  # the two computations differ in their last bits
        return replace(solution, upper_bound=solution.objective_value)
    return solution


def _objective(problem: Problem, found: Recomputed) -> tuple[float, float, float]:
    """The objective's value, with its `size` and `doubt`."""
    if problem.objective == "log":
        return found.log_utility, found.size, found.doubt
    terms = [term - log(weight) for term, weight in zip(found.log_utilities, problem.weights, strict=True)]
    worst = terms.index(min(terms))
    return terms[worst], 1 + abs(terms[worst]) + abs(found.log_utilities[worst]), found.doubts[worst]


def _gain_from_tolerance(problem: Problem, allocation: Allocation, found: Recomputed) -> float:
    """What the objective gains where a `min_utility` is met only within its tolerance."""
    prices = _floats(allocation.utility_prices) or problem.weights
    rows = zip(prices, problem.log_min_utilities, found.log_utilities, strict=True)
    return sum(2 * price * (least - term) for price, least, term in rows if term < least)


def _floats(figures: Iterable[float] | None) -> tuple[float, ...]:
    return () if figures is None else tuple(map(float, figures))


def _shape_fault(problem: Problem, allocation: Allocation) -> str | None:
    count = len(problem.demands)
    for prices in (allocation.floor_prices, allocation.utility_prices, allocation.cap_prices):
        if prices is not None and (len(prices) != count or not all(map(isfinite, prices))):
            return "it lacks a price for some demand"
    if problem.protocol == "queued":
        if allocation.from_target is None or len(allocation.from_target) != count:
            return "it lacks an origin for some demand"
        hops = [len(path) - 1 for path in allocation.paths]
        if allocation.log_settings is None or list(map(len, allocation.log_settings)) != hops:
            return "it lacks a setting for some hop"
    return None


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
