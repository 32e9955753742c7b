"""`plan`: a planning study, from its arguments to its solution."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from pyqroute.engines import ensure_compiled
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.plan import Plan
from pyqroute.model.problem import Problem
from pyqroute.model.settings import checked_settings
from pyqroute.model.solution import Solution
from pyqroute.report.status_line import status_line
from pyqroute.study.plan.brief import Brief
from pyqroute.study.plan.candidates import Sites, checked_costs, checked_sites
from pyqroute.study.plan.course import Study
from pyqroute.study.plan.effort import Solver
from pyqroute.study.plan.outages import Risks, Wanted, checked_risks
from pyqroute.study.plan.request import allowance_of, span_choices, station_choices


def plan(
    problem: Problem | Brief,
    repeaters: int | None = None,
    *,
    sites: Sites | None = None,
    bypass: bool = False,
    built: Iterable[NodeId] | None = None,
    bypass_loss_db: float | None = None,
    costs: Mapping[Any, float] | None = None,
    budget: float | None = None,
    least_cost: bool = False,
    failures: bool = False,
    node_failures: bool = False,
    risks: Risks | None = None,
    time_limit_s: float | None = 60,
    gap: float = 1e-4,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | Callable[[str], None] = False,
) -> Solution:
    """Chooses repeaters and routes together, then tries failures.

    A plan must meet every `min_utility`. Then more demands served beats any gain in the objective, so those
    that the problem left out may come back. The result is the solution of the network with the new repeaters,
    and its `plan` holds the findings, each marked proved or not. On Ctrl-C it holds what was found so far.

    Args:
        repeaters: The most to place: by default one, none if only failures are asked for, and any number
            with a `budget` or `least_cost`. Fewer are placed if more would not gain.
        sites: Where they may go: by default those in `costs`, or else every link; with `bypass` every node.
            Each is a `Site`, or short for one: a node, two nodes for their link, or two nodes and the km from
            the first for one spot. Without `bypass`, a node must be one that cannot swap yet.
        bypass: Whether to start from bare fibre, where light passes every node that has no repeater.
        built: With `bypass`, the nodes that have a repeater already.
        bypass_loss_db: With `bypass`, the loss at each node that light passes; by default 0.
        costs: What a repeater costs at each site; by default 1.
        budget: The most that the new repeaters may cost together.
        least_cost: Whether to find the cheapest plan that meets every `min_utility`, and of those the best.
        failures, node_failures: Whether to fail each link, and each node, after the repeaters are placed.
        risks: Groups that fail together: for each name, its links as pairs of nodes, and its nodes.
        time_limit_s: For the whole study; None for no limit. With less time, less is proved.
        gap, seed, threads: As for `solve`.
        progress: True shows where the study stands on standard error; a function is called with that line.

    Raises:
        InfeasibleError: If no plan was found that meets every `min_utility`.
        InputError: If an argument is unusable.
    """
    brief = problem if isinstance(problem, Brief) else Brief.of(problem)
    settings = checked_settings(time_limit_s=time_limit_s, gap=gap, seed=seed, threads=threads)
    ground = brief.network.ground
    wanted = Wanted(bool(failures), bool(node_failures), {} if risks is None else checked_risks(brief, risks))
    prices = None if costs is None else checked_costs(ground, costs)
    places = (prices and tuple(prices)) or None if sites is None else checked_sites(ground, sites)
    if repeaters is None and budget is None and not least_cost:
        repeaters = int(places is not None or not wanted)
    if least_cost:
        brief = replace(brief, skipped=frozenset())
    if least_cost and not brief.required:
        raise InputError(
            "The least cost is that of meeting every min_utility, but no demand has one; add some."
        )
    if not bypass:
        _refuse_without_bypass(brief, built, bypass_loss_db, placing=repeaters != 0)
    if bypass or brief.network.fibre is not None:
        choices = station_choices(brief, places, prices, built, bypass_loss_db)
    else:
        choices = span_choices(brief, places, prices)
    allowance = allowance_of(choices, repeaters, budget)
    asked = Plan(
        math.nan,
        budget=None if repeaters is None else allowance.count,
        sites=places,
        bypass=bool(bypass),
        cost_budget=None if budget is None else allowance.money,
    )
    priced = prices is not None or budget is not None or bool(least_cost)
    ensure_compiled()
    with nullcontext(progress) if callable(progress) else status_line(shown=progress) as tell:
        study = Study(choices.layouts, allowance, wanted, Solver(settings, tell))
        return study.run(asked, least_cost=bool(least_cost), priced=priced)


def place_repeaters(
    problem: Problem,
    count: int = 1,
    *,
    sites: Sites | None = None,
    time_limit_s: float | None = 60,
    gap: float = 1e-4,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | Callable[[str], None] = False,
) -> Solution:
    """`plan` for repeaters alone. The steps are in the result's `plan.repeaters`."""
    return plan(
        problem,
        count,
        sites=sites,
        time_limit_s=time_limit_s,
        gap=gap,
        seed=seed,
        threads=threads,
        progress=progress,
    )


def link_failures(
    problem: Problem,
    *,
    time_limit_s: float | None = 60,
    gap: float = 1e-4,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | Callable[[str], None] = False,
) -> Solution:
    """`plan` for cuts alone. They are in the result's `plan.failures`, worst first."""
    return plan(
        problem,
        failures=True,
        time_limit_s=time_limit_s,
        gap=gap,
        seed=seed,
        threads=threads,
        progress=progress,
    )


def _refuse_without_bypass(brief: Brief, built: object, bypass_loss_db: object, *, placing: bool) -> None:
    for name, given in (("built (--built)", built), ("bypass_loss_db (--bypass-loss)", bypass_loss_db)):
        if given is not None:
            raise InputError(
                f"The option {name} is for a plan from bare fibre; add bypass (--bypass), or drop it."
            )
    if placing and brief.network.fibre is not None:
        raise InputError(
            "The links between stations share their fibres, so a repeater cannot be put on one of them; "
            "add bypass (--bypass) to choose more stations."
        )
