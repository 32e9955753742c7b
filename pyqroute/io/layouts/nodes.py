"""Tables with a row for each node."""

from collections.abc import Iterable

from pyqroute.io.drafts.draft import NodeRecord
from pyqroute.io.layouts.listing import under_header
from pyqroute.io.layouts.margins import with_full_headings
from pyqroute.io.tables.table import (
    HEAD_ROWS,
    Header,
    Subject,
    Table,
    cell_id,
    headings,
    refuse_repeated,
    whole_ids,
)
from pyqroute.io.text.wording import listed, located, shown
from pyqroute.io.values.fields import LATITUDES, LONGITUDES, plain
from pyqroute.io.values.geometry import points_of
from pyqroute.io.values.nesting import link_meaning
from pyqroute.io.values.numbers import is_numeric, notation_of
from pyqroute.io.values.parameters import OF_NODES, names_parameter
from pyqroute.model.errors import InputError

_ID_COLUMNS = (
    "nodeid",
    "id",
    "node",
    "site",
    "name",
    "siteid",
    "code",
    "nodename",
    "sitename",
    "label",
    "city",
)
_GEOMETRY_COLUMNS = ("wkt", "geometry", "geom", "location")


def lists_nodes(table: Table) -> bool:
    """Whether a table has a header with coordinates or hardware of nodes."""
    return any(_describes_nodes(headings(row)) for row in table.rows[:HEAD_ROWS])


def has_ids(names: Iterable[object]) -> bool:
    """Whether one of these headings is that of a column of ids."""
    return any(plain(str(name)) in _ID_COLUMNS for name in names)


NODES = Subject("nodes", ("node", "site"), lists_nodes, has_ids, link_meaning, keys=("id",))


def read_nodes(table: Table, notes: list[str]) -> list[NodeRecord]:
    """A record for each row that has an id."""
    table = with_full_headings(table)
    header = _header(table)
    names, column = header.names, header.source
    plains = [plain(name) or name for name in names]
    figures = [c for c, name in enumerate(names) if names_parameter(name, OF_NODES)]
    refuse_repeated(names, [names[c] for c in (column, *figures)])
    # Look-up columns further right may repeat a heading, so the first of each counts.
    first = {key: c for c, key in reversed(list(enumerate(plains)))}
    columns = {names[c]: c for c in sorted(first.values()) if names[c] and c != column}
    listing = under_header(table, header)
    rows = listing.rows
    notation = notation_of((row.cell(c) for row in rows for c in figures), table.delimiter)
    nodes = []
    for row in rows:
        with located(table.place(row)):
            if row.cell(column) is None and any(row.cell(c) is not None for c in figures):
                raise InputError("The node's id is empty; fill it in or remove the row.")
            if row.cell(column) is not None:
                attributes = {name: row.cell(c) for name, c in columns.items()}
                for name in (names[first[key]] for key in _GEOMETRY_COLUMNS if key in first):
                    for point in points_of(attributes.get(name))[:1]:
                        attributes |= {name: None} | point._asdict()
                nodes.append(NodeRecord(cell_id(row.cell(column), "The node's id"), attributes, notation))
    notes += listing.notes("nodes", lambda row: any(map(is_numeric, row.cells[1:])), [], notation)
    if repeated := [shown(name) for c, name in enumerate(names) if name and first[plains[c]] != c]:
        notes.append(
            f"Of the nodes' columns that share a heading, only the first is used: {listed(repeated)}."
        )
    if nameless := [table.place(row) for row in rows if row.cell(column) is None]:
        notes.append(f"Skipped among the nodes, for want of an id: {listed(nameless, 3)}.")
    whole = whole_ids(node.id for node in nodes)
    return [node._replace(id=whole.get(node.id, node.id)) for node in nodes]


def _describes_nodes(names: tuple[str, ...]) -> bool:
    plains = set(map(plain, names))
    placed = not plains.isdisjoint(LATITUDES) and not plains.isdisjoint(LONGITUDES)
    return placed or any(names_parameter(name, OF_NODES) for name in names)


def _header(table: Table) -> Header:
    """The header, with the column of ids as both its source and its target."""
    head = list(enumerate(table.rows[:HEAD_ROWS]))
    # A title may be a lone "Node", so a row of several headings is preferred.
    for position, row in sorted(head, key=lambda entry: len(entry[1].cells) == 1):
        names = headings(row)
        plains = [plain(name) for name in names]
        if key := next((key for key in _ID_COLUMNS if key in plains), None):
            return Header(position, names, plains.index(key), plains.index(key))
        if (
            _describes_nodes(names)
            and plains[0] not in LATITUDES + LONGITUDES
            and not _describes_nodes(names[:1])
        ):
            return Header(position, names, 0, 0)
    where = f"The sheet {shown(table.name)}" if table.name else "The table of nodes"
    raise InputError(f"{where} has no column of ids; give it a header such as id,name,latitude,longitude.")
