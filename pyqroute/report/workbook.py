"""A solution as an Excel workbook, with a sheet for each of its frames. No cell is a formula."""

import io
import json
import math
import re
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from pyqroute.model.solution import Solution
from pyqroute.report import frames, verdict
from pyqroute.report.digest import Digest
from pyqroute.report.hardware import unusual_settings
from pyqroute.report.plan_tables import plan_tables
from pyqroute.report.safety import printable, shortened
from pyqroute.report.tables import Table

# The limits of Excel.
_MOST_ROWS = 1_048_575
_MOST_CHARACTERS = 32_767
_MOST_DIGITS = 15
_LONGEST_TITLE = 31

_WIDEST_COLUMN, _WIDEST_PROSE = 44, 100
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would show _x0041_ as A
_FIGURE = re.compile(r"-?\d+(\.\d+)?")
_BOLD, _WRAPPED = Font(bold=True), Alignment(wrap_text=True, vertical="top", horizontal="left")


def solution_workbook(solution: Solution) -> bytes:
    """The summary, the demands with those left out, the links, hops, nodes and hardware, and any plan."""
    sheets = {
        "Summary": _summary(solution),
        "Demands": frames.saved_frame(solution),
        "Links": frames.link_frame(solution),
        "Hops": frames.hop_frame(solution),
        "Nodes": frames.node_frame(solution),
        "Hardware": frames.hardware_frame(solution),
    }
    for table in plan_tables(Digest(solution)):
        sheets[re.sub(r"[^\w ]", "", table.title)[:_LONGEST_TITLE]] = _table_frame(table)
    return workbook_bytes(sheets)


def workbook_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """A sheet for each frame, under its title. A frame too long for one goes on in "Title 2" and so on."""
    book, content = Workbook(write_only=True), io.BytesIO()
    book.properties.creator = "pyqroute"
    for title, frame in sheets.items():
        for part, first in enumerate(range(0, max(len(frame), 1), _MOST_ROWS), start=1):
            sheet = book.create_sheet(title if part == 1 else f"{title} {part}")
            _fill(sheet, frame.iloc[first : first + _MOST_ROWS], prose=title == "Summary")
    book.save(content)
    return content.getvalue()


def _fill(sheet: Any, frame: pd.DataFrame, *, prose: bool) -> None:
    rows = [[_plain(value) for value in row] for row in frame.astype(object).itertuples(index=False)]
    for column, heading in enumerate(frame):
        longest = max((len(row[column]) for row in rows if isinstance(row[column], str)), default=0)
        width = max(min(longest, _WIDEST_PROSE if prose else _WIDEST_COLUMN), len(str(heading)) + 2, 10)
        sheet.column_dimensions[get_column_letter(column + 1)].width = width + 2
    sheet.freeze_panes = "A2"
    if not prose:
        sheet.auto_filter.ref = f"A1:{get_column_letter(frame.shape[1])}{len(rows) + 1}"
    headings = [_cell(sheet, _plain(str(heading))) for heading in frame]
    for heading in headings:
        heading.font = _BOLD
    sheet.append(headings)
    for row in rows:
        cells = [_cell(sheet, value) if prose or isinstance(value, str) else value for value in row]
        for cell in cells if prose else ():
            cell.alignment = _WRAPPED
        sheet.append(cells)


def _cell(sheet: Any, value: Any) -> Any:
    cell = WriteOnlyCell(sheet, value)
    if isinstance(value, str):
        cell.data_type = "s"  # or openpyxl takes =1+1 for a formula, and #N/A for an error
        if value.lstrip().startswith(tuple("=+-@")):
            cell.quotePrefix = True  # it stays text when the cell is edited
    return cell


def _plain(value: object) -> Any:
    """What a cell can hold of `value` without changing it."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Integral):
        return int(value) if abs(int(value)) < 10**_MOST_DIGITS else str(value)
    if isinstance(value, Real):
        return None if math.isnan(value) else str(value) if math.isinf(value) else float(value)
    text = json.dumps(value, ensure_ascii=False, default=str) if isinstance(value, tuple | list) else value
    return shortened(_LOOKS_ESCAPED.sub("_x005F_", printable(text)), _MOST_CHARACTERS)


def _summary(solution: Solution) -> pd.DataFrame:
    network = solution.problem.network
    rows = [
        ("Network", network.name, verdict.scope(solution)),
        *((heading, _number(figure), remark) for heading, figure, remark in verdict.facts(solution)),
        *(("Caution", None, caution) for caution in verdict.cautions(solution)),
        *(("Hardware", None, setting) for setting in unusual_settings(network)),
        *(("Note", None, note) for note in network.notes),
    ]
    return pd.DataFrame(rows, columns=["item", "value", "remark"], dtype=object)


def _table_frame(table: Table) -> pd.DataFrame:
    cells = {
        column.heading: [_number(cell) if column.numeric else cell for cell in column.cells]
        for column in table.columns
    }
    return pd.DataFrame(cells, dtype=object)


def _number(figure: str) -> str | float | None:
    """A printed figure as the number that it shows."""
    return float(figure) if _FIGURE.fullmatch(figure) else figure or None
