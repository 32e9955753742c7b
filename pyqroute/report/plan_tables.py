"""The tables of a planning study, which say for each figure whether it is proved or heuristic."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TypeVar

from pyqroute.model.plan import Failure, LinkFailure, Plan, RepeaterStep
from pyqroute.model.shortfall import percent
from pyqroute.report import numerals
from pyqroute.report.digest import Digest
from pyqroute.report.plan_verdict import plan_verdict, value_name
from pyqroute.report.safety import printable
from pyqroute.report.tables import Column, Table

Cut = TypeVar("Cut", LinkFailure, Failure)

_MOST_NUMBERS = 8


def plan_tables(digest: Digest, most_failures: int | None = None) -> list[Table]:
    """The repeaters placed and each kind of failure tried, for whichever the solution's plan holds."""
    plan = digest.solution.plan
    if plan is None:
        return []
    tables = [_repeater_table(digest, plan)] if plan.repeaters else []
    if cuts := worst_first(plan.failures)[:most_failures]:
        names, fibres = _link_column(digest, cuts), _fibres(digest, cuts)
        tables.append(_failure_table(digest, "Link failures", names, cuts, len(plan.failures), fibres))
    if nodes := worst_first(plan.node_failures)[:most_failures]:
        names = Column("node", [digest.name_of(failure.name) for failure in nodes], numeric=False)
        tables.append(_failure_table(digest, "Node failures", names, nodes, len(plan.node_failures)))
    if groups := worst_first(plan.group_failures)[:most_failures]:
        names = Column("group", [printable(failure.name) for failure in groups], numeric=False)
        tables.append(_failure_table(digest, "Shared risks", names, groups, len(plan.group_failures)))
    return tables


def plan_warning(plan: Plan | None) -> str | None:
    """Why the tables of a study are short or missing, if they are."""
    if plan is None:
        return None
    if not plan.complete:
        return "Ctrl-C or the time limit ended the planning study early. Only what it finished is shown."
    tried = plan.failures or plan.node_failures or plan.group_failures
    if not plan.repeaters and (plan.budget or plan.cost is not None or not tried):
        return " ".join(
            ["The planning study placed no repeater.", *plan_verdict(plan, plan.base_log_utility)]
        )
    return None


def worst_first(failures: Sequence[Cut]) -> list[Cut]:
    """Failures by the demands that they cut off, then by the `min_utility` missed, then by their loss."""
    return sorted(
        failures, key=lambda cut: (-len(cut.cut_off), cut.share or cut.share is None, -round(cut.loss, 9))
    )


def _repeater_table(digest: Digest, plan: Plan) -> Table:
    steps, solution = plan.repeaters, digest.solution
    given = len(solution.problem.demands) + len(solution.problem.left_out)
    served = [
        given if count is None else count for count in (plan.base_served, *(step.served for step in steps))
    ]
    alike = [before == after for before, after in pairwise(served)]
    at_nodes = all(step.source == step.target for step in steps)
    columns = [Column("step", [str(number) for number in range(1, len(steps) + 1)])]
    columns.append(_link_column(digest, steps)._replace(heading="site" if at_nodes else "link"))
    if any(step.km is not None for step in steps):
        columns.append(Column("at km", ["" if step.km is None else f"{step.km:g}" for step in steps]))
    if not at_nodes:
        columns.append(Column("spans", [str(step.spans or "") for step in steps]))
    if plan.cost is not None:
        columns.append(Column("cost", [f"{step.cost or 0:,.12g}" for step in steps]))
    if not all(alike):
        columns.append(Column("served", [f"{count:,}" for count in served[1:]]))
    gains = [step.gain if same else math.nan for step, same in zip(steps, alike, strict=True)]
    columns += [
        Column("gain", [f"{gain:z.4f}" if math.isfinite(gain) else "" for gain in gains]),
        Column(value_name(solution.problem), [_value(step.log_utility) for step in steps]),
        _standing_column(steps),
    ]
    notes = [_total(plan, served[0], served[-1], given), *plan_verdict(plan, solution.objective_value)]
    if not plan.proved and any(step.proved for step in steps):
        notes.append(
            "A step is proved if its gain is right, and no other place gains more after the earlier ones."
        )
    if not all(step.proved for step in steps):
        notes.append("Heuristic: the best that was found, with no proof of that step.")
    if len(steps) > 1 and plan.budget is None and plan.cost is None:
        notes.append("The sequence as a whole is greedy, so heuristic: another set of places may gain more.")
    if solution.problem.network.ground.is_ideal:
        notes.append("Here swaps are perfect and memories never decay, which flatters repeaters.")
    return Table("Repeaters placed", columns, notes, _fibres(digest, steps))


