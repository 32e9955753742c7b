"""Telling a matrix from a list of links, and lining up its cells: labelled or bare, full or triangular."""

from collections.abc import Sequence
from typing import Any

from pyqroute.io.disk.limits import check_cells
from pyqroute.io.layouts.matrix_cells import (
    Matrix,
    is_absent,
    is_entry,
    is_label,
    is_void,
    label_ids,
    label_key,
    shifted,
)
from pyqroute.io.layouts.matrix_labels import labelled
from pyqroute.io.tables.table import Row, Table, end_columns
from pyqroute.io.values.numbers import is_numeric
from pyqroute.model.errors import InputError

_MOST_TITLES = 8


def find_matrix(table: Table) -> Matrix | None:
    """The matrix that `table` is, if it is one."""
    rows = table.rows
    if not 2 <= len(rows) <= max(len(row.cells) for row in rows) + _MOST_TITLES + 2:
        return None
    check_cells(len(rows) * max(len(row.cells) for row in rows))
    # What stands below a header may be labelled on both edges, but any other shape there is chance.
    headed = False
    for start, top in enumerate(rows[: min(_MOST_TITLES, len(rows) - 1)]):
        for block in filter(None, (rows[start:], _unindented(rows[start:]))):
            found = None if headed or _has_numbered_edges(block) else _bare(block)
            found = found or labelled(block, table.delimiter)
            found = found or (None if headed else _labelled_on_top(block) or _labelled_on_the_left(block))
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


def _has_numbered_edges(rows: Sequence[Row]) -> bool:
    """Whether the first row and column are labels. In a bare matrix they mirror one another too."""
    top, *body = rows
    labels = [row.cells[0] for row in body]
    if not body or not all(map(is_numeric, labels)):
        return False
    keys = list(map(label_key, labels))
    across = [label_key(cell) if is_label(cell) else None for cell in top.cells]
    if across[0] is not None:
        return across == keys
    if not all(key.isdecimal() for key in keys) or len({*keys}) < len(keys) or {*across[1:]} != {*keys}:
        return False
    blank_diagonal = all(row.cell(i) is None for i, row in enumerate(body, 1))
    if blank_diagonal and not _counts(sorted(keys, key=lambda key: (len(key), key))):
        raise InputError(
            "The first row and column of the matrix may be labels or lengths; "
            "write a word such as km in the corner if they are labels, and 0 if they are lengths."
        )
    return True


def _counts(cells: Sequence[object]) -> bool:
    return any(all(str(cell) == str(i) for i, cell in enumerate(cells, start)) for start in (0, 1))


def _bare(rows: Sequence[Row]) -> Matrix | None:
    """Numbers alone. A triangle may leave out its diagonal, and with it a row."""
    count, widths = len(rows), [len(row.cells) for row in rows]
    if count < 2 or not all(is_entry(cell) for row in rows for cell in row.cells):
        return None
    hollow = all(is_void(row.cell(i)) for i, row in enumerate(rows))
    square = widths == [count] * count
    if (max(widths) == count and hollow) or (square and (count > 4 or (count == 4 and _mirrored(rows)))):
        return Matrix(range(count), dict(enumerate(rows)))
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


def _labelled_on_top(rows: Sequence[Row]) -> Matrix | None:
    top, body = rows[0].cells, rows[1:]
    if any(map(is_entry, top)) and not _counts(top):
        return None
    # A list of three links has this shape too, under a header or a link such as "0 1 2".
    if (_counts(top) or end_columns(top)) and not _mirrored(body):
        return None
    return _named(_bare(body), top)


def _labelled_on_the_left(rows: Sequence[Row]) -> Matrix | None:
    labels = [row.cells[0] for row in rows]
    if len(rows) < 3 or any(map(is_entry, labels)):
        return None
    return _named(_bare([Row(row.number, row.cells[1:]) for row in rows if len(row.cells) > 1]), labels)


def _named(matrix: Matrix | None, labels: Sequence[Any]) -> Matrix | None:
    if matrix is None or len(matrix.nodes) != len(labels):
        return None
    return Matrix(label_ids(labels), matrix.rows, labelled=True)
