"""A table whose rows each name a node or a link of a network, as those of a planning study do."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from pyqroute.io.disk.files import as_path
from pyqroute.io.layouts.margins import is_summary, with_full_headings
from pyqroute.io.tables.lookup import Lookup
from pyqroute.io.tables.sources import is_object, table_in
from pyqroute.io.tables.table import HEAD_ROWS, Header, Row, Subject, Table, headings
from pyqroute.io.text.wording import listed, located, shown
from pyqroute.io.values.ends import end_columns
from pyqroute.io.values.fields import plain
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network, require_network

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | Iterable[Any]"

_NODE_HEADINGS = (
    "site",
    "node",
    "station",
    "siteid",
    "nodeid",
    "sitename",
    "nodename",
    "sites",
    "nodes",
    "id",
    "name",
    "source",
)


class Places(NamedTuple):
    """The rows of such a table. In one of nodes alone, the header's source and target are one column."""

    table: Table
    header: Header
    rows: list[Row]
    nodes: Lookup

    @property
    def others(self) -> list[int]:
        """The columns that name no node."""
        return [n for n in range(len(self.header.names)) if n not in (self.header.source, self.header.target)]

    def column(self, fits: Callable[[str], bool], heading: str) -> int:
        """The one other column whose heading `fits`. An error asks for `heading`."""
        found = [n for n in self.others if fits(self.header.names[n])]
        if not found:
            raise InputError(f"It has no column {heading}; add one.")
        if len(found) > 1:
            names = listed(shown(self.header.names[n]) for n in found)
            raise InputError(
                f"The columns {names} may each give the {heading}; rename or remove all but one."
            )
        return found[0]

    def ends(self, row: Row) -> tuple[NodeId, NodeId | None]:
        """The ids of a link's two nodes, or that of one node and None."""
        header, node = self.header, self.nodes.network.node
        alone = header.source == header.target
        source = node(self.nodes.key(row.cell(header.source), "The site" if alone else "The source")).id
        if alone or row.cell(header.target) is None:
            return source, None
        return source, node(self.nodes.key(row.cell(header.target), "The target")).id


@contextmanager
def read_places(source: Source, network: Network, noun: str, wanted: str) -> Iterator[Places]:
    """The places in a file or a data frame. Errors inside the block name the file.

    Args:
        wanted: The headings that an error asks for.
    """
    require_network(network)
    file = None if is_object(source) else as_path(source, f"the path of a table of {noun}")
    subject = Subject(
        noun, (noun[:4],), lambda sheet: _header(sheet) is not None, lambda keys: bool(_columns(keys))
    )
    with located(file):
        nodes = Lookup(network.ground)
        table = with_full_headings(
            table_in(source, subject, []), lambda row: any(map(nodes.knows, row.cells))
        )
        header = _header(table)
        if header and len(header.names) == 1:  # with no separator, a name's blanks were taken for one
            table.rows = [Row(row.number, (row.text,)) if len(row.cells) > 1 else row for row in table.rows]
        below = table.rows[header.position + 1 :] if header else []
        entries = [row for row in below if nodes.knows(row.cells[0]) or not is_summary(row.cells[0])]
        if header is None or not (rows := table.body(header, entries)):
            raise InputError(f"It holds no {noun}; give the headings {wanted} and a row for each.")
        yield Places(table, header, rows, nodes)


def _header(table: Table) -> Header | None:
    if header := table.header():
        return header
    found = ((position, row) for position, row in enumerate(table.rows[:HEAD_ROWS]) if _columns(row.cells))
    # A title may hold such a word too, so a sentence that only blanks divide gives way to a later heading.
    for position, row in sorted(found, key=lambda entry: table.delimiter == " " and len(entry[1].cells) > 2):
        return Header(position, headings(row), *_columns(row.cells))
    return None


def _columns(cells: Sequence[Any]) -> tuple[int, ...]:
    names = [plain(cell) if isinstance(cell, str) else "" for cell in cells]
    alone = ((names.index(heading),) * 2 for heading in _NODE_HEADINGS if heading in names)
    return end_columns(cells) or next(alone, ())
