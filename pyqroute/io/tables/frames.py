"""From a pandas data frame, a list of rows or a list of records to a table."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pyqroute.io.disk.limits import check_cells, check_rows
from pyqroute.io.tables.table import Table, end_columns, make_row
from pyqroute.io.text.wording import shown
from pyqroute.model.elements import node_id

if TYPE_CHECKING:
    import pandas as pd


def frame_table(frame: pd.DataFrame, corner: str | None = None) -> Table:
    """The frame's rows, numbered from 1, under its column labels unless those are mere positions.

    Args:
        corner: The heading of the index, if that names the nodes of a matrix.
    """
    import pandas as pd

    check_rows(len(frame))
    if end_columns(list(frame.columns)) is None and end_columns([*frame.index.names, *frame.columns]):
        frame = frame.reset_index()
    labels: list[Any] = list(frame.columns)
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if isinstance(frame.columns, pd.RangeIndex) and isinstance(frame.index, pd.RangeIndex) and 0 in labels:
        labels = []
    elif end_columns(labels) is None and _index_names_nodes(frame):
        labels = [corner, *labels]
        values = [[label, *row] for label, row in zip(frame.index, values, strict=True)]
    return Table(rows_table([labels, *values], 0).rows)


def rows_table(rows: Iterable[Iterable[Any]], first: int = 1) -> Table:
    """The table of a list of rows. NaN is an empty cell, and a cell that is a list becomes a tuple."""
    made = (make_row(number, map(_cell, cells)) for number, cells in enumerate(rows, first))
    return Table([row for row in made if row], "Entry")


def records_table(records: Sequence[Mapping[Any, Any]]) -> Table:
    """The table of a list of records, with a column for each key that any of them has."""
    check_rows(len(records))
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_cells(len(keys) * len(records))
    return rows_table([list(map(str, keys)), *([record.get(key) for key in keys] for record in records)], 0)


def _cell(value: Any) -> Any:
    if isinstance(value, Mapping) and "id" in value:  # d3 puts the whole node at a link's end
        value = value["id"]
    if isinstance(value, list | tuple):
        return node_id(value)
    if isinstance(value, float) and math.isnan(value):
        return None
    return value if isinstance(value, Hashable) else shown(value)


def _index_names_nodes(frame: pd.DataFrame) -> bool:
    """Whether the frame is a matrix, and not a list of pairs that was filtered or sorted."""
    if (
        any(isinstance(label, str) for label in frame.index)
        and frame.select_dtypes(exclude=["number", "bool"]).empty
    ):
        return True
    same = set(map(str, frame.index)) == set(map(str, frame.columns))
    return same and (list(map(str, frame.columns)) != ["0", "1"] or not any(frame.to_numpy().diagonal()))
