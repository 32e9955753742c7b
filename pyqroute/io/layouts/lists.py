"""Lists from JSON or Python: of records, of `(a, b, km)`, or of the rows of a matrix."""

from collections.abc import Mapping, Sequence
from typing import Any

from pyqroute.io.drafts.draft import NO_LENGTHS_REMEDY, Draft
from pyqroute.io.drafts.records import THIRD_VALUE, link_of
from pyqroute.io.layouts.any_table import read_table
from pyqroute.io.layouts.matrix import read_matrix
from pyqroute.io.layouts.matrix_cells import Matrix, is_absent, is_void
from pyqroute.io.tables.frames import records_table, rows_table
from pyqroute.io.tables.table import Row, Table
from pyqroute.io.text.wording import shown
from pyqroute.io.values.ends import end_columns
from pyqroute.io.values.nesting import flattened
from pyqroute.io.values.numbers import is_numeric
from pyqroute.model.errors import InputError


def read_list(items: Sequence[Any], array: bool = False) -> Draft:
    """The draft of a list. An `array` that is square is a matrix, whatever it holds."""
    if items and all(isinstance(item, Mapping) for item in items):
        return _called("a list of records", read_table(records_table([flattened(item) for item in items])))
    rows = [item.tolist() if hasattr(item, "tolist") else item for item in items]
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list | tuple):
            raise InputError(
                f"Entry {number} is {shown(row)}; give each link as (a, b, km), or each as a record with "
                "source, target and length_km."
            )
    if _is_square(rows, array):
        square = {i: Row(i + 1, tuple(row)) for i, row in enumerate(rows)}
        return read_matrix(Table(list(square.values())), Matrix(range(len(rows)), square))
    if not all(map(_is_link, rows)) or (rows and end_columns(rows[0][:2]) and len(rows[0]) == 2):
        return _called("a list of rows", read_table(rows_table(rows)))
    draft = Draft("a list of links", None, [link_of(row, number) for number, row in enumerate(rows, 1)])
    draft.length_key = THIRD_VALUE if any(THIRD_VALUE in link.attributes for link in draft.links) else None
    if not any(link.attributes for link in draft.links):
        draft.no_lengths = f"Its links have no lengths; give each as (a, b, km). {NO_LENGTHS_REMEDY}."
    return draft


def _is_link(row: Sequence[Any]) -> bool:
    return len(row) == 2 or (
        len(row) == 3 and (row[2] is None or isinstance(row[2], Mapping) or is_numeric(row[2]))
    )


def _is_square(rows: Sequence[Sequence[Any]], array: bool) -> bool:
    """Three triples are square too, but have no empty diagonal."""
    size = len(rows)
    if size < 2 or any(len(row) != size for row in rows):
        return False
    numbers = all(is_numeric(cell) or is_absent(cell) or cell is True for row in rows for cell in row)
    return numbers and (array or size > 3 or all(is_void(row[i]) for i, row in enumerate(rows)))


def _called(name: str, draft: Draft) -> Draft:
    draft.format = name if draft.nodes is None else draft.format
    return draft
