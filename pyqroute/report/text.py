"""A solution as plain text. Apart from users' names it is ASCII, so that any terminal or log can take it."""

import textwrap
from collections.abc import Sequence

from rich.cells import cell_len

from pyqroute.model.solution import Solution
from pyqroute.report.digest import Digest
from pyqroute.report.plan_tables import plan_tables, plan_warning
from pyqroute.report.safety import printable
from pyqroute.report.tables import STEP, Table, demand_table, link_table
from pyqroute.report.verdict import Fact, facts, scope

WIDTH = 110
_GUTTER = "  "
_LEAST_ROUTE_WIDTH = 36
_MOST_LINKS = 5
_MOST_FAILURES = 40


def solution_text(solution: Solution, width: int = WIDTH) -> str:
    """The demands, the links most worth upgrading, the plan if there is one, and what was proved.

    The summary comes last, where it is still on the screen after a long table. Routes and sentences
    wrap at `width` columns.
    """
    digest = Digest(solution)
    blocks = [f"{printable(digest.network.name)}: {scope(solution)}", table_text(demand_table(digest), width)]
    for table in (link_table(digest, _MOST_LINKS), *plan_tables(digest, _MOST_FAILURES)):
        blocks.append(f"{table.title}\n{table_text(table, width)}")
    if warning := plan_warning(solution.plan):
        blocks.append(textwrap.fill(warning, width))
    return "\n\n".join([*blocks, _facts_text(facts(solution), width)])


def table_text(table: Table, width: int = WIDTH) -> str:
    """The headings, rows and notes of `table`. A route in the last column wraps between its nodes."""
    sizes = [max(map(cell_len, (column.heading, *column.cells))) for column in table.columns]
    indent = sum(sizes[:-1]) + len(_GUTTER) * (len(sizes) - 1)
    room = max(width - indent, _LEAST_ROUTE_WIDTH)
    sizes[-1] = min(sizes[-1], room)

    def line(cells: Sequence[str]) -> str:
        padded = []
        for cell, size, column in zip(cells, sizes, table.columns, strict=True):
            padding = " " * (size - cell_len(cell))
            padded.append(padding + cell if column.numeric else cell + padding)
        return _GUTTER.join(padded).rstrip()

    lines = [line([column.heading for column in table.columns]), line(["-" * size for size in sizes])]
    for *cells, last in table.rows:
        first, *rest = _wrapped_route(last, room)
        lines += [line([*cells, first]), *(" " * indent + part for part in rest)]
    return "\n".join([*lines, *(textwrap.fill(note, width) for note in table.notes)])


def _wrapped_route(route: str, room: int) -> list[str]:
    first, *stops = route.split(STEP)
    lines = [first]
    for stop in stops:
        if cell_len(lines[-1] + STEP + stop) <= room:
            lines[-1] += STEP + stop
        else:
            lines.append(STEP.lstrip() + stop)
    return lines


def _facts_text(lines: Sequence[Fact], width: int) -> str:
    headings, figures = max(len(fact.heading) for fact in lines), max(len(fact.figure) for fact in lines)
    wrapped = []
    for heading, figure, remark in lines:
        lead = f"{heading:<{headings}}{_GUTTER}{figure:<{figures}}{_GUTTER}"
        parts = textwrap.wrap(remark, max(width - len(lead), _LEAST_ROUTE_WIDTH), break_on_hyphens=False)
        wrapped.append(lead + ("\n" + " " * len(lead)).join(parts))
    return "\n".join(wrapped)
