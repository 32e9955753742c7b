"""Distance matrices: each cell that is not 0 or empty is a link."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from pyqroute.io.drafts.draft import NO_LENGTHS_REMEDY, Draft, LinkRecord, NodeRecord
from pyqroute.io.layouts.columns import heading_unit
from pyqroute.io.layouts.matrix_cells import Matrix, is_absent, is_void
from pyqroute.io.tables.table import Table
from pyqroute.io.text.wording import counted, listed, shown
from pyqroute.io.values.fields import length_field
from pyqroute.io.values.numbers import Notation, notation_of, quantity
from pyqroute.io.values.parameters import names_parameter
from pyqroute.model.errors import InputError

_CELLS = "the cells"
_SENTINEL = re.compile(r"9{3,}|10{4,}")


class _Cell(NamedTuple):
    value: Any
    figure: float
    unit: str
    place: str


def read_matrix(table: Table, matrix: Matrix) -> Draft:
    """The draft of a table that `find_matrix` found to be `matrix`."""
    draft = Draft(
        "a distance matrix", [NodeRecord(node, {}) for node in matrix.nodes], [], listed_nodes=False
    )
    draft.remarks = [
        *table.comments,
        *(f"({text})" for text in matrix.skipped),
        table.name,
        matrix.corner or "",
    ]
    figures = [cell for row in matrix.rows.values() for cell in row.cells]
    draft.notation = notation_of(figures, table.delimiter, figures)
    cells, zeros = _cells(table, matrix, draft.notation)
    if matrix.one_edged and len({i < j for i, j in cells}) == 2:
        raise InputError(
            f"The matrix is full, but has {listed(map(shown, matrix.one_edged))} on only one of its edges; "
            "add the row or column that is missing, or remove what is no node."
        )
    pairs = _pairs(cells, zeros, draft.notes)
    key = _key(matrix.corner or "", draft)
    if pairs and all(cell.figure == 1 for cell in pairs.values()):
        key, draft.length_key = "weight", None
        draft.no_lengths = (
            "It is an adjacency matrix of 0 and 1, which gives no lengths. Write each link's km in its cell, "
            f"or list the links. {NO_LENGTHS_REMEDY}."
        )
    for (i, j), cell in pairs.items():
        attributes = {key: 1 if cell.value is True else cell.value}
        draft.links.append(LinkRecord(matrix.nodes[i], matrix.nodes[j], attributes, place=cell.place))
    draft.notes[:0] = _notes(matrix, pairs, len(zeros))
    return draft


def _key(corner: str, draft: Draft) -> str:
    """What the cells are, which the corner may say."""
    if length_field(corner) or names_parameter(corner, ["loss_db"]):
        return corner
    draft.length_key, draft.length_unit = _CELLS, heading_unit(corner)
    return _CELLS


def _cells(
    table: Table, matrix: Matrix, notation: Notation
) -> tuple[dict[tuple[int, int], _Cell], dict[tuple[int, int], int]]:
    """The cells that hold a link, and the row numbers of the zeros off the diagonal."""
    cells, zeros = {}, {}
    for i, row in matrix.rows.items():
        for j, value in enumerate(row.cells):
            if is_absent(value):
                continue
            if is_void(value):
                if i != j:
                    zeros[i, j] = row.number
                continue
            place = f"{table.place(row)}, cell {shown(matrix.nodes[i])} – {shown(matrix.nodes[j])}"
            figure, unit = quantity(1 if value is True else value, place, notation)
            if i == j:
                raise InputError(
                    f"{place} is {shown(value)}, but the diagonal of a distance matrix is 0 or empty. "
                    "Clear it or, if the rows are links, give them as a list under source,target,length_km."
                )
            if figure < 0:
                raise InputError(f"{place} is {shown(value)}; give a length, or 0 or nothing for no link.")
            cells[i, j] = _Cell(value, figure, unit, place)
    return cells, zeros


def _pairs(
    cells: Mapping[tuple[int, int], _Cell], zeros: Mapping[tuple[int, int], int], notes: list[str]
) -> dict[tuple[int, int], _Cell]:
    """One cell for each link. The two halves must agree, unless one of them holds no link at all."""
    if len({i < j for i, j in cells}) < 2:
        notes.append("One half of the matrix is empty, so the other gives each link once.")
        return dict(cells)
    pairs: dict[tuple[int, int], _Cell] = {}
    faults, alone = [], []
    for (i, j), cell in cells.items():
        mirror = cells.get((j, i))
        if mirror is None and (j, i) in zeros:
            faults.append(f"{cell.place} is {shown(cell.value)}, but its mirror image is 0")
        elif mirror is None:
            alone.append(cell.place)
        elif (j, i) in pairs:
            continue
        elif not math.isclose(cell.figure, mirror.figure, rel_tol=1e-6) or cell.unit != mirror.unit:
            faults.append(f"{cell.place} is {shown(cell.value)}, but {mirror.place} is {shown(mirror.value)}")
        pairs[i, j] = cell
    if faults:
        raise InputError(
            f"The two halves of the matrix disagree: {listed(faults, 3, '; ')}. "
            "Make them equal, or leave one half empty."
        )
    if alone:
        notes.append(
            f"Warning: these links are empty in the other half of the matrix: {listed(alone, 3, '; ')}."
        )
    return pairs


def _notes(matrix: Matrix, pairs: Mapping[tuple[int, int], _Cell], zeros: int) -> list[str]:
    size = len(matrix.nodes)
    notes = [
        f"Zeros and blanks mean no link, never 0 km; off the diagonal there are {counted(zeros, 'zero')}."
    ]
    if matrix.skipped:
        notes.append(f"Skipped round the matrix: {listed(map(shown, matrix.skipped), 5)}.")
    if matrix.one_edged:
        notes.append(f"Took for nodes, though on one edge only: {listed(map(shown, matrix.one_edged))}.")
    if not matrix.labelled:
        notes.append(f"The nodes have no labels, and are numbered from 0 to {size - 1} in the rows' order.")
    if size > 3 and len(pairs) == size * (size - 1) // 2:
        notes.append(
            "Warning: every two nodes have a fibre of their own. If the cells are distances through the "
            "network, keep only those of direct links."
        )
    figures = Counter(cell.figure for cell in pairs.values())
    top = max(figures, default=0.0)
    if figures[top] > 1 and _SENTINEL.fullmatch(f"{top:.0f}"):
        notes.append(
            f"Warning: {top:g} was read as a length in {figures[top]} cells; if it means no link, write 0."
        )
    return notes
