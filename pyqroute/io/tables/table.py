"""Rows of cells, and what can be told from their layout alone."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from pyqroute.io.disk.limits import MAX_COLUMNS
from pyqroute.io.text.wording import counted, shown
from pyqroute.io.values.ends import end_columns
from pyqroute.io.values.fields import id_from_text, plain
from pyqroute.io.values.numbers import is_numeric
from pyqroute.model.elements import NodeId, node_id
from pyqroute.model.errors import InputError

HEAD_ROWS = 100
"""How far down a header is looked for."""

_FLOAT = re.compile(r"[0-9]{1,15}[.,]0++|[0-9](?:[.,][0-9]{1,20})?[eE]\+(?:0[0-9]|1[0-4])")
FREE_TEXT = ("note", "comment", "description", "remark")
"""How the headings of remarks begin."""


class Row(NamedTuple):
    """A row that is not empty. An empty cell is None, and text is trimmed."""

    number: int
    cells: tuple[Any, ...]

    def cell(self, column: int) -> Any:
        """The cell in `column`, which may lie beyond the row's end."""
        return self.cells[column] if column < len(self.cells) else None

    @property
    def text(self) -> str:
        """The row for a message."""
        return " ".join(str(cell) for cell in self.cells if cell is not None)


class Header(NamedTuple):
    """The headings, their position in `Table.rows`, and the columns of a row's two nodes."""

    position: int
    names: tuple[str, ...]
    source: int
    target: int


@dataclass
class Table:
    """The rows of a text file, a sheet or a data frame.

    Attributes:
        row_word: What messages put before a row's number.
        delimiter: None unless it was text; " " stands for any run of blanks.
        comments: The comment lines.
        crossed: Whether its rows are the cells of a matrix, so that each node may be paired with itself.
    """

    rows: list[Row]
    row_word: str = "Row"
    delimiter: str | None = None
    name: str = ""
    comments: list[str] = field(default_factory=list)
    crossed: bool = False

    def place(self, row: Row) -> str:
        """Where `row` is, for a message."""
        return f"{self.row_word} {row.number}"

    def uncommented(self, comment: str) -> Row:
        """The row that a comment line would be without its mark."""
        cells = comment.lstrip("#%/ ").split(None if self.delimiter == " " else self.delimiter)
        return Row(0, tuple(cell.strip() for cell in cells))

    def header(self) -> Header | None:
        """The first row that names a source and a target column."""
        for position, row in enumerate(self.rows[:HEAD_ROWS]):
            if ends := end_columns(row.cells, adjacent=self.delimiter == " "):
                return Header(position, headings(row), *ends)
        return None

    def realigned(self, width: int) -> list[Row]:
        """The rows of a list typed by hand, where several tabs align the columns or a space replaces one."""
        return [_realigned(row, width) for row in self.rows] if self.delimiter == "\t" else self.rows

    def body(self, header: Header, below: Sequence[Row] | None = None) -> list[Row]:
        """The rows below `header`, less its repeats. In text, each must line up with the headings."""
        below = self.rows[header.position + 1 :] if below is None else below
        rows = [row for row in below if not _repeats(row, header)]
        for row in rows:
            if self.delimiter is not None and not _lines_up(row.cells, header, self.delimiter):
                raise InputError(
                    f"{self.place(row)}: its {counted(len(row.cells), 'value')} do not line up with the "
                    f"{counted(sum(map(bool, header.names)), 'heading')}. Give each column a heading, "
                    "and put quotes round any name or number that holds the separator."
                )
        return rows


class Subject(NamedTuple):
    """What a table lists.

    Attributes:
        names: How the name of its sheet, or its key in a document, begins. The first two leave no doubt.
        fits: Whether a sheet looks like such a table.
        heads: Whether these keys are those of one row.
        meaning: What a key gives, if it is read from inside a nested object too.
        keys, value: The headings of an entry `(a, b, value)`.
        width: The least number of cells in a row.
    """

    noun: str
    names: tuple[str, ...]
    fits: Callable[[Table], bool] = lambda sheet: sheet.header() is not None
    heads: Callable[[Sequence[Any]], bool] = lambda keys: end_columns(keys) is not None
    meaning: Callable[[str], str | None] = lambda key: None
    keys: tuple[str, ...] = ()
    value: str = "value"
    width: int = 2


