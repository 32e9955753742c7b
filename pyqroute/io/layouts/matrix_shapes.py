"""Telling a matrix from a list of links, and lining up its cells: labelled or bare, full or triangular."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from pyqroute.io.fields import folded
from pyqroute.io.numbers import Notation, is_blank, is_numeric, quantity
from pyqroute.io.tables.table import Row, Table, cell_id, end_columns, whole_ids
from pyqroute.io.wording import listed, shown
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError

_MOST_TITLES = 8
_NO_LINK = ("inf", "+inf", "infinity", "∞", "nan", "x", "×", "--", "---", ".")


class Matrix(NamedTuple):
    """A square of cells.

    Attributes:
        rows: By the position of its node, each row that is there, with a cell for each node in order.
        corner: The text above the rows' labels.
    """

    nodes: Sequence[NodeId]
    rows: dict[int, Row]
    labelled: bool = False
    corner: str | None = None
    titles: Sequence[Row] = ()


def find_matrix(table: Table) -> Matrix | None:
    """The matrix that `table` is, if it is one."""
    rows = table.rows
    if not 2 <= len(rows) <= max(len(row.cells) for row in rows) + _MOST_TITLES + 2:
        return None
    for start, top in enumerate(rows[: min(_MOST_TITLES, len(rows) - 1)]):
        for block in (rows[start:], _without_margin(rows[start:])):
            found = _bare(block) or _labelled(block, table.delimiter) or _labelled_on_one_edge(block)
            if found:
                return found._replace(titles=rows[:start])
        filled = [cell for cell in top.cells if cell is not None]
        if len(filled) > 1 and (
            table.delimiter != " " or end_columns(filled) or all(map(_is_entry, filled[1:]))
        ):
            break
    return None


def is_absent(cell: object) -> bool:
    """Whether a cell says in some way other than 0 that there is no link."""
    if isinstance(cell, float):
        return math.isnan(cell) or cell == math.inf
    return is_blank(cell) or cell is False or (isinstance(cell, str) and cell.lower() in _NO_LINK)


def is_void(cell: object) -> bool:
    """Whether a cell is 0 or absent."""
    return is_absent(cell) or (is_numeric(cell) and quantity(cell, "A cell", Notation(".", ","))[0] == 0)


def _is_entry(cell: object) -> bool:
    return is_absent(cell) or is_numeric(cell) or cell is True


def _without_margin(rows: Sequence[Row]) -> list[Row]:
    margin = min(next(c for c, cell in enumerate(row.cells) if cell is not None) for row in rows)
    return [Row(row.number, row.cells[margin:]) for row in rows] if margin else []


def _shifted(row: Row, columns: int) -> Row:
    return Row(row.number, (None,) * columns + row.cells)


def _bare(rows: Sequence[Row]) -> Matrix | None:
    """Numbers alone. A triangle may leave out its diagonal, and with it a row."""
    count, widths = len(rows), [len(row.cells) for row in rows]
    if count < 2 or not all(_is_entry(cell) for row in rows for cell in row.cells):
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


def _labelled_on_one_edge(rows: Sequence[Row]) -> Matrix | None:
    """Labels above the columns only, or before the rows only."""
    if len(rows) < 3:
        return None
    top, first = rows[0].cells, [row.cells[0] for row in rows]
    counting = [str(cell) for cell in top] in ([str(i + start) for i in range(len(top))] for start in (0, 1))
    if not any(map(_is_entry, top)) or counting:
        found, labels = _bare(rows[1:]), list(top)
        # "source,target,km" above three links has this shape too.
        if found and (counting or end_columns(top)) and not _mirrored(rows[1:]):
            return None
    elif not any(map(_is_entry, first)):
        rest = [Row(row.number, row.cells[1:]) for row in rows]
        found, labels = _bare([row for row in rest if row.cells]), first
    else:
        return None
    if found is None or len(found.nodes) != len(labels):
        return None
    return Matrix(_ids(labels), found.rows, labelled=True)


def _labelled(rows: Sequence[Row], delimiter: str | None) -> Matrix | None:
    """Labels along both edges, in any order. A triangle may leave out its empty row and column."""
    if len(rows) < 2 or len(rows[0].cells) < 2:
        return None
    top, *body = rows
    labels = [row.cells[0] for row in body]
    entries = [_is_entry(cell) for row in body for cell in row.cells[1:]]
    # A few cells that are no numbers are faults in a matrix, which are reported with their row.
    if not entries or sum(entries) < 0.6 * len(entries) or not all(map(_is_label, (*labels, *top.cells[1:]))):
        return None
    row_keys, width = [_key(label) for label in labels], max(len(row.cells) for row in body) - 1
    corner = top.cells[0]
    cornerless = _is_label(corner) and (_key(corner) in row_keys or width == len(top.cells))
    if cornerless and width < len(top.cells) and is_numeric(corner):
        return None
    columns = list(top.cells if cornerless else top.cells[1:])
    keys = [_key(label) for label in columns]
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
    return Matrix(
        _ids(list(nodes.values())), lined_up, True, None if cornerless or not corner else str(corner)
    )


def _both_edges(columns: Sequence[Any], rows: Sequence[Any]) -> dict[str, Any]:
    """Each node's label, by its key."""
    across, down = ({_key(label): label for label in _ids(labels)} for labels in (columns, rows))
    trimmed = list(down)[1:] == list(across)[:-1] or list(down)[:-1] == list(across)[1:]
    if not (trimmed or down.keys() <= across.keys() or across.keys() <= down.keys()):
        strays = [shown(label) for key, label in (across | down).items() if (key in across) != (key in down)]
        raise InputError(
            f"The matrix has {listed(strays)} on only one of its edges; spell each node the same on both."
        )
    return across | down if next(iter(down)) in across else down | across


def _is_label(cell: object) -> bool:
    return isinstance(cell, str | tuple) or is_numeric(cell)


def _key(label: object) -> str:
    """ "1.0" matches 1, and "BERN" matches "Bern", but "a" and "A" stay apart."""
    identity = cell_id(label, "A label")
    text = str(whole_ids([identity]).get(identity, identity))
    return folded(text) if len(text) > 2 else text


def _ids(labels: Sequence[Any]) -> list[NodeId]:
    ids = [cell_id(label, "A label") for label in labels]
    seen = set()
    for identity in ids:
        if _key(identity) in seen:
            raise InputError(f"The matrix has the label {shown(identity)} twice on one edge; rename one.")
        seen.add(_key(identity))
    whole = whole_ids(ids)
    return [whole.get(identity, identity) for identity in ids]
