"""Tables with a row for each link: CSV, plain edge lists, sheets and data frames."""

import re
from collections.abc import Sequence

from pyqroute.io.draft import Draft, LinkRecord
from pyqroute.io.fields import UNIT_SPELLINGS, length_field
from pyqroute.io.numbers import is_numeric, notation_of
from pyqroute.io.parameters import parameter_field
from pyqroute.io.tables.table import (
    HEAD_ROWS,
    Header,
    Row,
    Table,
    cell_id,
    headings,
    is_bare_matrix,
    labelled_matrix,
    refuse_repeated,
    whole_ids,
    without_empty_columns,
)
from pyqroute.io.wording import counted, listed, located, shown
from pyqroute.model.errors import InputError

_LAYOUT = "give rows of `node node length`, or a header such as source,target,length_km"
_TAGS = {"node", "link", "edge", "arc"}
_FRACTION = re.compile(r"[-+]?[0-9]*+[.,]0*+[1-9][0-9]*+(?:[eE][-+]?[0-9]++)?")
_THIRD_COLUMN = "column 3"


def read_edge_list(table: Table, needs_lengths: bool = True) -> Draft:
    """The draft of a table of links. `needs_lengths` is false if coordinates could give them."""
    draft = Draft("an edge list", None, [], remarks=list(table.comments))
    header = table.header()
    if header is None:
        _refuse_other_layouts(table)
        header = _header_by_length(table, draft)
    if header is None:
        titles, rows = _split_titles(table)
        header = Header(0, ("", "", _THIRD_COLUMN), 0, 1)
        draft.length_key = _THIRD_COLUMN
    else:
        titles, rows = table.rows[: header.position], table.body(header)
        _check_header(table, header, draft, needs_lengths)

    others = {
        name: c for c, name in enumerate(header.names) if name and c not in (header.source, header.target)
    }
    lengths = [c for name, c in others.items() if length_field(name) or name == draft.length_key]
    numeric = lengths + [c for name, c in others.items() if parameter_field(name)]
    refuse_repeated(header.names, [header.names[c] for c in (header.source, header.target, *numeric)])
    # A sheet may hold look-up columns that run on below its links.
    rows = [
        row for row in rows if any(row.cell(c) is not None for c in (header.source, header.target, *lengths))
    ]
    draft.notation = notation_of((row.cell(c) for row in rows for c in numeric), table.delimiter)
    for row in rows:
        with located(table.place(row)):
            source = cell_id(row.cell(header.source), "The first node")
            target = cell_id(row.cell(header.target), "The second node")
            if needs_lengths and all(row.cell(c) is None for c in lengths):
                raise InputError(f"Link {shown(source)} – {shown(target)} has no length; fill it in.")
        attributes = {
            name: row.cells[c]
            for c, name in enumerate(header.names[: len(row.cells)])
            if others.get(name) == c
        }
        draft.links.append(LinkRecord(source, target, attributes, True, table.place(row)))
    draft.links = _with_whole_ids(draft.links)
    draft.remarks += [row.text for row in titles]
    draft.notes += _title_notes(table, titles, draft.links, lengths)
    return draft


def _refuse_other_layouts(table: Table) -> None:
    wide = [row for row in table.rows if len(row.cells) > 1]
    if labelled_matrix(table.rows) or is_bare_matrix(wide):
        raise InputError(f"It is an adjacency matrix, whose cells need not be lengths; {_LAYOUT}.")
    tagged = [row for row in wide if str(row.cells[0]).lower() in _TAGS]
    if len(tagged) > max(1, len(wide) / 2):
        raise InputError(f"{table.place(tagged[0])}: its rows are tagged as node or link; {_LAYOUT}.")


def _header_by_length(table: Table, draft: Draft) -> Header | None:
    """A header such as "City A, City B, km", which names its length but not its ends."""
    for position, row in enumerate(table.rows[:HEAD_ROWS]):
        if any(map(is_numeric, row.cells[2:])):
            break
        names = headings(row)
        named = [column for column, name in enumerate(names) if name]
        if len(named) != 3 or any(map(is_numeric, row.cells)):
            continue
        if length_field(names[named[2]]) or _bracketed_unit(names[named[2]]):
            draft.notes.append(f"Took {listed(shown(names[c]) for c in named[:2])} as each link's ends.")
            return Header(position, names, named[0], named[1])
    return None


def _bracketed_unit(heading: str) -> str | None:
    """The unit in a heading of any language, such as "Länge (km)"."""
    match = re.search(r"[(\[] ?(\w+) ?[)\]]$", heading)
    return UNIT_SPELLINGS.get(match[1].lower()) if match else None


