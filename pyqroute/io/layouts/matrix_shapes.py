"""Telling a matrix from a list of links, and lining up its cells: labelled or bare, full or triangular."""

from collections.abc import Sequence
from typing import Any

from pyqroute.io.disk.limits import check_cells
from pyqroute.io.layouts.matrix_cells import (
    Knows,
    Matrix,
    counts_up,
    is_absent,
    is_entry,
    is_label,
    is_void,
    label_ids,
    label_key,
    shifted,
)
from pyqroute.io.layouts.matrix_labels import labelled
from pyqroute.io.tables.table import Row, Table
from pyqroute.io.values.ends import end_columns
from pyqroute.io.values.numbers import is_numeric
from pyqroute.model.errors import InputError

_MOST_TITLES = 8


def find_matrix(table: Table, knows: Knows = None) -> Matrix | None:
    """The matrix that `table` is, if it is one."""
    rows = table.rows
    width = max((len(row.cells) for row in rows), default=0)
    oblong = knows and any(len(row.cells) > 1 and not knows(row.cells[0]) for row in rows[:_MOST_TITLES])
    if len(rows) < 2 or (len(rows) > width + _MOST_TITLES + 2 and not oblong):
        return None
    check_cells(len(rows) * width)
    # What stands below a header may be labelled on both edges, but any other shape there is chance.
    headed = False
    for start, top in enumerate(rows[: min(_MOST_TITLES, len(rows) - 1)]):
        for block in filter(None, (rows[start:], _unindented(rows[start:]))):
            found = None if headed or _has_numbered_edges(block, knows) else _bare(block, knows)
            found = found or labelled(block, table.delimiter, knows)
            found = found or (
                None if headed else _labelled_on_top(block, knows) or _labelled_on_the_left(block, knows)
            )
            if found:
                return found._replace(skipped=[*(row.text for row in rows[:start]), *found.skipped])
        filled = [cell for cell in top.cells if cell is not None]
        if len(filled) > 1 and (end_columns(filled) or all(map(is_entry, filled[1:]))):
            break
        headed = headed or (len(filled) > 1 and table.delimiter != " ")
    return None


def _unindented(rows: Sequence[Row]) -> list[Row]:
    margin = min(next(c for c, cell in enumerate(row.cells) if cell is not None) for row in rows)
    return [Row(row.number, row.cells[margin:]) for row in rows] if margin else []


def _has_numbered_edges(rows: Sequence[Row], knows: Knows) -> bool:
    """Whether the first row and column are labels. In a bare matrix they mirror one another too."""
    top, *body = rows
    labels = [row.cells[0] for row in body]
    if not body or not all(map(is_numeric, labels)):
        return False
    if knows and not is_numeric(top.cells[0]) and knows(*labels, *top.cells[1:]):
        return True
    keys = list(map(label_key, labels))
    across = [label_key(cell) if is_label(cell) else None for cell in top.cells]
    if across[0] is not None:
        return across == keys
    if not all(key.isdecimal() for key in keys) or len({*keys}) < len(keys) or {*across[1:]} != {*keys}:
        return False
    blank_diagonal = all(row.cell(i) is None for i, row in enumerate(body, 1))
    if blank_diagonal and not counts_up(sorted(keys, key=lambda key: (len(key), key))):
        raise InputError(
            "The first row and column of the matrix may be labels or lengths; "
            "write a word such as km in the corner if they are labels, and 0 if they are lengths."
        )
    return True


def _bare(rows: Sequence[Row], knows: Knows = None) -> Matrix | None:
    """Numbers alone. A triangle may leave out its diagonal, and with it a row."""
    count, widths = len(rows), [len(row.cells) for row in rows]
    if count < 2 or not all(is_entry(cell) for row in rows for cell in row.cells):
        return None
    hollow = all(is_void(row.cell(i)) for i, row in enumerate(rows))
    square = widths == [count] * count
    if (max(widths) == count and hollow) or (square and (count > 4 or (count == 4 and _mirrored(rows)))):
        return Matrix(range(count), dict(enumerate(rows)))
    if knows and count < 4:  # a few pairs of numbered nodes, some with a third value
        return None
    if max(widths) == count + 1 and all(
        is_absent(c) for i, row in enumerate(rows) for c in row.cells[: i + 1]
    ):
        return Matrix(range(count + 1), dict(enumerate(rows)))
    if widths == list(range(1, count + 1)):
        return Matrix(range(count + 1), dict(enumerate(rows, 1)))
    if widths == list(range(count, 0, -1)) and not any(None in row.cells for row in rows):
        strict = not all(is_void(row.cells[0]) for row in rows)
        return Matrix(range(count + strict), {i: shifted(row, i + strict) for i, row in enumerate(rows)})
    return None


def _mirrored(rows: Sequence[Row]) -> bool:
    return all(row.cell(j) == other.cell(i) for i, row in enumerate(rows) for j, other in enumerate(rows))


def _labelled_on_top(rows: Sequence[Row], knows: Knows) -> Matrix | None:
    top, body = rows[0].cells, rows[1:]
    numbered = any(map(is_entry, top))
    # Two columns of numbers are pairs of nodes, and in up to four only a hollow square is no chance.
    if knows and knows(*top) and len({*top}) == len(top) > 1 + numbered:
        sure = not numbered or len(top) > 4 or (len(top) == 4 and counts_up(top))
        return _named(_square(body) if sure else None, top) or _named(_bare(body), top)
    if numbered and (knows or not counts_up(top)):
        return None
    # A list of three links has this shape too, under a header or a link such as "0 1 2".
    if ((numbered and len(top) < 4) or end_columns(top)) and not _mirrored(body):
        return None
    return _named(_bare(body), top)


def _square(rows: Sequence[Row]) -> Matrix | None:
    """Numbers alone, with anything on the diagonal."""
    fits = all(len(row.cells) <= len(rows) and all(map(is_entry, row.cells)) for row in rows)
    return Matrix(range(len(rows)), dict(enumerate(rows))) if fits and len(rows[0].cells) > 1 else None


def _labelled_on_the_left(rows: Sequence[Row], knows: Knows) -> Matrix | None:
    labels, cells = [row.cells[0] for row in rows], [Row(r.number, r.cells[1:]) for r in rows if r.cells[1:]]
    full = knows and knows(*labels) and all(len(row.cells) == len({*labels}) + 1 for row in rows)
    if len(rows) < 3 or (any(map(is_entry, labels)) and not (full and len(rows) > 3)):
        return None
    return _named(_square(cells) if full and not any(map(is_entry, labels)) else _bare(cells), labels)


def _named(matrix: Matrix | None, labels: Sequence[Any]) -> Matrix | None:
    if matrix is None or len(matrix.nodes) != len(labels):
        return None
    return Matrix(label_ids(labels), matrix.rows, labelled=True)
