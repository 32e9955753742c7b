"""The findings of a planning study as plain JSON data, exactly and in both directions."""

import math
from dataclasses import MISSING, astuple, fields
from typing import Any

from pyqroute.io.saved.fields import Field, figure_data
from pyqroute.io.saved.problems import id_data
from pyqroute.model.answer import Detail
from pyqroute.model.plan import BestFound, Failure, LinkFailure, Plan, RepeaterStep, Site

_SINCE_VERSION_3 = (
    *("bypass", "base_served", "cost_budget", "least_cost_proved", "best_by_count"),
    *("node_failures", "group_failures", "served", "cost", "share"),
)
"""The fields that are written only where they differ from their defaults."""


def plan_data(plan: Plan) -> dict[str, Any]:
    """Everything in `plan`, as dictionaries, lists, texts and finite numbers."""
    data = _entry(plan)
    return data | {"upper_bound": None if plan.upper_bound == math.inf else data["upper_bound"]}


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
        plan["bypass"].otherwise(False).flag(),
        plan["base_served"].optional(Field.whole),
        plan["cost_budget"].optional(Field.number),
        plan["least_cost_proved"].optional(Field.flag),
        plan["best_by_count"].otherwise([]).each(_best_found),
        plan["node_failures"].otherwise([]).each(_failure),
        plan["group_failures"].otherwise([]).each(_failure),
    )


def newest_findings(plan: Plan) -> list[Detail]:
    """For the checksum, the figures that format version 2 has no place for; none if the plan has none."""
    figures: list[Detail] = []
    for owner in (plan, *plan.repeaters, *plan.failures):
        for name, value in _stated(owner).items():
            if name in _SINCE_VERSION_3:
                figures += [
                    name,
                    *_flat([astuple(row) for row in value] if isinstance(value, tuple) else value),
                ]
    return figures


def _stated(owner: Any) -> dict[str, Any]:
    values = {field: getattr(owner, field.name) for field in fields(owner)}
    return {
        field.name: value
        for field, value in values.items()
        if field.name not in _SINCE_VERSION_3 or field.default is MISSING or value != field.default
    }


def _entry(owner: Any) -> dict[str, Any]:
    return {name: _data(value) for name, value in _stated(owner).items()}


def _data(value: Any) -> object:
    if isinstance(value, tuple):
        return [_entry(part) if hasattr(part, "__dataclass_fields__") else id_data(part) for part in value]
    return figure_data(value)


def _flat(value: Any) -> list[Detail]:
    return [part for each in value for part in _flat(each)] if isinstance(value, tuple | list) else [value]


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
        step["served"].optional(Field.whole),
        step["cost"].optional(Field.number),
    )


def _best_found(best: Field) -> BestFound:
    return BestFound(
        best["repeaters"].whole(), best["log_utility"].figure(), best["served"].optional(Field.whole)
    )


def _link_failure(cut: Field) -> LinkFailure:
    return LinkFailure(cut["source"].node(), cut["target"].node(), *_aftermath(cut))


def _failure(failure: Field) -> Failure:
    return Failure(failure["name"].node(), *_aftermath(failure))


def _aftermath(cut: Field) -> tuple[tuple[int, ...], float, float, bool, float | None]:
    return (
        cut["cut_off"].each(Field.whole),
        cut["log_utility"].figure(),
        cut["loss"].figure(),
        cut["proved"].flag(),
        cut["share"].optional(Field.number),
    )