def make_row(number: int, cells: Iterable[Any]) -> Row | None:
    """The row of these cells, without its trailing empty ones; None if all are empty."""
    values = [(cell.strip() or None) if isinstance(cell, str) else cell for cell in cells]
    while values and values[-1] is None:
        values.pop()
    if len(values) > MAX_COLUMNS:
        raise InputError(f"Row {number} passes the limit of {MAX_COLUMNS:,} columns; check its line ends.")
    return Row(number, tuple(values)) if values else None


def headings(row: Row) -> tuple[str, ...]:
    """The cells of a header row as text."""
    return tuple("" if cell is None else str(cell) for cell in row.cells)


def refuse_repeated(names: Sequence[str], wanted: Iterable[str]) -> None:
    """Refuses a header in which one of the `wanted` headings stands twice."""
    plains = [plain(name) for name in names]
    for name in wanted:
        if name and plains.count(plain(name)) > 1:
            raise InputError(f"Two columns have the heading {shown(name)}; rename or remove one.")


def without_empty_columns(rows: Sequence[Row]) -> list[Row]:
    """`rows` less the columns that none of them uses."""
    used = {column for row in rows for column, cell in enumerate(row.cells) if cell is not None}
    return [
        Row(row.number, tuple(cell for column, cell in enumerate(row.cells) if column in used))
        for row in rows
    ]


def cell_id(cell: object, item: str) -> NodeId:
    """The node id in a cell."""
    if cell is None:
        raise InputError(f"{item} is empty; fill it in or remove the row.")
    if isinstance(cell, str):
        return id_from_text(cell)
    if not (is_numeric(cell) or isinstance(cell, tuple)):
        raise InputError(f"{item} is {shown(cell)}; give a node's id or name, as a number or as text.")
    return node_id(cell)


def whole_ids(ids: Iterable[NodeId]) -> dict[NodeId, NodeId]:
    """1 for "1.0" or "1e+00", and so on, if all the ids are whole, as when a program wrote them as floats."""
    whole: dict[NodeId, NodeId] = {}
    for text in (identity for identity in ids if not isinstance(identity, int)):
        if not _FLOAT.fullmatch(str(text)) or not (figure := float(str(text).replace(",", "."))).is_integer():
            return {}
        whole[text] = int(figure)
    return whole


def _lines_up(cells: Sequence[Any], header: Header, delimiter: str) -> bool:
    """Whether each cell stands under its own heading. A stray separator would shift the numbers after it."""
    names, ends = header.names, max(header.source, header.target) + 1
    if any(
        is_numeric(cell)
        for name, cell in zip(names[ends : len(cells)], cells[ends:], strict=False)
        if not name
    ):
        return False
    # A last column of remarks may be left out, or run on, unless "12,5" may have been cut in two.
    remarks = plain(names[-1]).startswith(FREE_TEXT)
    if len(cells) > len(names):
        digits = [str(cell).isdigit() for cell in cells[ends : len(names)]]
        return remarks and not any(map(all, pairwise(digits)))
    return delimiter != " " or len(cells) == 1 or len(cells) >= len(names) - remarks


def _realigned(row: Row, width: int) -> Row:
    cells = [cell for cell in row.cells if cell is not None]
    words = " ".join(cells).split()
    if len(cells) < width == len(words) and all(map(is_numeric, words)):
        return Row(row.number, tuple(words))
    return Row(row.number, tuple(cells)) if len(cells) == width and row.cells[0] is not None else row


def _repeats(row: Row, header: Header) -> bool:
    return row.cell(header.source) == header.names[header.source] and headings(row) == header.names
