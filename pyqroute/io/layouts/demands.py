"""Demands from a table: what each of its columns gives, and which of its rows are demands."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from pyqroute.io.layouts.demand_shapes import find_demands
from pyqroute.io.layouts.listing import Listing
from pyqroute.io.layouts.matrix_shapes import find_matrix
from pyqroute.io.tables.lookup import Lookup
from pyqroute.io.tables.table import Row, Subject, Table, refuse_repeated
from pyqroute.io.text.wording import counted, listed, located, shown
from pyqroute.io.values.demand_fields import TRAFFIC, demand_field, figure, is_figure, is_idle, near_miss
from pyqroute.io.values.fields import length_field, plain
from pyqroute.io.values.numbers import Notation, blank_notes, is_blank, notation_of
from pyqroute.model.demand import Demand
from pyqroute.model.elements import node_id
from pyqroute.model.errors import InputError
from pyqroute.model.placing import place_demand

_IDLE = "Left out {} whose traffic is 0"
_UNSTATED = "Kept {} whose traffic is empty, and not 0"
_DIAGONAL = "Left out {} on the diagonal, whose traffic never leaves its site"
_DROPPED = "Dropped {} at a dropped node"
_PINNED = "Only the rate is chosen for {} whose route is pinned"
_GUARD = re.compile(r"\A'(?=[-+=@])")  # which keeps a spreadsheet from taking a name for a formula
_NO_CAP = ("inf", "infinity", "∞", "unlimited")

_Columns = Mapping[str, Sequence[int]]


def _lists_demands(sheet: Table) -> bool:
    if header := sheet.header():
        return not any(length and not length.guess for length in map(length_field, header.names))
    return find_matrix(sheet) is not None


def _nested_field(key: str) -> str | None:
    """An inner object's name is its own, and GNPy writes a path_bandwidth of 0 where none was given."""
    return None if demand_field(key) == "name" or key == "path_bandwidth" else demand_field(key)


DEMANDS = Subject(
    "demands",
    ("demand", "traffic", "service", "request", "pathrequest"),
    fits=_lists_demands,
    keys=("source", "target"),
    value=TRAFFIC,
    meaning=_nested_field,
)


def table_demands(
    table: Table, nodes: Lookup, notes: list[str], dropped: Lookup | None = None
) -> list[Demand]:
    """The demands in `table`, with their ends turned into ids of the network.

    Args:
        dropped: For a network's own demands, the nodes that were left out of it.
    """
    start = len(notes)
    listing = find_demands(table, nodes, notes)
    table, header = listing.table, listing.header
    columns = _field_columns(listing, nodes, notes)
    values = [column for field, own in columns.items() if field != "name" for column in own]
    traffic = columns.pop(TRAFFIC, [])
    figures = traffic + [column for field in filter(is_figure, columns) for column in columns[field]]
    notation = notation_of((row.cell(column) for row in listing.rows for column in figures), table.delimiter)
    used = [header.source, header.target, *(column for own in columns.values() for column in own)]
    knows, position = cache(nodes.knows), cache(nodes.network.position)
    demands: list[Demand] = []
    remarks: dict[str, list[Row]] = defaultdict(list)
    for number, row in enumerate(listing.rows, 1):
        if all(row.cell(column) is None for column in used):
            continue
        with located(table.place(row)):
            amounts = [row.cell(column) for column in traffic if row.cell(column) is not None]
            # In a matrix, a cell such as n/a is as good as an empty one.
            amounts = [
                0 if is_blank(cell) else cell for cell in amounts if table.crossed or not is_blank(cell)
            ]
            if amounts and all(map(is_idle, amounts)):
                remarks[_IDLE] += [] if table.crossed else [row]
                continue
            source = nodes.key(row.cell(header.source), "The source")
            target = nodes.key(row.cell(header.target), "The target")
            if dropped and (missing := [end for end in (source, target) if not knows(end)]):
                if unknown := [end for end in missing if not dropped.knows(end)]:
                    raise InputError(
                        f"Demand {number} ends at the undeclared node {shown(unknown[0])}; "
                        "add the node or correct the id."
                    )
                remarks[_DROPPED].append(row)
            elif (table.crossed or dropped) and position(source) == position(target):
                remarks[_DIAGONAL].append(row)
            else:
                demand = Demand(source, target, **_fields(row, columns, header.names, nodes, notation))
                demands.append(place_demand(nodes.network, demand, len(demands) + 1))
                remarks[_UNSTATED] += [row] if traffic and not amounts and not table.crossed else []
                remarks[_PINNED] += [row] if demand.route else []
    notes.insert(start, _count_note(demands))
    notes += listing.notes("demands", lambda row: nodes.knows(row.cell(header.target)), traffic[:1], notation)
    notes += blank_notes(
        (header.names[column], row.cell(column)) for row in listing.rows for column in values
    )
    for remark, rows in remarks.items():
        pairs = (f"{shown(row.cell(header.source))} – {shown(row.cell(header.target))}" for row in rows)
        notes += [f"{remark.format(counted(len(rows), 'demand'))}: {listed(pairs, 3)}."] if rows else []
    return demands


