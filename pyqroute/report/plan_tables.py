"""The tables of a planning study, which say for each figure whether it is proved or heuristic."""

import math
from collections.abc import Sequence

from pyqroute.model.plan import LinkFailure, Plan, RepeaterStep
from pyqroute.report import numerals
from pyqroute.report.digest import Digest
from pyqroute.report.tables import Column, Table

_MOST_NUMBERS = 8


def plan_tables(digest: Digest, most_failures: int | None = None) -> list[Table]:
    """The repeaters placed and the cuts tried, for whichever of the two the solution's plan holds."""
    plan = digest.solution.plan
    tables = []
    if plan and plan.repeaters:
        tables.append(_repeater_table(digest, plan))
    if plan and plan.failures:
        tables.append(_failure_table(digest, plan, most_failures))
    return tables


def plan_warning(plan: Plan | None) -> str | None:
    """Why the tables of a study are short or missing, if they are."""
    if plan and not plan.complete:
        return "Ctrl-C or the time limit ended the planning study early. Only what it finished is shown."
    if plan and not plan.repeaters and (plan.budget or not plan.failures):
        return " ".join(["The planning study placed no repeater.", *_verdict(plan, plan.base_log_utility)])
    return None


def worst_first(failures: Sequence[LinkFailure]) -> list[LinkFailure]:
    """Cuts by how many demands they leave unserved, and then by their loss."""
    return sorted(failures, key=lambda failure: (-len(failure.cut_off), -round(failure.loss, 9)))


def _repeater_table(digest: Digest, plan: Plan) -> Table:
    steps = plan.repeaters
    columns = [
        Column("step", [str(number) for number in range(1, len(steps) + 1)]),
        _link_column(digest, steps),
        Column("spans", [str(step.spans or "") for step in steps]),
        Column("gain", [f"{step.gain:z.4f}" for step in steps]),
        Column("log utility", [numerals.nats(step.log_utility) for step in steps]),
        _standing_column(steps),
    ]
    if any(step.km is not None for step in steps):
        columns.insert(2, Column("at km", ["" if step.km is None else f"{step.km:g}" for step in steps]))
    total = steps[-1].log_utility - plan.base_log_utility
    notes = [f"Together they gain {total:z.4f} nats, starting from {numerals.nats(plan.base_log_utility)}."]
    notes += _verdict(plan, digest.solution.log_utility)
    if not plan.proved:
        notes.append(
            "Proved: given the earlier steps, the gain is right and no other place gains more, up to the gap."
        )
    if not all(step.proved for step in steps):
        notes.append("Heuristic: the best that was found, with no such proof.")
    if len(steps) > 1 and plan.budget is None:
        notes.append("The sequence as a whole is greedy, so heuristic: another set of places may gain more.")
    if digest.network.is_ideal:
        notes.append("Here swaps are perfect and memories never decay, which flatters repeaters.")
    return Table("Repeaters placed", columns, notes, _fibres(digest, steps))


def _verdict(plan: Plan, log_utility: float) -> list[str]:
    """How far from the best the choice of repeaters can be, if one was made."""
    if not plan.budget:
        return []
    rivals = f"choice of up to {plan.budget:,} repeater{'s' * (plan.budget > 1)}"
    rivals += "" if plan.sites is None else " at the given sites"
    if plan.proved:
        return [f"Proved: no {rivals} does better, to within the gap."]
    if plan.upper_bound == math.inf:
        return [f"Not proved: another {rivals} may do better."]
    most = math.ceil(1e4 * (plan.upper_bound - log_utility)) / 1e4
    return [f"Not proved: another {rivals} may do better, by at most {most:.4f} nats."]


def _failure_table(digest: Digest, plan: Plan, most: int | None) -> Table:
    shown = worst_first(plan.failures)[:most]
    everyone = len(digest.routes)
    columns = [
        _link_column(digest, shown),
        Column("demands cut off", [_numbers(failure.cut_off) for failure in shown], numeric=False),
        Column("loss", ["" if len(cut.cut_off) == everyone else f"{cut.loss:z.4f}" for cut in shown]),
        Column(
            "log utility",
            ["" if len(cut.cut_off) == everyone else numerals.nats(cut.log_utility) for cut in shown],
        ),
        _standing_column(shown),
    ]
    notes = ["Loss and log utility, in nats, count only the demands that can still be served, re-routed."]
    if any(failure.cut_off and failure.loss < 0 for failure in shown):
        notes.append("A loss is negative where the demands cut off leave room to the others.")
    notes.append("Proved: the routings before and after the cut were both proved optimal.")
    if not all(failure.proved for failure in shown):
        notes.append("Heuristic: one of them was not, so the true loss may be larger or smaller.")
    title = "Link failures"
    if len(shown) < len(plan.failures):
        title += f" (the worst {len(shown)} of {len(plan.failures):,})"
    return Table(title, columns, notes, _fibres(digest, shown))


def _link_column(digest: Digest, rows: Sequence[RepeaterStep | LinkFailure]) -> Column:
    links = [" - ".join(map(digest.name_of, dict.fromkeys((row.source, row.target)))) for row in rows]
    return Column("link", links, numeric=False)


def _standing_column(rows: Sequence[RepeaterStep | LinkFailure]) -> Column:
    return Column("standing", ["proved" if row.proved else "heuristic" for row in rows], numeric=False)


def _fibres(digest: Digest, rows: Sequence[RepeaterStep | LinkFailure]) -> list[int | None]:
    return [digest.fibre_between(row.source, row.target) for row in rows]


def _numbers(demands: Sequence[int]) -> str:
    listed = ", ".join(f"#{position + 1}" for position in demands[:_MOST_NUMBERS]) or "none"
    return listed if len(demands) <= _MOST_NUMBERS else f"{listed} and {len(demands) - _MOST_NUMBERS} more"
