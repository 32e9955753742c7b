"""`load_measure`: from a table of fidelities and what each is worth to a measure."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from pyqroute.io.disk.files import as_path, stem
from pyqroute.io.layouts.listing import under_header
from pyqroute.io.layouts.margins import with_full_headings
from pyqroute.io.tables.sources import is_object, table_in
from pyqroute.io.tables.table import (
    Header,
    Row,
    Subject,
    Table,
    headings,
    refuse_repeated,
    without_empty_columns,
)
from pyqroute.io.text.wording import listed, located, shown
from pyqroute.io.values.demand_fields import figure
from pyqroute.io.values.fields import plain, words
from pyqroute.io.values.numbers import is_numeric, notation_of
from pyqroute.model.errors import InputError
from pyqroute.model.measures import Measure

if TYPE_CHECKING:
    import pandas as pd

_WORTHS = ("worth", "worths", "value", "values", "measure", "utility")
_HEADER = "give it the header fidelity,worth"


def _fidelity_columns(names: Sequence[Any]) -> list[int]:
    return [
        c for c, name in enumerate(names) if {"fidelity", "fidelities"} & {*words(str(name))} or name == "F"
    ]


_POINTS = Subject(
    "points of the measure",
    ("measure", "point"),
    fits=lambda sheet: any(_fidelity_columns(row.cells) for row in sheet.rows[:10]),
    heads=lambda keys: bool(_fidelity_columns(keys)),
)


def load_measure(
    path: str | os.PathLike[str] | pd.DataFrame | Iterable[Any],
    name: str | None = None,
    measured_at_once: bool = False,
) -> Measure:
    """Reads a table with the columns fidelity and worth, as `Measure.from_table` takes them.

    Args:
        path: Text, a workbook, JSON or a data frame. With no header, it has just those two columns.
        name: By default, that of the file.

    Raises:
        InputError: If a row is not two numbers, or the measure lacks the shape that the proofs need.
    """
    file = None if is_object(path) else as_path(path, "the path of a table of fidelity and worth")
    with located(file):
        table = with_full_headings(table_in(path, _POINTS, []))
        table.rows = without_empty_columns(table.realigned(2))
        header = _header(table)
        rows = under_header(table, header).rows
        columns = {"fidelity": header.source, "worth": header.target}
        notation = notation_of((row.cell(c) for row in rows for c in columns.values()), table.delimiter)
        points: dict[str, list[float]] = {field: [] for field in columns}
        for row in rows:
            with located(table.place(row)):
                for field, column in columns.items():
                    points[field].append(figure(row.cell(column), field, header.names[column], notation))
        default = stem(file) if file else "own"
        return Measure.from_table(name or default, points["fidelity"], points["worth"], measured_at_once)


def _header(table: Table) -> Header:
    """The header, with the fidelity as its source and the worth as its target."""
    first = next((i for i, row in enumerate(table.rows) if _is_point(row)), None)
    if first is None:
        raise InputError(f"It has no row with a fidelity and its worth; {_HEADER}, and a row for each.")
    comments = [(first - 1, table.uncommented(line)) for line in table.comments]
    for position, row in reversed([*comments, *enumerate(table.rows[:first])]):
        names = headings(row)
        fidelities = _fidelity_columns(names)
        others = [column for column, name in enumerate(names) if name and column not in fidelities]
        worths = [column for column in others if plain(names[column]) in _WORTHS] or others
        if len(fidelities) == len(worths) == 1:
            refuse_repeated(names, [names[worths[0]]])
            return Header(position, names, fidelities[0], worths[0])
        # A Werner parameter or an error rate must not pass for a fidelity.
        if len(names) == len(table.rows[first].cells):
            raise InputError(
                f"It is not clear which of {listed(map(shown, names))} are the fidelity "
                f"and its worth; {_HEADER}."
            )
    if len(table.rows[first].cells) != 2:
        raise InputError(f"It has more than two columns and no header; {_HEADER}.")
    return Header(first - 1, ("fidelity", "worth"), 0, 1)


def _is_point(row: Row) -> bool:
    figures = [cell for cell in row.cells if is_numeric(cell)]
    return len(figures) > 1 or (len(row.cells) == 2 and is_numeric(row.cells[0]))
