"""Tables with a row for each link: CSV, plain edge lists, sheets and data frames."""

from collections.abc import Mapping

from pyqroute.io.drafts.draft import NO_LENGTHS_REMEDY, Draft, LineRecord, LinkRecord
from pyqroute.io.layouts.columns import Columns, find_columns, heading_unit
from pyqroute.io.layouts.headerless import THIRD_COLUMN, split_listing
from pyqroute.io.layouts.listing import under_header
from pyqroute.io.layouts.nodes import lists_nodes
from pyqroute.io.tables.table import Header, Row, Table, cell_id, refuse_repeated, whole_ids
from pyqroute.io.text.wording import listed, located, shown
from pyqroute.io.values.fields import length_field
from pyqroute.io.values.geometry import lines_of
from pyqroute.io.values.numbers import Notation, is_numeric, notation_of, number
from pyqroute.io.values.parameters import names_parameter, parameter_field
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError


def read_links(table: Table) -> Draft:
    """The draft of a table of links."""
    draft = Draft("an edge list", None, [], remarks=list(table.comments))
    columns = find_columns(table, draft.notes)
    if columns:
        _refuse_links_above(table, columns.header)
        listing = under_header(table, columns.header)
    elif lists_nodes(table):
        raise InputError(
            "It lists nodes, not links; give the file of links, and this one as nodes (--nodes)."
        )
    else:
        listing = split_listing(table)
        columns = Columns(listing.header)
        draft.length_key = THIRD_COLUMN if THIRD_COLUMN in listing.header.names else None

    _, header, titles, rows, foot = listing
    taken = {header.source, header.target, columns.line, *(c for place in columns.places for c in place)}
    others = {name: c for c, name in enumerate(header.names) if name and c not in taken}
    lengths = _length_columns(header, others, draft)
    numeric = lengths + [c for name, c in others.items() if parameter_field(name)]
    ends = (header.source, header.target) if columns.named else ()
    refuse_repeated(header.names, [header.names[c] for c in (*ends, *numeric)])
    # A sheet may hold look-up columns that run on below its links.
    rows = [
        row for row in rows if any(row.cell(c) is not None for c in (header.source, header.target, *lengths))
    ]
    figures, km = ([row.cell(c) for row in rows for c in chosen] for chosen in (numeric, lengths))
    draft.notation = notation_of(figures, table.delimiter, km)
    for row in rows:
        with located(table.place(row)):
            _add_row(draft, row, table.place(row), columns, others)
    draft.links = _with_whole_ids(draft.links)
    draft.remarks += [row.text for row in titles] + [row.text for row in foot if len(row.cells) == 1]
    draft.notes += listing._replace(rows=rows).notes(
        "links", lambda row: any(is_numeric(row.cell(c)) for c in lengths), lengths[:1], draft.notation
    )
    return draft


def _refuse_links_above(table: Table, header: Header) -> None:
    for row in table.rows[: header.position]:
        if len(row.cells) == len(header.names) > 2 and None not in row.cells and is_numeric(row.cells[-1]):
            raise InputError(
                f"{table.place(row)} looks like a link but stands above the header; move it below."
            )


def _length_columns(header: Header, others: Mapping[str, int], draft: Draft) -> list[int]:
    """The columns of lengths. Where a heading gives only a unit, or there is none, `draft` is told so."""
    if not draft.length_key and not any(map(length_field, others)):
        rest = [name for name in others if not parameter_field(name)]
        # Beside other columns, metres are more often a height or a depth.
        with_unit = [
            name for name in rest if heading_unit(name) == "km" or (heading_unit(name) and len(rest) == 1)
        ]
        if len(with_unit) == 1:
            draft.length_key, draft.length_unit = with_unit[0], heading_unit(with_unit[0])
        elif not any(names_parameter(name, ["loss_db"]) for name in others):
            among = f" among {listed(map(shown, filter(None, header.names)))}" if any(header.names) else ""
            draft.no_lengths = (
                f"It has no length column{among}. {NO_LENGTHS_REMEDY}. "
                "If these rows are demands, pass the file as demands."
            )
    return [c for name, c in others.items() if length_field(name) or name == draft.length_key]


def _add_row(draft: Draft, row: Row, place: str, columns: Columns, others: Mapping[str, int]) -> None:
    header = columns.header
    attributes = {
        name: row.cells[c] for c, name in enumerate(header.names[: len(row.cells)]) if others.get(name) == c
    }
    ends = row.cell(header.source), row.cell(header.target)
    if columns.line is not None:
        a, b = (cell_id(end, "A node") if columns.named and end is not None else None for end in ends)
        draft.lines.append(LineRecord(a, b, lines_of(row.cell(columns.line)), attributes, place))
        return
    facts = [{"latitude": row.cell(north), "longitude": row.cell(east)} for north, east in columns.places]
    if columns.named:
        source, target = cell_id(ends[0], "The first node"), cell_id(ends[1], "The second node")
    else:
        source, target = map(_place_as_id, facts)
    draft.links.append(LinkRecord(source, target, attributes, True, place, facts))


def _place_as_id(facts: Mapping[str, object]) -> NodeId:
    """The id of a node that has only coordinates, such as "52.1N 5.4E"."""
    north, east = (number(value, f"A {name}", Notation(".", ",")) for name, value in facts.items())
    return f"{abs(north):.10g}{'NS'[north < 0]} {abs(east):.10g}{'EW'[east < 0]}"


def _with_whole_ids(links: list[LinkRecord]) -> list[LinkRecord]:
    whole = whole_ids(end for link in links for end in (link.source, link.target))
    if not whole:
        return links
    return [
        link._replace(source=whole.get(link.source, link.source), target=whole.get(link.target, link.target))
        for link in links
    ]
