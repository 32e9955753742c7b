"""What a cell of a matrix is: a label, a length, or one of the ways to say that there is no link."""

import math

from pyqroute.io.fields import folded
from pyqroute.io.numbers import Notation, is_blank, is_numeric, quantity
from pyqroute.io.tables.table import cell_id, whole_ids

_NO_LINK = ("inf", "+inf", "infinity", "∞", "nan", "x", "×", "--", "---", ".")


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
