"""A matrix and its cells: labels, lengths, and the ways to say that there is no link."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from pyqroute.io.tables.table import Row, cell_id, whole_ids
from pyqroute.io.text.wording import shown
from pyqroute.io.values.fields import folded
from pyqroute.io.values.numbers import Notation, is_blank, is_numeric, quantity
from pyqroute.model.elements import NodeId, node_id
from pyqroute.model.errors import InputError

_NO_LINK = ("inf", "+inf", "infinity", "∞", "nan", "x", "×", "--", "---", ".")

Knows = Callable[..., bool] | None
"""For demands, whether cells name nodes. Their matrix need not be square, symmetric or hollow."""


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


def shifted(row: Row, columns: int) -> Row:
    """`row` with so many empty cells before its own."""
    return Row(row.number, (None,) * columns + row.cells)


def is_absent(cell: object) -> bool:
    """Whether a cell says in some way other than 0 that there is no link."""
    if isinstance(cell, float):
        return math.isnan(cell) or cell == math.inf
    return is_blank(cell) or cell is False or (isinstance(cell, str) and cell.lower() in _NO_LINK)


def is_void(cell: object) -> bool:
    """Whether a cell is 0 or absent."""
    return is_absent(cell) or (is_numeric(cell) and rough_figure(cell) == 0)


def is_entry(cell: object) -> bool:
    """Whether a cell can stand inside a matrix."""
    return is_absent(cell) or is_numeric(cell) or cell is True


def is_label(cell: object) -> bool:
    """Whether a cell can name a node."""
    return isinstance(cell, str | tuple) or is_numeric(cell)


def rough_figure(cell: object) -> float:
    """A cell's number before the table's notation is known, and 0 if it has none."""
    return quantity(cell, "A cell", Notation(".", ","))[0] if is_numeric(cell) else 0.0


def label_key(label: object) -> str:
    """What a label is matched by: "1.0" matches 1, and "BERN" matches "Bern", but "a" and "A" stay apart."""
    identity = cell_id(label, "A label")
    text = str(whole_ids([identity]).get(identity, identity))
    return folded(text) if len(text) > 2 else text


def label_ids(labels: Sequence[Any]) -> list[NodeId]:
    """The ids along one edge, which must differ."""
    ids = [cell_id(label, "A label") for label in labels]
    seen = set()
    for identity in ids:
        if label_key(identity) in seen:
            raise InputError(f"The matrix has the label {shown(identity)} twice on one edge; rename one.")
        seen.add(label_key(identity))
    whole = whole_ids(ids)
    return [whole.get(identity, identity) for identity in ids]


def counts_up(cells: Sequence[object]) -> bool:
    """Whether the cells are 0, 1, 2 and so on, or 1, 2, 3."""
    return any(all(str(node_id(cell)) == str(i) for i, cell in enumerate(cells, start)) for start in (0, 1))
