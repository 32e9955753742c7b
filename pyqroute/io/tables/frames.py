"""From a pandas data frame to a table."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from pyqroute.io.limits import check_rows
from pyqroute.io.tables.table import Table, end_columns, make_row

if TYPE_CHECKING:
    import pandas as pd


def frame_table(frame: pd.DataFrame) -> Table:
    """The frame's rows, numbered from 1, under its column labels unless those are mere positions."""
    import pandas as pd

    check_rows(len(frame))
    if end_columns(list(frame.columns)) is None and end_columns([*frame.index.names, *frame.columns]):
        frame = frame.reset_index()
    labels: list[Any] = list(frame.columns)
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if isinstance(frame.columns, pd.RangeIndex) and isinstance(frame.index, pd.RangeIndex) and 0 in labels:
        labels = []
    elif end_columns(labels) is None and _index_names_nodes(frame):
        labels = [None, *labels]
        values = [[label, *row] for label, row in zip(frame.index, values, strict=True)]
    rows = (make_row(number, cells) for number, cells in enumerate([labels, *values]))
    return Table([row for row in rows if row])


def _index_names_nodes(frame: pd.DataFrame) -> bool:
    """Whether the frame is a matrix, and not a list of pairs that was filtered or sorted."""
    if (
        any(isinstance(label, str) for label in frame.index)
        and frame.select_dtypes(exclude=["number", "bool"]).empty
    ):
        return True
    same = set(map(str, frame.index)) == set(map(str, frame.columns))
    return same and (list(map(str, frame.columns)) != ["0", "1"] or not any(frame.to_numpy().diagonal()))
