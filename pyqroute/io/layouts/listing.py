"""A table with a row for each thing: its rows apart from what stands round them, and the notes on that."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pyqroute.io.layouts.margins import foot_notes, without_foot
from pyqroute.io.tables.table import Header, Row, Table
from pyqroute.io.text.wording import counted, listed, shown
from pyqroute.io.values.numbers import Notation


class Listing(NamedTuple):
    """The titles and counts on top, the rows, and the totals and remarks below them."""

    table: Table
    header: Header
    titles: list[Row]
    rows: list[Row]
    foot: list[Row]

    def notes(
        self, noun: str, is_entry: Callable[[Row], bool], summed: Sequence[int], notation: Notation
    ) -> list[str]:
        """What was skipped, and warnings where the table's own counts and totals show a row to be missing.

        Args:
            is_entry: Whether a row would be one of the `noun`, if it were no comment.
            summed: The columns that a total may add up.
        """
        table, header, notes = self.table, self.header, []
        if self.titles:
            notes.append(f"Skipped above the {noun}: {listed((shown(row.text) for row in self.titles), 3)}.")
        counts = [str(c) for row in self.titles for c in row.cells if row.text.replace(" ", "").isdigit()]
        if len(counts) == 2 and header.source != header.target:
            pairs = {frozenset((row.cell(header.source), row.cell(header.target))) for row in self.rows}
            if not {str(len(self.rows)), str(len(pairs))} & set(counts):
                notes.append(
                    f"Warning: the file announces {counts[1]} {noun} but lists {len(self.rows)}; "
                    "it may be cut short."
                )
        if hidden := [line for line in table.comments if is_entry(table.uncommented(line))]:
            notes.append(
                f"Skipped {counted(len(hidden), 'comment')} that could be {noun}, such as {shown(hidden[0])}."
            )
        headed = {header.source, header.target, *(c for c, name in enumerate(header.names) if name)}
        filled = {c for row in self.rows for c, cell in enumerate(row.cells) if cell is not None}
        if nameless := [str(column + 1) for column in sorted(filled - headed) if column]:
            notes.append(f"Unused, for want of a heading, among the {noun}: column {listed(nameless)}.")
        return notes + foot_notes(self.foot, self.rows, summed, notation)


def under_header(table: Table, header: Header, is_node: Callable[[object], bool] | None = None) -> Listing:
    """The parts of a table that has a header. A row whose end `is_node` is never a total or a remark."""
    ends = sorted({header.source, header.target})
    rows, foot = without_foot(table, table.rows[header.position + 1 :], ends, is_node)
    return Listing(table, header, table.rows[: header.position], table.body(header, rows), foot)
