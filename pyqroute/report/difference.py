"""What changes for each demand from one solution to another."""

from __future__ import annotations

import math
import textwrap
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.evaluation import fair_terms
from pyqroute.model.solution import Solution
from pyqroute.report import numerals
from pyqroute.report.digest import MOST_LISTED, Digest, Route, utility_unit
from pyqroute.report.safety import printable
from pyqroute.report.tables import STEP, Column, Table
from pyqroute.report.text import WIDTH, table_text
from pyqroute.report.verdict import scope

if TYPE_CHECKING:
    import pandas as pd

_ROUNDING = 5e-5  # nats: less than this changes no printed figure
_SIDES = ("before", "after")


class _Entry(NamedTuple):
    """A demand as one solution has it. One that is left out has no route."""

    digest: Digest
    demand: Demand
    route: Route | None

    @property
    def ends(self) -> frozenset[str]:
        return frozenset((str(self.demand.source), str(self.demand.target)))


class _Pair(NamedTuple):
    """One demand in both solutions, or in one alone."""

    before: _Entry | None
    after: _Entry | None

    @property
    def first(self) -> _Entry:
        return next(entry for entry in self if entry)

    @property
    def routes(self) -> list[Route | None]:
        return [entry.route if entry else None for entry in self]

    @property
    def gain(self) -> float:
        """ln(utility after / utility before). A demand that is not served has no utility."""
        old, new = (route.log_utility if route else -math.inf for route in self.routes)
        return 0.0 if old == new else new - old

    @property
    def change(self) -> str:
        old, new = self.routes
        if not self.after:
            return "removed"
        if not new:
            return "same" if self.before and not old else "left out"
        if not old:
            return "served" if self.before else "added"
        before, after = ([str(node) for node in self.nodes(entry) or ()] for entry in self)
        if before != after:
            return "rerouted"
        moved = self.gain, new.log_rate - old.log_rate, new.fidelity - old.fidelity
        return "adjusted" if max(map(abs, moved)) > _ROUNDING else "same"

    def nodes(self, entry: _Entry | None) -> tuple[NodeId, ...] | None:
        """The route of `entry`, from the same end on both sides."""
        if not (entry and entry.route):
            return None
        return entry.digest.solution.routes[entry.route.number - 1][:: self.sense(entry)]

    def sense(self, entry: _Entry) -> int:
        return 1 if str(entry.demand.source) == str(self.first.demand.source) else -1


def difference(before: Solution, after: Solution) -> pd.DataFrame:
    """One row per demand of either solution, with its two routes, rates, fidelities and utilities.

    Demands are matched by their ends and names, so the two may differ in demands, order and network.
    The rows follow the demands of `before`; those that only `after` has come last.
    """
    import pandas as pd

    figures: dict[str, Callable[[Route], float]] = {
        "rate_hz": lambda route: math.exp(route.log_rate),
        "fidelity": lambda route: route.fidelity,
        "utility": lambda route: math.exp(route.log_utility),
    }
    rows = []
    for pair in _paired(before, after):
        digest, demand, _ = pair.first
        row: dict[str, object] = {"name": demand.name, "source": demand.source, "target": demand.target}
        row["source_name"] = digest.network.node(demand.source).label
        row["target_name"] = digest.network.node(demand.target).label
        row["change"] = pair.change
        sides = list(zip(_SIDES, pair.routes, strict=True))
        row |= {f"demand_{side}": route.number if route else None for side, route in sides}
        row |= {f"route_{side}": pair.nodes(entry) for side, entry in zip(_SIDES, pair, strict=True)}
        for name, figure in figures.items():
            row |= {f"{name}_{side}": figure(route) if route else math.nan for side, route in sides}
        rows.append(row | {"gain": pair.gain})
    return pd.DataFrame(rows).astype({f"demand_{side}": "Int64" for side in _SIDES})


def difference_text(before: Solution, after: Solution, *, all_rows: bool = False, width: int = WIDTH) -> str:
    """The demands that change, the greatest losses first, with their routes where those differ."""
    pairs = _paired(before, after)
    changed = sorted((pair for pair in pairs if all_rows or pair.change != "same"), key=lambda p: p.gain)
    shown = changed if all_rows else changed[:MOST_LISTED]
    blocks = [
        "\n".join(
            f"{side.title() + ':':<8}{printable(solution.problem.network.name)}, {scope(solution)}"
            for side, solution in zip(_SIDES, (before, after), strict=True)
        )
    ]
    if shown:
        unit, other = (utility_unit(solution.problem) for solution in (before, after))
        blocks.append(table_text(_figure_table(shown, unit if unit == other else "utility"), width))
    if rerouted := [pair for pair in shown if pair.change in ("rerouted", "added", "served")]:
        blocks.append(
            "\n".join(["Routes", *(line for pair in rerouted for line in _route_lines(pair, width))])
        )
    remarks = [_tally(pairs), _totals(before, after, pairs)]
    if "max-min" in (before.problem.objective, after.problem.objective):
        old, new = (min(fair_terms(each.problem, each.log_utilities)) for each in (before, after))
        remarks.append(f"Least log utility: {numerals.nats(old)} before, {numerals.nats(new)} after.")
    if len(shown) < len(changed):
        remarks.append(
            f"These are the {len(shown)} that fare worst of the {len(changed):,} that change. For every row, "
            "use --all-rows, or difference(before, after) in Python."
        )
    blocks.append("\n".join(textwrap.fill(remark, width, break_on_hyphens=False) for remark in remarks))
    return "\n\n".join(blocks)


