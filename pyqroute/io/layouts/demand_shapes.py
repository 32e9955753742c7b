"""Finding the rows of demands and their two ends, with the help of knowing the network's nodes."""

import math
from collections.abc import Sequence
from dataclasses import replace

from pyqroute.io.layouts.columns import is_label_heading
from pyqroute.io.layouts.listing import Listing, under_header
from pyqroute.io.layouts.margins import with_full_headings, without_foot
from pyqroute.io.layouts.matrix_cells import Matrix, counts_up, is_absent
from pyqroute.io.layouts.matrix_shapes import find_matrix
from pyqroute.io.tables.lookup import Lookup
from pyqroute.io.tables.table import HEAD_ROWS, Header, Row, Table, headings, without_empty_columns
from pyqroute.io.text.wording import listed, located, shown
from pyqroute.io.values.demand_fields import TRAFFIC, demand_field, is_figure
from pyqroute.io.values.ends import matching_pair
from pyqroute.io.values.fields import plain
from pyqroute.io.values.numbers import is_blank, is_numeric
from pyqroute.model.errors import InputError

_ADD_HEADER = "add a header such as source,target"


def find_demands(table: Table, nodes: Lookup, notes: list[str]) -> Listing:
    """A row for each pair, whether `table` lists them under a header, with none, or as a matrix."""
    if not _named_header(table, nodes) and (matrix := find_matrix(table, nodes.knows)):
        if matrix.labelled:
            return _cells_as_rows(table, matrix, notes)
        if max(len(row.cells) for row in matrix.rows.values()) > 2 < len(matrix.rows):
            raise InputError(
                f"It is a matrix with no names; put the nodes along its edges, or {_ADD_HEADER}."
            )
    table = with_full_headings(table, lambda row: any(map(nodes.knows, row.cells)))
    header = _named_header(table, nodes)
    if header is None:
        table = replace(table, rows=table.realigned(2))
        header = _header_by_cells(table, nodes, notes)
    if header is None:
        return _without_header(table, nodes, notes)
    for row in table.rows[: header.position]:
        if nodes.knows(row.cell(header.source), row.cell(header.target)) and not _counts(
            row, table.rows[header.position + 1 :], nodes
        ):
            raise InputError(f"{table.place(row)} is a demand but stands above the header; move it below.")
    return under_header(table, header, nodes.knows)


def _named_header(table: Table, nodes: Lookup) -> Header | None:
    """In a network with nodes called u and v, the line "u,v" is a demand. Keys and labels never are."""
    header = table.header()
    if header and table.rows[header.position].number and plain(header.names[0]) != "source":
        return None if nodes.knows(*header.names) else header
    return header


def _cells_as_rows(table: Table, matrix: Matrix, notes: list[str]) -> Listing:
    """The corner may say that the cells are weights, or the like. Otherwise they are traffic."""
    heading = matrix.corner if matrix.corner and is_figure(demand_field(matrix.corner) or "") else TRAFFIC
    notes.append("Read as a matrix." if heading == TRAFFIC else f"Read as a matrix of {shown(heading)}.")
    if matrix.skipped:
        notes.append(f"Skipped round the matrix: {listed(map(shown, matrix.skipped), 5)}.")
    rows = []
    for i, row in matrix.rows.items():
        for j, cell in enumerate(row.cells):
            if cell is True or is_numeric(cell) or (i != j and is_blank(cell) and plain(cell or "")):
                rows.append(Row(row.number, (matrix.nodes[i], matrix.nodes[j], cell, cell)))
            # An x or "inf" says that there is no link, but may as well mark a pair that is wanted.
            elif not (is_blank(cell) or cell is False or (i == j and is_absent(cell))):
                raise InputError(
                    f"{table.place(row)}: A cell is {shown(cell)}; write 1 for a demand, 0 for none."
                )
    names = ("source", "target", TRAFFIC, heading)[: 3 + (heading != TRAFFIC)]
    rows = [row._replace(cells=row.cells[: len(names)]) for row in rows]
    return Listing(replace(table, crossed=True, comments=[]), Header(0, names, 0, 1), [], rows, [])


def _header_by_cells(table: Table, nodes: Lookup, notes: list[str]) -> Header | None:
    """A header such as "Kunde, Partner, Gbit/s", whose ends are the two columns that hold nodes."""
    for position, row in enumerate(table.rows[: min(HEAD_ROWS, len(table.rows) - 1)]):
        names, below = headings(row), table.rows[position + 1 : position + HEAD_ROWS]
        if any(map(nodes.knows, row.cells)):
            break
        if any(map(is_numeric, row.cells[:2])) or (
            table.delimiter == " " and len(below[0].cells) != len(names)
        ):
            continue
        known = [
            c
            for c, name in enumerate(names)
            if demand_field(name) or (len(name) > 1 and is_label_heading(name))
        ]
        free = [c for c, name in enumerate(names) if name and c not in known]
        held = [c for c in free if 2 * sum(nodes.knows(each.cell(c)) for each in below) >= len(below)]
        figures = [
            c for c in free if c not in held and is_numeric(below[0].cell(c)) and not is_numeric(names[c])
        ]
        ends = matching_pair(names, held or free, whole=True)
        # Two words alone may be a demand between nodes that the network lacks.
        if not ends and (known or figures):
            ends = next(((pair[0], pair[1]) for pair in (held, free) if len(pair) == 2), None)
        if ends and any(nodes.knows(below[0].cell(end)) for end in ends):
            notes.append(f"Took {listed(shown(names[end]) for end in ends)} as each demand's ends.")
            return Header(position, names, *ends)
    return None