def _check_header(table: Table, header: Header, draft: Draft, needs_lengths: bool) -> None:
    others = [name for c, name in enumerate(header.names) if name and c not in (header.source, header.target)]
    if not any(map(length_field, others)):
        if len(others) == 1 and _bracketed_unit(others[0]):
            draft.length_key, draft.length_unit = others[0], _bracketed_unit(others[0])
        elif needs_lengths:
            raise InputError(
                f"It has no length column among {listed(map(shown, filter(None, header.names)))}. Call the "
                "column of lengths length_km or, if these rows are demands, pass the file as demands."
            )
    for row in table.rows[: header.position]:
        if len(row.cells) == len(header.names) > 2 and None not in row.cells and is_numeric(row.cells[-1]):
            raise InputError(
                f"{table.place(row)} looks like a link but stands above the header; move it below."
            )


def _split_titles(table: Table) -> tuple[list[Row], list[Row]]:
    """The titles and counts at the top of a list with no header, and its rows of three cells."""
    first = next((position for position, row in enumerate(table.rows) if _is_link(row)), None)
    if first is None:
        if not table.rows:
            raise InputError(f"It has no rows but comments; {_LAYOUT}.")
        if len(table.rows[-1].cells) == 2:
            raise InputError(
                f"It has no length column; {_LAYOUT}. If these rows are demands, pass the file as demands."
            )
        raise InputError(
            f"{table.place(table.rows[0])}: {shown(table.rows[0].text)} begins no known format; {_LAYOUT}, "
            "or a GML, GraphML, SNDlib, JSON or .xlsx file."
        )
    # "Links of 2024" above numbered nodes has the shape of a link, but is a title.
    later_ends = [cell for row in table.rows[first + 1 :] for cell in row.cells[:2]]
    dated_title = (
        table.delimiter == " "
        and len(later_ends) > 2
        and all(map(is_numeric, later_ends))
        and not any(map(is_numeric, table.rows[first].cells[:2]))
    )
    titles, rows = table.rows[: first + dated_title], without_empty_columns(table.rows[first + dated_title :])
    nodes = {str(cell) for row in rows for cell in row.cells[:2]}
    for row in titles[:first]:
        cells = [str(cell) for cell in row.cells if cell is not None]
        if cells == [str(len(nodes)), str(len(rows))] or (len(cells) == 1 and cells[0].isdigit()):
            continue
        if nodes.intersection(cells[:2]) or all(map(is_numeric, cells)):
            raise InputError(f"{table.place(row)}: {shown(row.text)} has no number as its length; {_LAYOUT}.")
        if len(cells) == 3 or (len(cells) > 1 and table.delimiter != " "):
            raise InputError(f"{table.place(row)}: {shown(row.text)} names no length column; {_LAYOUT}.")
    for row in rows:
        if len(row.cells) != 3:
            raise InputError(
                f"{table.place(row)}: {shown(row.text)} has {counted(len(row.cells), 'value')}, not 3, so "
                f"its length is in doubt; {_LAYOUT}."
            )
    fractions = [row for row in rows if _FRACTION.fullmatch(str(row.cells[1]))]
    if len(fractions) > len(rows) / 2:
        raise InputError(
            f"{table.place(fractions[0])}: {shown(fractions[0].cells[1])} is more like a "
            "measurement than a node; "
            "if it is a node, add the header source,target,length_km."
        )
    return titles, rows


def _is_link(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell is not None]
    # A title may hold a year; a wider row is a link, to be refused, only if it is mostly numbers.
    return len(cells) > 2 and all(map(is_numeric, cells[2:] if len(cells) == 3 else cells[-2:]))


def _with_whole_ids(links: list[LinkRecord]) -> list[LinkRecord]:
    whole = whole_ids(end for link in links for end in (link.source, link.target))
    if not whole:
        return links
    return [
        link._replace(source=whole.get(link.source, link.source), target=whole.get(link.target, link.target))
        for link in links
    ]


def _title_notes(
    table: Table, titles: Sequence[Row], links: Sequence[LinkRecord], lengths: Sequence[int]
) -> list[str]:
    notes = [f"Skipped above the links: {listed((shown(row.text) for row in titles), 3)}."] if titles else []
    counts = [str(cell) for row in titles for cell in row.cells if row.text.replace(" ", "").isdigit()]
    pairs = {frozenset((link.source, link.target)) for link in links}
    if len(counts) == 2 and not {str(len(links)), str(len(pairs))} & set(counts):
        notes.append(
            f"Warning: the file announces {counts[1]} links but lists {len(links)}; it may be cut short."
        )
    hidden = [
        line for line in table.comments if any(is_numeric(table.uncommented(line).cell(c)) for c in lengths)
    ]
    if hidden:
        notes.append(
            f"Skipped {counted(len(hidden), 'comment')} that could be links, such as {shown(hidden[0])}."
        )
    return notes
