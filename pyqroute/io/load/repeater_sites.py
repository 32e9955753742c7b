"""`load_sites`: from a table to the places where a plan may put repeaters."""

import os
import re

from pyqroute.io.disk.files import as_path, decode, is_archive, read_bytes
from pyqroute.io.tables.delimited import read_delimited
from pyqroute.io.tables.lookup import Lookup
from pyqroute.io.tables.table import Header, Row
from pyqroute.io.text.wording import located, shown
from pyqroute.io.values.fields import UNITS_PER_KM, known_unit, length_field, plain
from pyqroute.io.values.numbers import Notation, is_blank, is_numeric, notation_of, quantity
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network, require_network
from pyqroute.model.plan import Site

_OFFSET = "^(at|offset|position)"  # other words for a distance along a link


def load_sites(source: str | os.PathLike[str], network: Network) -> list[Site]:
    """Reads a text table with the columns source, target and, if any site needs it, km.

    A row with all three is one spot, that far from its source. One with no km is a whole link, and one
    with only a source is a node.

    Raises:
        InputError: If there is no site, or one has an unknown node or an unreadable km. It gives the line.
    """
    require_network(network)
    path = as_path(source, "a path; a list of sites goes straight to plan")
    with located(path):
        data = read_bytes(path)
        if is_archive(data):
            raise InputError("It is a workbook or an archive; save the sites as CSV.")
        table = read_delimited(decode(data).content, width=2)
        header = table.header()
        if header is None or not (rows := table.body(header)):
            raise InputError("It holds no sites; give the headings source,target,km and a row for each site.")
        column, unit = _distance_column(header, rows)
        notation = notation_of((row.cell(column) for row in rows if column is not None), table.delimiter)
        sites, nodes = [], Lookup(network)
        for row in rows:
            with located(table.place(row)):
                a, b = (row.cell(end) for end in (header.source, header.target))
                source_id = network.node(nodes.key(a, "The source")).id
                target_id = None if b is None else network.node(nodes.key(b, "The target")).id
                km = None if column is None else _km(row.cell(column), unit, notation)
                sites.append(Site(source_id, target_id, km))
        return sites


def _distance_column(header: Header, rows: list[Row]) -> tuple[int | None, str]:
    """The column of distances and its unit. Other columns are ignored, unless one may be meant for it."""
    others = [n for n in range(len(header.names)) if n not in (header.source, header.target)]
    fields = {n: length_field(re.sub(_OFFSET, "distance", plain(header.names[n]))) for n in others}
    found = [(n, field.unit or "km") for n, field in fields.items() if field and not field.guess]
    if len(found) > 1:
        names = " and ".join(shown(header.names[n]) for n, _ in found)
        raise InputError(f"The columns {names} may each give the distance; rename or remove all but one.")
    if found:
        return found[0]
    for n in others:
        if any(is_numeric(row.cell(n)) for row in rows):
            raise InputError(
                f"The column {shown(header.names[n])} holds numbers; call it km if they are distances from "
                "the source, or else add an empty column km."
            )
    return None, "km"


def _km(cell: object, unit: str, notation: Notation) -> float | None:
    if is_blank(cell):
        return None
    figure, own_unit = quantity(cell, "The km", notation)
    return figure / UNITS_PER_KM[known_unit(own_unit or unit)]