def _total(plan: Plan, before: int, after: int, given: int) -> str:
    base, cost = plan.base_log_utility, "" if plan.cost is None else f" cost {plan.cost:,.12g} and"
    if before != after:
        return (
            f"Together they{cost} serve {after:,} of the {given:,} demands, against {before:,} without them."
        )
    if base == -math.inf:
        return f"Together they{cost} meet every min_utility. A step has no value until that is so."
    total = plan.repeaters[-1].log_utility - base
    return f"Together they{cost} gain {total:z.4f} nats, starting from {numerals.nats(base)}."


def _failure_table(
    digest: Digest,
    title: str,
    names: Column,
    shown: Sequence[Cut],
    count: int,
    fibres: Sequence[int | None] = (),
) -> Table:
    everyone, value = len(digest.routes), value_name(digest.solution.problem)
    columns = [
        names,
        Column("demands cut off", [_numbers(failure.cut_off) for failure in shown], numeric=False),
        Column("loss", ["" if len(cut.cut_off) == everyone else f"{cut.loss:z.4f}" for cut in shown]),
        Column(value, ["" if len(cut.cut_off) == everyone else _value(cut.log_utility) for cut in shown]),
        _standing_column(shown),
    ]
    notes = [f"Loss and {value}, in nats, count only the demands that can still be served, re-routed."]
    if any(failure.share is not None for failure in shown):
        shares = ["met" if cut.share is None else percent(cut.share) for cut in shown]
        columns.insert(2, Column("min_utility", shares))
        notes.append(
            "Where only a part of each min_utility can be met, the loss is that with this term dropped."
        )
    if any(failure.cut_off and failure.loss < 0 for failure in shown):
        notes.append("A loss is negative where the demands cut off leave room to the others.")
    notes.append("Proved: the routings before and after the failure were both proved optimal.")
    if not all(failure.proved for failure in shown):
        notes.append("Heuristic: one of them was not, so the true loss may be larger or smaller.")
    if len(shown) < count:
        title += f" (the worst {len(shown)} of {count:,})"
    return Table(title, columns, notes, fibres)


def _value(nats: float) -> str:
    return numerals.nats(nats) if math.isfinite(nats) else ""


def _link_column(digest: Digest, rows: Sequence[RepeaterStep | LinkFailure]) -> Column:
    links = [" - ".join(map(digest.name_of, dict.fromkeys((row.source, row.target)))) for row in rows]
    return Column("link", links, numeric=False)


def _standing_column(rows: Sequence[RepeaterStep | LinkFailure | Failure]) -> Column:
    return Column("standing", ["proved" if row.proved else "heuristic" for row in rows], numeric=False)


def _fibres(digest: Digest, rows: Sequence[RepeaterStep | LinkFailure]) -> list[int | None]:
    return [digest.fibre_between(row.source, row.target) for row in rows]


def _numbers(demands: Sequence[int]) -> str:
    listed = ", ".join(f"#{position + 1}" for position in demands[:_MOST_NUMBERS]) or "none"
    return listed if len(demands) <= _MOST_NUMBERS else f"{listed} and {len(demands) - _MOST_NUMBERS} more"
