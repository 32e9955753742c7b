"""Holds what the search claims of a drawn network against the enumeration."""

import math

import pyqroute as qr
from pyqroute.model.problem import unservable_demands
from tests.enumeration import Enumeration, allowed, delivered, most_noise

GAP = 1e-5
ROUNDING = 1e-7
"""A margin below minus this is a wrong claim."""

_TOO_CLOSE = 2e-6
"""Where the least utilities can be met to within this, in the logarithm, either answer is right."""


def _holds(truth):
    return 0.0 if truth else -math.inf


def margins(drawn, **options):
    """By how much each claim is on the safe side: in nats for the greatest weight, or −inf if it is false."""
    beyond = [number for number, demand in enumerate(drawn.demands, 1) if not drawn.options(demand)]
    left_out = unservable_demands(*drawn[:3], protocol=drawn.protocol)
    found = {"who cannot be served": _holds([each.number for each in left_out] == beyond)}
    if len(left_out) == len(drawn.demands) or min(found.values()) < 0:
        return found
    problem = drawn.problem()
    best, log_share = Enumeration(problem).outcome()
    try:
        solution = qr.solve(problem, **{"gap": GAP, "threads": 1, "time_limit_s": 10} | options)
    except qr.InfeasibleError as error:
        found["infeasible only if nothing is found"] = _TOO_CLOSE - log_share
        if log_share < -_TOO_CLOSE:
            found["infeasible is proved"] = _holds(error.proved)
            found["its share can be reached"] = math.exp(log_share) + 1e-6 - error.share
        return found
    found["feasible only if something is found"] = min(log_share + _TOO_CLOSE, 0.0)
    found |= _term_margins(problem, solution)
    checked = qr.verify(solution)
    found["verify finds no fault"] = _holds(not checked.faults)
    if log_share > _TOO_CLOSE:
        scale = 1.0 if problem.objective == "max-min" else max(problem.weights)
        found["bound not below the optimum"] = (solution.upper_bound - best) / scale
        if solution.certificate:
            found["verified bound not below the optimum"] = (checked.upper_bound - best) / scale
        found["ends in time"] = _holds(solution.status != "time-limit")
        if solution.status != "time-limit":
            found["value reaches the optimum"] = (solution.objective_value + GAP - best) / scale
            found["optimum is proved"] = _holds(solution.status == "optimal")
        if not problem.terms_used & {"min_utility"}:  # which is met to a tolerance, at any price
            found["value not above the optimum"] = (best - solution.objective_value) / scale + 1e-6
    return found


def _term_margins(problem, solution):
    log_werners, log_utilities, load = delivered(
        problem, solution.routes, solution.log_rates, solution.origins, solution.log_settings
    )
    if problem.objective == "max-min":
        value = min(u - math.log(w) for u, w in zip(log_utilities, problem.weights, strict=True))
    else:
        value = sum(u * w for u, w in zip(log_utilities, problem.weights, strict=True))
    found = {"value as stated": -abs(value - solution.objective_value) / 10, "no link overloaded": 1 - load}

    def note(claim, margin):
        found[claim] = min(found.get(claim, math.inf), margin)

    for i, demand in enumerate(problem.demands):
        if demand.min_fidelity:
            note("min_fidelity kept", _holds(most_noise(demand, problem.measure) + log_werners[i] > -1e-12))
        if demand.min_utility:
            note("min_utility kept", log_utilities[i] - math.log(demand.min_utility))
        if demand.max_rate:
            note("max_rate kept", _holds(solution.log_rates[i] <= math.log(demand.max_rate) + 2e-12))
        if demand.route or demand.avoid:
            note("route and avoid kept", _holds(allowed(demand, solution.routes[i])))
    return found


def wrong_claims(found):
    return {claim: margin for claim, margin in found.items() if not margin >= -ROUNDING}