def _entries(solution: Solution, side: str) -> list[_Entry]:
    if not isinstance(solution, Solution):
        raise InputError(
            f"The solution {side} is a {type(solution).__name__}; give one from solve or load_solution."
        )
    digest = Digest(solution)
    served = [_Entry(digest, route.demand, route) for route in digest.routes]
    return [*served, *(_Entry(digest, entry.demand, None) for entry in solution.problem.left_out)]


def _paired(before: Solution, after: Solution) -> list[_Pair]:
    """Equal demands are matched first, then those with the same ends and name, then with the same ends."""
    old, new = _entries(before, "before"), _entries(after, "after")
    likenesses: list[Callable[[_Entry], Hashable]] = [
        lambda entry: entry.demand,
        lambda entry: (entry.ends, entry.demand.name),
        lambda entry: entry.ends,
    ]
    partners: dict[int, int] = {}
    for likeness in likenesses:
        free, taken = defaultdict[Hashable, deque[int]](deque), set(partners.values())
        for k, entry in enumerate(new):
            if k not in taken:
                free[likeness(entry)].append(k)
        for i, entry in enumerate(old):
            if i in partners or not (alike := free[likeness(entry)]):
                continue
            # Two names that differ are two customers, even between the same nodes.
            if len({entry.demand.name, new[alike[0]].demand.name} - {None}) < 2:
                partners[i] = alike.popleft()
    taken = set(partners.values())
    pairs = [_Pair(entry, new[partners[i]] if i in partners else None) for i, entry in enumerate(old)]
    return pairs + [_Pair(None, entry) for k, entry in enumerate(new) if k not in taken]


def _figure_table(pairs: Sequence[_Pair], unit: str) -> Table:
    def both(heading: str, show: Callable[[Route], str]) -> list[Column]:
        return [
            Column(title, [show(route) if (route := pair.routes[side]) else "" for pair in pairs])
            for side, title in enumerate((heading, "after"))
        ]

    firsts = [pair.first for pair in pairs]
    columns = [Column("#", [_numbers(pair) for pair in pairs])]
    if any(entry.demand.name for entry in firsts):
        columns.append(Column("name", [printable(entry.demand.name or "") for entry in firsts], False))
    columns += [
        Column("from", [entry.digest.name_of(entry.demand.source) for entry in firsts], False),
        Column("to", [entry.digest.name_of(entry.demand.target) for entry in firsts], False),
        *both("pairs/s", lambda route: numerals.from_log(route.log_rate)),
        *both("fidelity", lambda route: numerals.fidelity_text(route.fidelity)),
        *both(unit, lambda route: numerals.from_log(route.log_utility)),
        Column("gain", [numerals.change(pair.gain) if all(pair.routes) else "" for pair in pairs]),
        Column("change", [pair.change for pair in pairs], False),
    ]
    notes = [
        "Each figure is followed by its value after. Gain: the change in utility, which is pairs/s * measure."
    ]
    if any("/" in cell for cell in columns[0].cells):
        notes.append("Two numbers: the demand's before and after.")
    return Table("", columns, notes)


def _numbers(pair: _Pair) -> str:
    return "/".join(dict.fromkeys(str(route.number) for route in pair.routes if route))


def _route_lines(pair: _Pair, width: int) -> list[str]:
    lines, label = [], f"#{_numbers(pair)}"
    for side, entry in zip(_SIDES, pair, strict=True):
        if entry and entry.route:
            stops = STEP.join(entry.digest.stop_names(entry.route)[:: pair.sense(entry)])
            if entry.route.repeaters and entry.digest.stations is None:
                stops += f" ({numerals.counted(entry.route.repeaters, 'repeater')})"
            lead = f"{label:<5} {side:<8}"
            lines.append(textwrap.fill(stops, width, initial_indent=lead, subsequent_indent=" " * len(lead)))
            label = " " * len(label)
    return lines


def _tally(pairs: Sequence[_Pair]) -> str:
    counts = Counter(pair.change for pair in pairs)
    if set(counts) == {"same"}:
        return "No demand changes."
    gains = [pair.gain for pair in pairs]
    worse, better = sum(gain < -_ROUNDING for gain in gains), sum(gain > _ROUNDING for gain in gains)
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in counts.most_common())
    return f"{numerals.counted(len(pairs), 'demand')}: {kinds}. Worse off: {worse:,}. Better off: {better:,}."


def _totals(before: Solution, after: Solution, pairs: Sequence[_Pair]) -> str:
    total = (
        f"Log utility: {numerals.nats(before.log_utility)} before, {numerals.nats(after.log_utility)} after"
    )
    terms = [[route and (route.demand.weight, route.measure) for route in pair.routes] for pair in pairs]
    if all(old == new for old, new in terms):
        return f"{total}, a change of {after.log_utility - before.log_utility:+z.6f} nats."
    return (
        f"{total}. They cannot be compared, since the demands served, their weights or their measures differ."
    )
