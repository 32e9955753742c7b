"""The findings of a planning study as plain JSON data, exactly and in both directions."""

import math
from dataclasses import asdict
from typing import Any

from pyqroute.io.saved.fields import Field, figure_data
from pyqroute.io.saved.problems import id_data
from pyqroute.model.plan import LinkFailure, Plan, RepeaterStep, Site


def plan_data(plan: Plan) -> dict[str, Any]:
    """Everything in `plan`, as dictionaries, lists, texts and finite numbers."""

    def entry(step: RepeaterStep | LinkFailure | Site) -> dict[str, Any]:
        return {
            key: id_data(v) if isinstance(v, tuple) else figure_data(v) for key, v in asdict(step).items()
        }

    return {
        "base_log_utility": figure_data(plan.base_log_utility),
        "complete": plan.complete,
        "repeaters": [entry(step) for step in plan.repeaters],
        "failures": [entry(cut) for cut in plan.failures],
        "budget": plan.budget,
        "sites": None if plan.sites is None else [entry(site) for site in plan.sites],
        "upper_bound": None if plan.upper_bound == math.inf else figure_data(plan.upper_bound),
        "proved": plan.proved,
    }


def read_plan(plan: Field) -> Plan:
    """The plan that `plan_data` wrote."""
    return Plan(
        plan["base_log_utility"].figure(),
        plan["repeaters"].otherwise([]).each(_repeater_step),
        plan["failures"].otherwise([]).each(_link_failure),
        plan["complete"].otherwise(True).flag(),
        plan["budget"].optional(Field.whole),
        plan["sites"].optional(lambda sites: sites.each(_site)),
        math.inf if plan["upper_bound"].value is None else plan["upper_bound"].figure(),
        plan["proved"].otherwise(False).flag(),
    )


def _site(site: Field) -> Site:
    return Site(site["source"].node(), site["target"].optional(Field.node), site["km"].optional(Field.number))


def _repeater_step(step: Field) -> RepeaterStep:
    return RepeaterStep(
        step["source"].node(),
        step["target"].node(),
        step["spans"].whole(),
        step["log_utility"].figure(),
        step["gain"].figure(),
        step["proved"].flag(),
        step["km"].optional(Field.number),
    )


def _link_failure(cut: Field) -> LinkFailure:
    return LinkFailure(
        cut["source"].node(),
        cut["target"].node(),
        cut["cut_off"].each(Field.whole),
        cut["log_utility"].figure(),
        cut["loss"].figure(),
        cut["proved"].flag(),
    )
