"""What may stand round a labelled matrix: totals, remarks, a row of units, and labels on the right."""

import math
from collections.abc import Sequence

from pyqroute.io.layouts.margins import is_summary
from pyqroute.io.layouts.matrix_cells import Knows, is_entry, is_label, label_key, rough_figure
from pyqroute.io.tables.table import Row
from pyqroute.io.values.numbers import is_numeric


def without_margins(rows: Sequence[Row], knows: Knows) -> tuple[list[Row], list[str]]:
    """The labels and cells alone, and the text of the rows and the headings of the columns left out."""
    top, *body = _with_labels_on_the_left(rows)
    across = {label_key(cell) for cell in top.cells if is_label(cell)}
    down = {label_key(row.cells[0]) for row in body if is_label(row.cells[0])}
    summed = is_summary(top.cells[-1]) and _ends_in_sums(body, len(top.cells) - 1)

    def is_margin(label: object, cells: Sequence[object], other_edge: set[str]) -> bool:
        if knows and knows(label):
            return False
        if is_label(label) and label_key(label) in other_edge:
            return summed and is_summary(label)
        return is_summary(label) or not any(is_numeric(cell) or cell is True for cell in cells)

    extra_rows = {row.number: row for row in body if is_margin(row.cells[0], row.cells[1:], across)}
    # Text in the second column would be a link's other end, so that column is never a margin.
    extra_columns = {
        column: str(label)
        for column, label in enumerate(top.cells[2:], 2)
        if label is not None and is_margin(label, [row.cell(column) for row in body], down)
    }
    kept = [
        Row(row.number, tuple(cell for column, cell in enumerate(row.cells) if column not in extra_columns))
        for row in (top, *body)
        if row.number not in extra_rows
    ]
    return kept, [*(row.text for row in extra_rows.values()), *extra_columns.values()]


def _with_labels_on_the_left(rows: Sequence[Row]) -> list[Row]:
    top, *body = rows
    size = len(top.cells)
    if not all(
        len(row.cells) == size + 1 and is_entry(row.cells[0]) and not is_entry(row.cells[-1]) for row in body
    ):
        return list(rows)
    return [Row(top.number, (None, *top.cells)), *(Row(r.number, (r.cells[-1], *r.cells[:-1])) for r in body)]


def _ends_in_sums(body: Sequence[Row], last: int) -> bool:
    sums = ((sum(map(rough_figure, row.cells[1:last])), rough_figure(row.cell(last))) for row in body[:-1])
    return all(math.isclose(found, stated, rel_tol=0.01) for found, stated in sums)
