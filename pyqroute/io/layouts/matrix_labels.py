"""Matrices with labels along both edges, in any order. A triangle may lack its empty row and column."""

from collections.abc import Sequence
from typing import Any

from pyqroute.io.layouts.matrix_cells import (
    Knows,
    Matrix,
    is_entry,
    is_label,
    is_void,
    label_ids,
    label_key,
    shifted,
)
from pyqroute.io.layouts.matrix_margins import without_margins
from pyqroute.io.tables.table import Row
from pyqroute.io.text.wording import listed, shown
from pyqroute.io.values.fields import length_field
from pyqroute.io.values.numbers import is_numeric
from pyqroute.model.errors import InputError


def labelled(rows: Sequence[Row], delimiter: str | None, knows: Knows = None) -> Matrix | None:
    """The matrix under the labels in the first of `rows`, if there is one."""
    (top, *body), skipped = without_margins(rows, knows)
    labels = [row.cells[0] for row in body]
    entries = [is_entry(cell) for row in body for cell in row.cells[1:]]
    # A few cells that are no numbers are faults in a matrix, which are reported with their row.
    if not entries or sum(entries) < 0.6 * len(entries) or not all(map(is_label, (*labels, *top.cells[1:]))):
        return None
    cells = [Row(row.number, row.cells[1:]) for row in body]
    corner, width = top.cells[0], max(len(row.cells) for row in cells)
    if is_numeric(corner) and width != len(top.cells):
        return None
    cornerless = is_label(corner) and (width == len(top.cells) or label_key(corner) in map(label_key, labels))
    columns = top.cells if cornerless else top.cells[1:]
    known = not cornerless and _between_nodes(corner, columns, labels, knows)
    same = knows and cornerless and sorted(map(label_key, columns)) == sorted(map(label_key, labels))
    if not (known or same or _edges_match(columns, labels, cells, empty_corner=corner is None)):
        return None
    widths = [len(row.cells) for row in cells]
    # Between blanks, the empty half of an upper triangle leaves no trace.
    if delimiter == " " and widths[-1] <= 1 and widths == list(range(widths[0], widths[-1] - 1, -1)):
        cells = [shifted(row, len(columns) - len(row.cells)) for row in cells]
    matrix = _lined_up(columns, labels, cells, known)
    return matrix._replace(corner=None if cornerless or not corner else str(corner), skipped=skipped)


def _between_nodes(corner: object, columns: Sequence[Any], labels: Sequence[Any], knows: Knows) -> bool:
    """Whether both edges are mostly nodes and the corner is none, as it would be in a list of pairs."""
    if knows is None or knows(corner):
        return False
    return all(2 * sum(map(knows, edge)) > len(edge) for edge in (columns, labels))


def _edges_match(
    columns: Sequence[Any], labels: Sequence[Any], cells: Sequence[Row], empty_corner: bool
) -> bool:
    """Whether the two edges are so alike that this is no list of links. An empty corner asks for less."""
    column_of = {label_key(label): column for column, label in enumerate(columns)}
    keys = list(map(label_key, labels))
    shared, most = len(column_of.keys() & keys), max(len(columns), len(keys))
    if empty_corner:
        return 2 * shared >= most
    if min(len(columns), len(keys)) < 2 or shared < most - 1 or len({*keys}) < len(keys):
        return False
    if shared == most and not any(map(is_numeric, columns)):
        return True
    diagonal = (row.cell(column_of[key]) for key, row in zip(keys, cells, strict=True) if key in column_of)
    return (
        (shared > 1 or not any(map(is_numeric, columns)))
        and not any(length_field(str(label)) for label in columns)
        and all(map(is_void, diagonal))
        and all(is_entry(cell) for row in cells for cell in row.cells)
    )


def _lined_up(columns: Sequence[Any], labels: Sequence[Any], cells: Sequence[Row], known: bool) -> Matrix:
    nodes = _both_edges(columns, labels, known)
    positions = {key: position for position, key in enumerate(nodes)}
    column_of = {label_key(label): column for column, label in enumerate(columns)}
    rows = {}
    for label, row in zip(labels, cells, strict=True):
        if len(row.cells) > len(columns):
            raise InputError(
                f"The matrix's row {shown(label)} has more cells than there are columns; mend it."
            )
        ordered = tuple(row.cell(column_of[key]) if key in column_of else None for key in nodes)
        rows[positions[label_key(label)]] = Row(row.number, ordered)
    ids = label_ids(list(nodes.values()))
    one_edged = [ids[i] for key, i in positions.items() if (key in column_of) != (i in rows)]
    return Matrix(ids, rows, labelled=True, one_edged=one_edged)


def _both_edges(columns: Sequence[Any], rows: Sequence[Any], known: bool) -> dict[str, Any]:
    """Each node's label, by its key. Only where the nodes are `known` may the edges differ freely."""
    across, down = ({label_key(label): label for label in label_ids(labels)} for labels in (columns, rows))
    trimmed = list(down)[1:] == list(across)[:-1] or list(down)[:-1] == list(across)[1:]
    if not (known or trimmed or down.keys() <= across.keys() or across.keys() <= down.keys()):
        strays = [shown(label) for key, label in (across | down).items() if (key in across) != (key in down)]
        raise InputError(
            f"The matrix has {listed(strays)} on only one of its edges; spell each node the same on both."
        )
    return across | down if known or next(iter(down)) in across else down | across
