"""Demands from a table: a row for each pair, or a matrix."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pyqroute.io.tables.lookup import Lookup
from pyqroute.io.tables.table import (
    HEAD_ROWS,
    Header,
    Row,
    Table,
    headings,
    is_bare_matrix,
    labelled_matrix,
    refuse_repeated,
    without_empty_columns,
)
from pyqroute.io.text.wording import counted, listed, located, shown
from pyqroute.io.values.fields import plain
from pyqroute.io.values.numbers import Notation, is_blank, is_numeric, notation_of, number
from pyqroute.model.checks import nearest, not_negative
from pyqroute.model.demand import Demand
from pyqroute.model.elements import node_id
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network
from pyqroute.model.placing import place_demand

_COLUMNS = {
    spelling: field
    for field, spellings in {
        "weight": "weight weights",
        "min_fidelity": "minfidelity minimumfidelity fidelitymin fidelityfloor fmin",
        "measure": "measure",
        "name": "name label demandname",
    }.items()
    for spelling in spellings.split()
}
_ADD_HEADER = "add a header such as source,target"


def table_demands(table: Table, network: Network, notes: list[str]) -> list[Demand]:
    """The demands in `table`, with their ends turned into ids of `network`."""
    nodes, header = Lookup(network), table.header()
    # In a network with nodes called u and v, the row "u,v" is a demand.
    if header and len(header.names) == 2 and nodes.knows(*header.names) and len(header.names[0]) == 1:
        header = None
    if header is None:
        if matrix := labelled_matrix(table.rows):
            notes.append("Read as a matrix: each cell that is not 0 is a demand, and its value is unused.")
            return _matrix_demands(table, *matrix, nodes)
        table = replace(table, rows=table.realigned(2))
        header = _header_by_fields(table, nodes)
    if header is None:
        titles, rows, header = _without_header(table, nodes, notes)
    else:
        titles, rows = table.rows[: header.position], table.body(header)
    for row in titles:
        if nodes.knows(row.cell(header.source), row.cell(header.target)):
            raise InputError(f"{table.place(row)} is a demand but stands above the header; move it below.")
    if titles:
        notes.append(f"Skipped above the demands: {listed((shown(row.text) for row in titles), 3)}.")
    if hidden := [
        line for line in table.comments if nodes.knows(table.uncommented(line).cell(header.target))
    ]:
        notes.append(
            f"Skipped {counted(len(hidden), 'comment')} that could be demands, such as {shown(hidden[0])}."
        )
    return _row_demands(table, header, rows, nodes, notes)


def _row_demands(
    table: Table, header: Header, rows: Sequence[Row], nodes: Lookup, notes: list[str]
) -> list[Demand]:
    columns = _field_columns(header, notes)
    numeric = [columns[field] for field in ("weight", "min_fidelity") if field in columns]
    notation = notation_of((row.cell(column) for row in rows for column in numeric), table.delimiter)
    demands: list[Demand] = []
    for row in rows:
        if all(row.cell(column) is None for column in (header.source, header.target, *columns.values())):
            continue
        with located(table.place(row)):
            fields: dict[str, Any] = {}
            for field, column in columns.items():
                cell = row.cell(column)
                if field == "name" and cell is not None:
                    fields[field] = str(node_id(cell))
                elif not is_blank(cell):
                    fields[field] = (
                        cell if field == "measure" else _figure(cell, field, header.names[column], notation)
                    )
            source = nodes.key(row.cell(header.source), "The source")
            target = nodes.key(row.cell(header.target), "The target")
            demands.append(place_demand(nodes.network, Demand(source, target, **fields), len(demands) + 1))
    return demands


def _figure(cell: object, field: str, heading: str, notation: Notation) -> float:
    return number(f"{cell}%" if "%" in heading and "%" not in str(cell) else cell, f"The {field}", notation)


def _field_columns(header: Header, notes: list[str]) -> dict[str, int]:
    """The column of each field of `Demand` that the header names."""
    refuse_repeated(header.names, (header.names[header.source], header.names[header.target]))
    columns: dict[str, int] = {}
    unused = []
    for column, name in enumerate(header.names):
        if name and column not in (header.source, header.target):
            field = _COLUMNS.get(plain(name))
            if field is None or (field == "name" and field in columns):
                unused.append(name)
            elif columns.setdefault(field, column) != column:
                raise InputError(f"Two columns give the {field}; remove one.")
    for name in unused:
        # A floor or a weight that is ignored for a slip of the finger would change the answer unseen.
        meant = _COLUMNS.get(nearest(plain(name), _COLUMNS, cutoff=0.85) or "")
        if meant and meant != "name" and meant not in columns:
            raise InputError(
                f"The column {shown(name)} is unknown; call it {meant}, or something unlike that."
            )
        if "fidelity" in plain(name) and "min_fidelity" not in columns:
            notes.append(f"Warning: the column {shown(name)} sets no floor unless it is called min_fidelity.")
    if unused:
        notes.append(
            f"Unused columns: {listed(map(shown, unused))}. Traffic sets no rate; a column called weight "
            "sets each demand's priority."
        )
    return columns


def _header_by_fields(table: Table, nodes: Lookup) -> Header | None:
    """A header such as "Alice, Bob, weight", which names a field but not its ends."""
    for position, row in enumerate(table.rows[:HEAD_ROWS]):
        names = headings(row)
        if any(nodes.knows(name) for name in names):
            break
        free = [column for column, name in enumerate(names) if plain(name) not in (*_COLUMNS, "id", "")]
        if len(free) == 2 and any(plain(name) in _COLUMNS for name in names):
            return Header(position, names, *free)
    return None


def _without_header(table: Table, nodes: Lookup, notes: list[str]) -> tuple[list[Row], list[Row], Header]:
    """The titles, the rows, and the columns that hold the nodes."""
    first = 0
    while first < len(table.rows) - 1 and _is_title(table.rows[first], nodes):
        first += 1
    rows = without_empty_columns(table.rows[first:])
    if is_bare_matrix(rows):
        raise InputError(f"It is a matrix with no names; put the nodes along both edges, or {_ADD_HEADER}.")
    width = max([2, *(len(row.cells) for row in rows)])
    if rows and not any(is_numeric(cell) or nodes.knows(cell) for cell in rows[0].cells):
        with located(
            f"{table.place(rows[0])} names no node, and as a header it would need source and target"
        ):
            nodes.network.position(rows[0].cells[0])
    if (
        width > 2
        and all(len(row.cells) > 2 and nodes.knows(*row.cells) for row in rows)
        and not any(map(is_numeric, rows[0].cells))
    ):
        raise InputError(f"{table.place(rows[0])} names more than two nodes; give a pair in each row.")
    source = 0
    if width > 2 and all(nodes.knows(row.cell(1), row.cell(2)) for row in rows):
        leading = [row.cells[0] for row in rows]
        if not any(nodes.knows(cell) for cell in leading):
            source = 1
        elif len(rows) > 2 and [str(node_id(cell)) for cell in leading] in _counters(len(rows)):
            if nodes.knows(*leading):
                raise InputError(f"Its first column may be row numbers or nodes; {_ADD_HEADER}.")
            source = 1
    if width > 2:
        notes.append(
            f"With no header, columns {source + 1} and {source + 2} were taken as the nodes, leaving "
            f"{counted(width - 2, 'column')} unused."
        )
    return table.rows[:first], rows, Header(0, ("",) * width, source, source + 1)


def _counters(length: int) -> list[list[str]]:
    return [[str(start + step) for step in range(length)] for start in (0, 1)]


def _is_title(row: Row, nodes: Lookup) -> bool:
    cells = [cell for cell in row.cells if cell is not None]
    return len(cells) == 1 and not any(nodes.knows(word) for word in (cells[0], *row.text.split()[:1]))


def _matrix_demands(table: Table, top: Row, body: Sequence[Row], nodes: Lookup) -> list[Demand]:
    demands: list[Demand] = []
    for row in body:
        with located(table.place(row)):
            source = nodes.key(row.cells[0], "The row's node")
            for column, cell in enumerate(row.cells[1:], 1):
                # Only whether a cell is 0 matters, and that is the same in every notation.
                if is_blank(cell) or cell is False:
                    continue
                if cell is True or not_negative(number(cell, "A cell", Notation(".", ",")), "A cell"):
                    target = nodes.key(top.cell(column), f"The heading of column {column + 1}")
                    demands.append(place_demand(nodes.network, Demand(source, target), len(demands) + 1))
    return demands
