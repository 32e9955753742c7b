"""The error for demands whose `min_utility` cannot all be met: how near it came, and what is in the way."""

import math
from collections.abc import Sequence

from pyqroute.model.answer import Allocation
from pyqroute.model.cautions import label
from pyqroute.model.errors import InfeasibleError
from pyqroute.model.evaluation import Evaluation, evaluate
from pyqroute.model.problem import Problem
from pyqroute.model.sensitivity import Prices, upgrade_values

_SHOWN = 5
_NEGLIGIBLE = 1e-3  # of the greatest share
_MINOR = 0.1  # of the greatest value of an upgrade


def infeasible_error(
    problem: Problem, allocation: Allocation, log_share_bound: float, *, routes_given: bool = False
) -> InfeasibleError:
    """The error to raise.

    Args:
        allocation: The best found for the least ln(U / min_utility), with its shares as `utility_prices`.
        log_share_bound: A proved bound on that least figure, or infinity.
        routes_given: Whether the bound holds for the allocation's routes only.
    """
    evaluation = evaluate(
        problem, allocation.paths, allocation.log_rates, allocation.from_target, allocation.log_settings
    )
    leasts = problem.log_min_utilities
    reached = {i: evaluation.terms[i] - least for i, least in enumerate(leasts) if least > -math.inf}
    log_share = min(reached.values())
    shares = allocation.utility_prices or [float(reached.get(i, math.inf) < 0) for i in range(len(leasts))]
    cut_off = _NEGLIGIBLE * max(shares[i] for i in reached)
    demands = sorted((i for i in reached if shares[i] >= cut_off), key=lambda i: -shares[i])
    links = _bottlenecks(problem, evaluation, Prices(shares, allocation.floor_prices, [0.0] * len(leasts)))

    proved = log_share_bound < 0
    share = math.exp(min(log_share, 0.0))
    if not proved:
        verdict = (
            f"No routing was found that meets every min_utility, but one may exist: the best found gives "
            f"{percent(share)} of each."
        )
    else:
        most = percent(math.exp(max(log_share_bound, log_share)))
        verdict = (
            f"{'No rates on these routes' if routes_given else 'No routing'} can meet every min_utility: "
        )
        if most == percent(share):
            verdict += f"the most that all can have at once is {most} of it."
        else:
            verdict += f"the best found gives {percent(share)} of each, and none can give more than {most}."
    nodes, link_ends = problem.network.nodes, problem.network.link_ends
    in_the_way = _listed("demand", [f"{i + 1} ({label(problem, i)})" for i in demands])
    if links:
        names = [" - ".join(repr(nodes[end].label) for end in link_ends[j]) for j in links]
        in_the_way += f", on {_listed('link', names)}"
    remedy = "Lower their min_utility or improve those links" if links else "Lower their min_utility"
    if any(problem.demands[i].max_rate for i in demands):
        remedy += ", or raise a max_rate"
    if routes_given:
        remedy += ", or let the search choose the routes"
    elif not proved:
        remedy += ", or search for longer"
    return InfeasibleError(
        f"{verdict} In the way: {in_the_way}. {remedy}.",
        share,
        proved,
        tuple(problem.demands[i] for i in demands),
        tuple((nodes[link_ends[j][0]].id, nodes[link_ends[j][1]].id) for j in links),
    )


def _bottlenecks(problem: Problem, evaluation: Evaluation, prices: Prices) -> list[int]:
    """The links whose upgrade would raise the share most, the greatest first."""
    values = upgrade_values(problem, evaluation, prices)
    least = _MINOR * max(values)
    return sorted((j for j, value in enumerate(values) if value > least), key=lambda j: -values[j])


def percent(share: float) -> str:
    """With enough digits that a share below 1 does not read as all of it."""
    digits = next((n for n in range(3, 10) if float(f"{100 * share:.{n}g}") < 100), 3)
    return f"{100 * share:.{digits}g}%"


def _listed(kind: str, names: Sequence[str]) -> str:
    more = f" and {len(names) - _SHOWN} more" if len(names) > _SHOWN else ""
    return f"{kind}{'s' if len(names) > 1 else ''} {', '.join(names[:_SHOWN])}{more}"
