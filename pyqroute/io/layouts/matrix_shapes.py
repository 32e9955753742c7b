"""Telling a matrix from a list of links, and lining up its cells: labelled or bare, full or triangular."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pyqroute.io.layouts.matrix_cells import is_absent, is_entry, is_label, is_void, label_key
from pyqroute.io.layouts.matrix_margins import without_margins
from pyqroute.io.numbers import is_numeric
from pyqroute.io.tables.table import Row, Table, cell_id, end_columns, whole_ids
from pyqroute.io.wording import listed, shown
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError

_MOST_TITLES = 8


class Matrix(NamedTuple):
    """A square of cells.

    Attributes:
        rows: By the position of its node, each row that is there, with a cell for each node in order.
        one_edged: The nodes that have a row or a column, but not both.
        skipped: The titles, totals and remarks round it.
        corner: The text above the rows' labels.
    """

    nodes: Sequence[NodeId]
    rows: dict[int, Row]
    labelled: bool = False
    corner: str | None = None
    one_edged: Sequence[NodeId] = ()
    skipped: Sequence[str] = ()


def find_matrix(table: Table) -> Matrix | None:
    """The matrix that `table` is, if it is one."""
    rows = table.rows
    if not 2 <= len(rows) <= max(len(row.cells) for row in rows) + _MOST_TITLES + 2:
        return None
    # What stands below a header may be labelled on both edges, but any other shape there is chance.
    headed = False
    for start, top in enumerate(rows[: min(_MOST_TITLES, len(rows) - 1)]):
        for block in filter(None, (rows[start:], _unindented(rows[start:]))):
            found = None if headed or _has_numbered_edges(block) else _bare(block)
            found = found or _with_margins(block, table.delimiter)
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


def _shifted(row: Row, columns: int) -> Row:
    return Row(row.number, (None,) * columns + row.cells)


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
        return Matrix(range(count + strict), {i: _shifted(row, i + strict) for i, row in enumerate(rows)})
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
    return Matrix(_ids(labels), matrix.rows, labelled=True)


def _with_margins(rows: Sequence[Row], delimiter: str | None) -> Matrix | None:
    inner, skipped = without_margins(rows)
    found = _labelled(inner, delimiter)
    return found and found._replace(skipped=skipped)


def _labelled(rows: Sequence[Row], delimiter: str | None) -> Matrix | None:
    """Labels along both edges, in any order. A triangle may leave out its empty row and column."""
    if len(rows) < 2 or len(rows[0].cells) < 2:
        return None
    top, *body = rows
    labels = [row.cells[0] for row in body]
    entries = [is_entry(cell) for row in body for cell in row.cells[1:]]
    # A few cells that are no numbers are faults in a matrix, which are reported with their row.
    if not entries or sum(entries) < 0.6 * len(entries) or not all(map(is_label, (*labels, *top.cells[1:]))):
        return None
    row_keys, width = [label_key(label) for label in labels], max(len(row.cells) for row in body) - 1
    corner = top.cells[0]
    cornerless = is_label(corner) and (label_key(corner) in row_keys or width == len(top.cells))
    if cornerless and width < len(top.cells) and is_numeric(corner):
        return None
    columns = list(top.cells if cornerless else top.cells[1:])
    keys = [label_key(label) for label in columns]
    shared, most = len({*keys} & {*row_keys}), max(len(keys), len(row_keys))
    if corner is None:
        likely = 2 * shared >= most
    else:
        hollow = all(
            is_void(row.cell(1 + keys.index(k))) for k, row in zip(row_keys, body, strict=True) if k in keys
        )
        likely = shared >= max(2, most - 1) and (cornerless or not is_numeric(corner))
        likely = likely and (hollow or not any(map(is_numeric, columns)))
    if not likely:
        return None
    nodes = _both_edges(columns, labels)
    cells = [Row(row.number, row.cells[1:]) for row in body]
    widths = [len(row.cells) for row in cells]
    # Between blanks, the empty half of an upper triangle leaves no trace.
    if delimiter == " " and widths[-1] <= 1 and widths == list(range(widths[0], widths[-1] - 1, -1)):
        cells = [_shifted(row, len(columns) - len(row.cells)) for row in cells]
    positions = {key: position for position, key in enumerate(nodes)}
    column_of = {key: column for column, key in enumerate(keys)}
    lined_up = {}
    for key, row in zip(row_keys, cells, strict=True):
        if len(row.cells) > len(columns):
            raise InputError(
                f"The matrix's row {shown(nodes[key])} has more cells than there are columns; mend it."
            )
        ordered = tuple(row.cell(column_of[other]) if other in column_of else None for other in nodes)
        lined_up[positions[key]] = Row(row.number, ordered)
    ids = _ids(list(nodes.values()))
    one_edged = [ids[positions[key]] for key in nodes if (key in column_of) != (positions[key] in lined_up)]
    return Matrix(ids, lined_up, True, None if cornerless or not corner else str(corner), one_edged)


def _both_edges(columns: Sequence[Any], rows: Sequence[Any]) -> dict[str, Any]:
    """Each node's label, by its key."""
    across, down = ({label_key(label): label for label in _ids(labels)} for labels in (columns, rows))
    trimmed = list(down)[1:] == list(across)[:-1] or list(down)[:-1] == list(across)[1:]
    if not (trimmed or down.keys() <= across.keys() or across.keys() <= down.keys()):
        strays = [shown(label) for key, label in (across | down).items() if (key in across) != (key in down)]
        raise InputError(
            f"The matrix has {listed(strays)} on only one of its edges; spell each node the same on both."
        )
    return across | down if next(iter(down)) in across else down | across


def _ids(labels: Sequence[Any]) -> list[NodeId]:
    ids = [cell_id(label, "A label") for label in labels]
    seen = set()
    for identity in ids:
        if label_key(identity) in seen:
            raise InputError(f"The matrix has the label {shown(identity)} twice on one edge; rename one.")
        seen.add(label_key(identity))
    whole = whole_ids(ids)
    return [whole.get(identity, identity) for identity in ids]