def _without_header(table: Table, nodes: Lookup, notes: list[str]) -> Listing:
    first = 0
    while first < min(len(table.rows) - 1, HEAD_ROWS) and _is_title(table, first, nodes):
        first += 1
    rows = without_empty_columns(table.rows[first:])
    width = max([2, *(len(row.cells) for row in rows)])
    _refuse_other_shapes(table, rows, width, nodes)
    source = _source_column(rows, width, nodes)
    rows, foot = without_foot(table, rows, (source, source + 1), nodes.knows)
    names = [""] * width
    if width == source + 3 and all(is_numeric(row.cells[-1]) for row in rows if len(row.cells) == width):
        names[-1] = TRAFFIC
    if width > 2:
        rest = ", and the last as traffic" if names[-1] else ""
        notes.append(f"With no header, columns {source + 1} and {source + 2} were taken as the nodes{rest}.")
    if width == 2 and len(rows) > 2 and _counts(rows[0], rows[1:], nodes):
        notes.append(
            f"Warning: {table.place(rows[0])} was read as a demand; if it counts the rest, remove it."
        )
    return Listing(table, Header(0, tuple(names), source, source + 1), table.rows[:first], rows, foot)


def _is_title(table: Table, position: int, nodes: Lookup) -> bool:
    """Whether the row at `position` is words, or counts the nodes or the rows below."""
    top, below = table.rows[position], [row for row in table.rows[position + 1 :] if len(row.cells) > 1]
    cells, size = [str(cell) for cell in top.cells if cell is not None], str(len(nodes.network.nodes))
    if len(cells) == 1:
        return cells[0] in (size, str(len(below))) or not any(
            map(nodes.knows, (top.text, top.text.split()[0]))
        )
    if len(cells) != 2 or not all(map(str.isdecimal, cells)):
        return False
    shorter, counts = all(len(row.cells) > 2 for row in below), _counts(top, below, nodes)
    if shorter and not counts and (cells[0] == size or int(cells[1][:9]) == len(below) > 2):
        raise InputError(
            f"{table.place(top)} is shorter than the rows below, but does not count the nodes and those "
            f"rows; correct or remove it, or {_ADD_HEADER}."
        )
    return counts and (shorter or not nodes.knows(*cells))


def _counts(top: Row, below: Sequence[Row], nodes: Lookup) -> bool:
    named = {cell for row in below for cell in row.cells[:2]}
    sizes = (len(nodes.network.nodes), len(named))[: 1 + (len(below) > 2)]
    return any(top.text == f"{size} {len(below)}" for size in sizes)


def _refuse_other_shapes(table: Table, rows: Sequence[Row], width: int, nodes: Lookup) -> None:
    if not rows:
        return
    top, side = rows[0], math.isqrt(width)
    squares = side > 2 and side**2 == width and all(map(is_numeric, top.cells))
    if squares and (side == len(nodes.network.nodes) or not nodes.knows(*top.cells[:2])):
        raise InputError(
            f"Its rows of {width} numbers are a series of {side} × {side} matrices with no names; "
            "give one of them as a matrix, with the nodes along its edges."
        )
    if len(top.cells) > 3 and counts_up(top.cells) and len(rows) > 3:
        raise InputError(
            f"{table.place(top)} looks like the labels of a matrix; give each a node of the network and a "
            f"row below, or {_ADD_HEADER}."
        )
    if not any(is_numeric(cell) or nodes.knows(cell) for cell in top.cells):
        with located(f"{table.place(top)} names no node, and as a header it would need source and target"):
            nodes.network.position(top.cells[0])
    if not any(map(is_numeric, top.cells)) and all(len(r.cells) > 2 and nodes.knows(*r.cells) for r in rows):
        raise InputError(f"{table.place(top)} names more than two nodes; give a pair in each row.")


def _source_column(rows: Sequence[Row], width: int, nodes: Lookup) -> int:
    """1 if the first column numbers or names the rows, and otherwise 0."""
    if width < 3 or not all(nodes.knows(row.cell(1), row.cell(2)) for row in rows):
        return 0
    leading = [row.cells[0] for row in rows]
    if len(rows) > 2 and counts_up(leading):
        if nodes.knows(*leading):
            raise InputError(f"Its first column may be row numbers or nodes; {_ADD_HEADER}.")
        return 1
    return 0 if any(map(nodes.knows, leading)) else 1
