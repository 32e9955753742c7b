"""A solution as plain text. Apart from users' names it is ASCII, so that any terminal or log can take it.

What only many demands or real hardware need is imported late, so that a small solution prints at once.
"""

import textwrap
from collections.abc import Sequence
from dataclasses import replace

from pyqroute.model.picks import Pick, picked_demands
from pyqroute.model.solution import Solution
from pyqroute.report.digest import MOST_LISTED, MOST_ROWS, Digest
from pyqroute.report.plan_tables import plan_tables
from pyqroute.report.safety import printable
from pyqroute.report.tables import STEP, Table, demand_table, link_table
from pyqroute.report.verdict import Fact, cautions, facts, scope

WIDTH = 110
_GUTTER = "  "
_MOST_LINES_BESIDE = 3
_LEAST_REMARK_WIDTH = 36
_MOST_LINKS = 5
_MOST_HOPS = 60
_THE_HOPS = "For the bright state and the wait at each hop, use --pick NUMBER, --all-rows or hop_frame()."
_THE_REST = (
    "For every row, use --all-rows or --json, or --out with a .csv, .html or .json file. --pick NUMBER shows "
    "one demand's route. In Python: to_text(all_rows=True), to_frame(), link_frame() and plot(pick=NUMBER)."
)


def solution_text(
    solution: Solution, width: int = WIDTH, *, all_rows: bool = False, pick: Pick = None
) -> str:
    """The demands, the links that matter most, the plan if there is one, and what was proved.

    Many demands are summed up, unless `all_rows`. The verdict comes last, where it is still on the
    screen after a long table. Routes and sentences wrap at `width` columns.
    """
    digest = Digest(solution)
    brief = digest.many and not all_rows
    most = None if all_rows else MOST_ROWS if brief else MOST_LISTED
    if brief:
        from pyqroute.report.brief import spread_table, top_link_tables, worst_table

        tables = [spread_table(digest), worst_table(digest, via=False), *top_link_tables(digest)]
    else:
        tables = [
            replace(demand_table(digest), title=""),
            link_table(digest, None if all_rows else _MOST_LINKS),
        ]
    tables += plan_tables(digest, None if all_rows else MOST_LISTED)
    if picked := picked_demands(solution.problem, pick):
        tables.append(demand_table(digest, picked, "Picked demands"))
    remarks = cautions(solution)
    if digest.queued:
        from pyqroute.report.node_table import node_table
        from pyqroute.report.queued import hop_count, hop_table

        if picked or all_rows or hop_count(digest) <= _MOST_HOPS:
            tables.append(hop_table(digest, None if all_rows else picked or None))
        else:
            remarks.insert(0, _THE_HOPS)
        tables.append(node_table(digest, _MOST_LINKS if brief else most))
    if digest.queued or solution.problem.left_out or not digest.network.is_ideal:
        from pyqroute.report.hardware import left_out_tables, noise_apart, worth_tables

        explained = [each for table in tables for each in (table, *noise_apart(digest, table.demands))]
        tables = [*explained, *worth_tables(digest), *left_out_tables(digest, most)]
    if brief or (most and len(solution.problem.left_out) > most):
        remarks.insert(0, _THE_REST)
    return "\n\n".join(
        [
            f"{printable(digest.network.name)}: {scope(solution)}",
            *(f"{table.title}\n{table_text(table, width)}".removeprefix("\n") for table in tables),
            *(textwrap.fill(remark, width, break_on_hyphens=False) for remark in remarks),
            _facts_text(facts(solution), width),
        ]
    )


def table_text(table: Table, width: int = WIDTH) -> str:
    """The headings, rows and notes of `table`. Routes stand beside their rows if they fit, or else below."""
    sizes = [max(map(_width, (column.heading, *column.cells))) for column in table.columns]

    def line(cells: Sequence[str]) -> str:
        padded = []
        for cell, size, column in zip(cells, sizes, table.columns, strict=True):
            padding = " " * (size - _width(cell))
            padded.append(padding + cell if column.numeric else cell + padding)
        return _GUTTER.join(padded)

    head = [line([column.heading for column in table.columns]), line(["-" * size for size in sizes])]
    rows = [line(cells) for cells in table.rows]
    lines = _with_routes(head, rows, table.via, width, sizes[0]) if table.via else [*head, *rows]
    return "\n".join([*map(str.rstrip, lines), *(textwrap.fill(note, width) for note in table.notes)])


def _with_routes(
    head: list[str], rows: list[str], routes: Sequence[Sequence[str]], width: int, number_width: int
) -> list[str]:
    indent = " " * (_width(head[0]) + len(_GUTTER))
    wrapped = [_wrapped_route(stops or ["(direct)"], width - len(indent)) for stops in routes]
    longest = max(_width(part) for parts in wrapped for part in parts)
    if len(indent) + longest <= width and max(map(len, wrapped)) <= _MOST_LINES_BESIDE:
        lines = [f"{head[0]}{_GUTTER}via", head[1] + _GUTTER + "-" * max(longest, 3)]
        for row, (first, *rest) in zip(rows, wrapped, strict=True):
            lines += [row + _GUTTER + first, *(indent + part for part in rest)]
        return lines
    lines, indent = list(head), " " * number_width + _GUTTER + "  "
    for row, stops in zip(rows, routes, strict=True):
        parts = _wrapped_route([f"via {stops[0]}", *stops[1:]], width - len(indent)) if stops else []
        lines += [row, *(indent + part for part in parts)]
    return lines


def _wrapped_route(stops: Sequence[str], room: int) -> list[str]:
    lines = [stops[0]]
    for stop in stops[1:]:
        if _width(lines[-1] + STEP + stop) <= room:
            lines[-1] += STEP + stop
        else:
            lines.append(STEP.lstrip() + stop)
    return lines


def _facts_text(lines: Sequence[Fact], width: int) -> str:
    headings, figures = max(len(fact.heading) for fact in lines), max(len(fact.figure) for fact in lines)
    wrapped = []
    for heading, figure, remark in lines:
        lead = f"{heading:<{headings}}{_GUTTER}{figure:<{figures}}{_GUTTER}"
        parts = textwrap.wrap(remark, max(width - len(lead), _LEAST_REMARK_WIDTH), break_on_hyphens=False)
        wrapped.append(lead + ("\n" + " " * len(lead)).join(parts))
    return "\n".join(wrapped)


def _width(text: str) -> int:
    """The columns that printable text takes. Most is ASCII, which need not wait for rich to load."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
