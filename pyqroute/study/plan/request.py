"""The checked arguments of a study: where repeaters may go, and what may be spent on them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from pyqroute.model.checks import not_negative, whole
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import Hardware
from pyqroute.model.plan import Site
from pyqroute.model.repeaters import MAX_NODES
from pyqroute.model.station_demands import onto_fibre
from pyqroute.model.stations import station_positions
from pyqroute.study.plan.brief import Brief
from pyqroute.study.plan.bypass import StationLayouts
from pyqroute.study.plan.candidates import candidate_costs, candidates_of, site_label, without_cost
from pyqroute.study.plan.layouts import Allowance, Layouts
from pyqroute.study.plan.spans import SpanLayouts

PERFECT_SWAPS = "The hardware's swap_success is 0, so new repeaters were given the default of 1."


class Choices(NamedTuple):
    """The layouts of a study, and what a repeater costs at each of their candidates."""

    layouts: Layouts
    costs: list[float]


def span_choices(brief: Brief, sites: tuple[Site, ...] | None, costs: Mapping[Site, float] | None) -> Choices:
    """For repeaters on the links of the brief's own network."""
    if any(site.target is None for site in sites or ()):
        brief = _with_working_repeaters(brief)
    candidates = candidates_of(brief, sites)
    priced = [1.0] * len(candidates) if costs is None else candidate_costs(brief, candidates, costs)
    return Choices(SpanLayouts(brief, candidates), priced)


def station_choices(
    brief: Brief,
    sites: tuple[Site, ...] | None,
    costs: Mapping[Site, float] | None,
    built: Iterable[object] | None,
    bypass_loss_db: float | None,
) -> Choices:
    """For repeaters at the sites of bare fibre. The stations of a network that has some count as built."""
    network, fibre = brief.network, brief.network.ground
    standing = set(station_positions(fibre, () if built is None else built, "built sites"))
    if network.fibre is not None:
        standing.update(map(fibre.position, network.fibre.stations))
        bypass_loss_db = network.fibre.bypass_loss_db if bypass_loss_db is None else bypass_loss_db
        brief = replace(brief, network=fibre, demands=tuple(onto_fibre(network, brief.demands)))
    for site in (*(sites or ()), *(costs or ())):
        if site.target is not None:
            raise InputError(
                f"The site {site_label(fibre, site)} lies on a link, but with bypass a repeater goes at a "
                "node; add a node there, or plan without bypass."
            )
    named = range(len(fibre.nodes)) if sites is None else [fibre.position(site.source) for site in sites]
    free = [position for position in named if position not in standing]
    layouts = StationLayouts(_with_working_repeaters(brief), free, sorted(standing), bypass_loss_db or 0.0)
    for site in layouts.sites:
        if costs is not None and site not in costs:
            raise without_cost(fibre, site)
    return Choices(layouts, [1.0 if costs is None else costs[site] for site in layouts.sites])


def allowance_of(choices: Choices, repeaters: int | None, budget: float | None) -> Allowance:
    """With no number of `repeaters`, only the sites and the budget limit it."""
    room = max(MAX_NODES - len(choices.layouts.brief.network.nodes), 0)
    count = room if repeaters is None else whole(repeaters, "The number of repeaters")
    if count > room:
        raise InputError(f"{count:,} repeaters would pass the limit of {MAX_NODES:,} nodes; ask for fewer.")
    return Allowance(count, choices.costs, math.inf if budget is None else not_negative(budget, "The budget"))


def _with_working_repeaters(brief: Brief) -> Brief:
    """A `swap_success` of 0 for all says that no node has a repeater yet, not that new ones never work."""
    network = brief.network
    if network.repeater_hardware.swap_success:
        return brief
    hardware = replace(network.repeater_hardware, swap_success=Hardware.swap_success)
    return replace(
        brief, network=replace(network, repeater_hardware=hardware, notes=(*network.notes, PERFECT_SWAPS))
    )
