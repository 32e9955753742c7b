"""New demands on a network whose present ones keep their routes and their service."""

import math
from collections.abc import Sequence
from dataclasses import replace

from pyqroute.model.checks import as_number
from pyqroute.model.demand import Demand
from pyqroute.model.errors import InputError
from pyqroute.model.evaluation import Evaluation
from pyqroute.model.placing import Demands, placed_demands
from pyqroute.model.problem import Problem, unservable_demands

_MOST_KEPT = 1 - 1e-6  # leaves the rates some room, so that a solver can find them again


def joined_problem(
    problem: Problem, evaluation: Evaluation, new: Demands | Demand, keep: float, has_best_rates: bool
) -> Problem:
    """The problem of `Solution.with_demands`."""
    share = as_number(keep)
    if not 0 <= share <= 1:
        raise InputError(f"keep is {keep!r}; give the share of its utility that a demand keeps, from 0 to 1.")
    added = placed_demands(problem.network, [new] if isinstance(new, Demand) else new)
    if share == 1 and has_best_rates:
        added = _on_idle_links(problem, evaluation, added)
    ids = problem.network.ids
    kept = []
    for demand, path, term in zip(problem.demands, evaluation.paths, evaluation.terms, strict=True):
        least = min(share, _MOST_KEPT) * math.exp(term)
        if share and least < 1e-300:
            raise InputError(
                f"The utility of demand {demand.label}, exp({term:.0f}), is too small to be a min_utility; "
                "give keep=0, which keeps the routes alone."
            )
        route = [ids[position] for position in path]
        kept.append(replace(demand, route=route, min_utility=max(least, demand.min_utility or 0.0)))
    return problem.replace(demands=[*kept, *added]).with_left_out(problem.left_out)


def _on_idle_links(problem: Problem, evaluation: Evaluation, added: Sequence[Demand]) -> list[Demand]:
    """The best rates leave nothing to spare, so any further load on a link in use costs someone utility."""
    network = problem.network
    routes = [
        route for i, route in enumerate(evaluation.route_links) if not _is_sated(problem, evaluation, i)
    ]
    used = sorted({j for route in routes for j in route})
    busy = [(network.links[j].source, network.links[j].target) for j in used]
    try:
        confined = [replace(demand, avoid=[*demand.avoid, *busy]) for demand in added]
        refused = unservable_demands(network, confined, problem.measure, protocol=problem.protocol)
        names = ", ".join(entry.demand.label for entry in refused)
    except InputError:  # a given route crosses a link in use
        names = ", ".join(demand.label for demand in added if demand.route)
        if not names:
            raise
    if names:
        raise InputError(
            "With keep=1 a new demand can only use idle links, since the present rates leave nothing to "
            f"spare on the others, and those cannot serve {names}. Give a keep below 1, such as 0.99."
        )
    return confined


def _is_sated(problem: Problem, evaluation: Evaluation, index: int) -> bool:
    """The exception: a demand at its `max_rate`, under a measure that is flat there, may lose fidelity."""
    measure, z = problem.resolved_measures[index], evaluation.log_werners[index]
    log_rate = evaluation.terms[index] - measure.log_worth(z)
    return measure.slope(z) == 0 and log_rate > problem.log_max_rates[index] + math.log(_MOST_KEPT)