def _count_note(demands: Sequence[Demand]) -> str:
    pairs = len({frozenset((demand.source, demand.target)) for demand in demands})
    again = "; a pair listed again, in either direction, is a separate demand" if pairs < len(demands) else ""
    return f"Read {counted(len(demands), 'demand')} between {counted(pairs, 'distinct pair')}{again}."


def _field_columns(listing: Listing, nodes: Lookup, notes: list[str]) -> dict[str, list[int]]:
    """The columns of each field of `Demand`, and of the traffic. The notes name the others."""
    header = listing.header
    refuse_repeated(header.names, (header.names[header.source], header.names[header.target]))
    columns: dict[str, list[int]] = {}
    unused = []
    for column, name in enumerate(header.names):
        if name and column not in (header.source, header.target):
            field = demand_field(name)
            second_name = field == "name" and field in columns
            if field and not second_name and not _means_otherwise(listing, column, field, nodes):
                columns.setdefault(field, []).append(column)
            elif any(row.cell(column) is not None for row in listing.rows):
                unused.append(column)
    notes += _unused_notes(listing, unused, columns)
    return columns


def _unused_notes(listing: Listing, unused: Sequence[int], columns: _Columns) -> Iterator[str]:
    names, traffic = listing.header.names, columns.get(TRAFFIC, ())
    for name in (names[column] for column in unused):
        if plain(name) == "route" and "log_rate" not in names:
            yield f"Warning: {shown(name)} pins no route, since it lists no nodes; write A > B > C."
        elif not demand_field(name):
            yield from near_miss(name, columns)
    if unused or (traffic and not listing.table.crossed):
        yield (
            f"Unused columns: {listed(shown(names[column]) for column in (*traffic, *unused))}. Traffic sets "
            "no rate; a column called weight sets each demand's priority."
        )
    elif traffic:
        yield "Each pair whose traffic is not 0 is a demand. Traffic is classical, and sets no rate."
    # A lone column after the ends, such as "value", may be the traffic under another name.
    for column in unused if len(unused) == 1 and not traffic and unused[0] > listing.header.target else ():
        if zeros := sum(str(row.cell(column)) in ("0", "0.0") for row in listing.rows):
            yield (
                f"Warning: {shown(names[column])} is 0 for {counted(zeros, 'demand')}; "
                "call it traffic to leave them out."
            )


def _means_otherwise(listing: Listing, column: int, field: str, nodes: Lookup) -> bool:
    """Whether a column's cells or neighbours show that it does not hold what its heading suggests."""
    header = listing.header
    cells = [cell for row in listing.rows if not is_blank(cell := row.cell(column))]
    name = plain(header.names[column])
    if field == TRAFFIC:  # a first column "demand" may number the rows
        return name == "demand" and column < header.source and len({*cells}) == len(listing.rows)
    # A solution's own table has the route that was found, and a carrier's may have a route's number.
    return name == "route" and (
        "log_rate" in header.names
        or not any(len(route := nodes.route(cell)) > 1 and any(map(nodes.knows, route)) for cell in cells)
    )


def _fields(
    row: Row, columns: _Columns, names: Sequence[str], nodes: Lookup, notation: Notation
) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for field, own in columns.items():
        for column in own:
            value = row.cell(column)
            if value is None or (is_blank(value) and field != "name" and not nodes.knows(value)):
                continue
            if is_figure(field):
                if is_blank(value) or (field == "max_rate" and str(value).lower() in _NO_CAP):
                    continue
                value = figure(value, field, names[column], notation)
            elif field == "name":
                value = _GUARD.sub("", str(node_id(value)))
            elif field == "route":
                value = nodes.route(value) or None
            elif field == "avoid":
                value = fields.pop(field, []) + nodes.avoided(value)
            if fields.setdefault(field, value) != value:
                raise InputError(f"Two columns give the {field}; remove one.")
    return fields
