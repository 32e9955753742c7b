"""Lists of links with no header: `node node length` in every row, or just `node node`."""

import re

from pyqroute.io.layouts.listing import Listing
from pyqroute.io.layouts.margins import without_foot
from pyqroute.io.tables.table import Header, Row, Table, whole_ids, without_empty_columns
from pyqroute.io.text.wording import counted, shown
from pyqroute.io.values.numbers import is_numeric, written_unit
from pyqroute.model.errors import InputError

LAYOUT = "give rows of `node node length`, or a header such as source,target,length_km"

THIRD_COLUMN = "column 3"

_TAGS = {"node", "link", "edge", "arc"}
_FRACTION = re.compile(r"[-+]?[0-9]*+[.,]0*+[1-9][0-9]*+(?:[eE][-+]?[0-9]++)?")


def split_listing(table: Table) -> Listing:
    """The parts of a table with no header. Its links have all three cells, or all two."""
    if not table.rows:
        raise InputError(f"It has no rows but comments; {LAYOUT}.")
    rows = table.realigned(3)
    wide = [row for row in rows if len(row.cells) > 1]
    tagged = [row for row in wide if str(row.cells[0]).lower() in _TAGS]
    if len(tagged) > max(1, len(wide) / 2):
        raise InputError(f"{table.place(tagged[0])}: its rows are tagged as node or link; {LAYOUT}.")
    first = next((position for position, row in enumerate(rows) if _is_link(row)), None)
    if first is None:
        return _pairs(table, rows)
    # "Links of 2024" above numbered nodes has the shape of a link, but is a title.
    later_ends = [cell for row in rows[first + 1 :] for cell in row.cells[:2]]
    dated_title = (
        table.delimiter == " "
        and len(later_ends) > 2
        and all(map(is_numeric, later_ends))
        and not any(map(is_numeric, rows[first].cells[:2]))
    )
    start = first + dated_title
    links, foot = without_foot(table, without_empty_columns(rows[start:]), (0, 1))
    _check_titles(table, rows[:first], links)
    _check_rows(table, links)
    third = "loss_db" if written_unit(links[0].cell(2)).lower() == "db" else THIRD_COLUMN
    return Listing(table, Header(0, ("", "", third), 0, 1), rows[:start], links, foot)


def _is_link(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell is not None]
    # A title may hold a year; a wider row is a link, to be refused, only if it is mostly numbers.
    return len(cells) > 2 and all(map(is_numeric, cells[2:] if len(cells) == 3 else cells[-2:]))


def _pairs(table: Table, rows: list[Row]) -> Listing:
    if len(rows[-1].cells) != 2:
        raise InputError(
            f"{table.place(rows[0])}: {shown(rows[0].text)} begins no known format; {LAYOUT}, "
            "or another of the formats in the manual."
        )
    first = next(position for position, row in enumerate(rows) if len(row.cells) == 2)
    if any(len(row.cells) != 2 for row in rows[first:]):
        raise InputError(f"It has no length column; {LAYOUT}.")
    return Listing(table, Header(0, ("", ""), 0, 1), rows[:first], rows[first:], [])


def _check_titles(table: Table, titles: list[Row], links: list[Row]) -> None:
    nodes = {str(cell) for row in links for cell in row.cells[:2]}
    for row in titles:
        cells = [str(cell) for cell in row.cells if cell is not None]
        if cells == [str(len(nodes)), str(len(links))] or (len(cells) == 1 and cells[0].isdigit()):
            continue
        if nodes.intersection(cells[:2]) or all(map(is_numeric, cells)):
            raise InputError(f"{table.place(row)}: {shown(row.text)} has no number as its length; {LAYOUT}.")
        if len(cells) == 3 or (len(cells) > 1 and table.delimiter != " "):
            raise InputError(f"{table.place(row)}: {shown(row.text)} names no length column; {LAYOUT}.")


def _check_rows(table: Table, links: list[Row]) -> None:
    for row in links:
        if len(row.cells) != 3:
            raise InputError(
                f"{table.place(row)}: {shown(row.text)} has {counted(len(row.cells), 'value')}, not 3, "
                f"so its length is in doubt; {LAYOUT}."
            )
    fractions = [
        row for row in links if _FRACTION.fullmatch(str(row.cells[1])) and not whole_ids(row.cells[1:2])
    ]
    if len(fractions) > len(links) / 2:
        raise InputError(
            f"{table.place(fractions[0])}: {shown(fractions[0].cells[1])} is more like a "
            "measurement than a node; if it is a node, add the header source,target,length_km."
        )
