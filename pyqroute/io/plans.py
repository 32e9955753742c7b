"""The findings of a planning study as plain JSON data, exactly and in both directions."""

from dataclasses import asdict
from typing import Any

from pyqroute.io.problems import id_data
from pyqroute.io.saved_fields import Field, figure_data
from pyqroute.model.plan import LinkFailure, Plan, RepeaterStep


def plan_data(plan: Plan) -> dict[str, Any]:
    """Everything in `plan`, as dictionaries, lists, texts and finite numbers."""

    def entry(step: RepeaterStep | LinkFailure) -> dict[str, Any]:
        return {
            key: id_data(v) if isinstance(v, tuple) else figure_data(v) for key, v in asdict(step).items()
        }

    return {
        "base_log_utility": figure_data(plan.base_log_utility),
        "complete": plan.complete,
        "repeaters": [entry(step) for step in plan.repeaters],
        "failures": [entry(cut) for cut in plan.failures],
    }


def read_plan(plan: Field) -> Plan:
    """The plan that `plan_data` wrote."""
    return Plan(
        plan["base_log_utility"].figure(),
        plan["repeaters"].otherwise([]).each(_repeater_step),
        plan["failures"].otherwise([]).each(_link_failure),
        plan["complete"].otherwise(True).flag(),
    )


def _repeater_step(step: Field) -> RepeaterStep:
    return RepeaterStep(
        step["source"].node(),
        step["target"].node(),
        step["spans"].whole(),
        step["log_utility"].figure(),
        step["gain"].figure(),
        step["proved"].flag(),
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
