"""From a pandas data frame, a list of rows or a list of records to a table."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pyqroute.io.disk.limits import check_cells, check_rows
from pyqroute.io.tables.table import Subject, Table, make_row
from pyqroute.io.text.wording import shown
from pyqroute.model.elements import node_id

if TYPE_CHECKING:
    import pandas as pd


def frame_table(frame: pd.DataFrame, subject: Subject, corner: str | None = None) -> Table:
    """The frame's rows, numbered from 1, under its column labels unless those are mere positions.

    Args:
        corner: The heading of the index, if that names the nodes of a matrix.
    """
    import pandas as pd

    check_rows(len(frame))
    labels: list[Any] = list(frame.columns)
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    index: list[Any] = []
    if len(subject.keys) == 1:
        # The index holds the ids, unless it only numbers the rows and a column does.
        if (
            subject.heads([frame.index.name])
            or frame.index.dtype.kind not in "iu"
            or not subject.heads(labels)
        ):
            index = list(subject.keys)
    elif not subject.heads(labels) and subject.heads([*frame.index.names, *labels]):
        index = list(frame.index.names)
    elif isinstance(frame.columns, pd.RangeIndex) and isinstance(frame.index, pd.RangeIndex) and 0 in labels:
        labels = []
    elif not subject.heads(labels) and _index_names_nodes(frame):
        index = [corner]
    if index:
        values = [
            [*(key if len(index) > 1 else [key]), *row] for key, row in zip(frame.index, values, strict=True)
        ]
    return Table(rows_table([[*index, *labels], *values], 0).rows)


def rows_table(rows: Iterable[Iterable[Any]], first: int = 1) -> Table:
    """The table of a list of rows. NaN is an empty cell, and a cell that is a list becomes a tuple."""
    made = (make_row(number, map(_cell, cells)) for number, cells in enumerate(rows, first))
    return Table([row for row in made if row], "Entry")


def records_table(records: Sequence[Mapping[Any, Any]]) -> Table:
    """The table of a list of records, with a column for each key, however its letter case varies."""
    check_rows(len(records))
    shapes = dict.fromkeys(tuple(record) for record in records)
    first: dict[str, Any] = {}
    heading = {key: first.setdefault(str(key).casefold(), key) for shape in shapes for key in shape}
    if any(len({heading[key] for key in shape}) < len(shape) for shape in shapes):
        heading = {key: key for key in heading}
    keys = list(dict.fromkeys(heading.values()))
    check_cells(len(keys) * len(records))
    rows = ({heading[key]: value for key, value in record.items()} for record in records)
    return rows_table([list(map(str, keys)), *([row.get(key) for key in keys] for row in rows)], 0)


def _cell(value: Any) -> Any:
    if isinstance(value, Mapping):  # d3 puts the whole node at a link's end
        value = value.get("id", value.get("name", value))
    if isinstance(value, list | tuple | set | frozenset):
        return node_id(sorted(value, key=str) if isinstance(value, set | frozenset) else value) or None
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
