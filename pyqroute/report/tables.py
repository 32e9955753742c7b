"""The tables of demands and links, as cells of text that the terminal and the page both show."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pyqroute.report import numerals
from pyqroute.report.digest import Digest
from pyqroute.report.safety import printable

STEP = " > "
"""What stands between two nodes of a route."""


class Column(NamedTuple):
    """A heading over one printable cell for each row. Numbers line up on the right."""

    heading: str
    cells: Sequence[str]
    numeric: bool = True


@dataclass(frozen=True)
class Table:
    """Columns of equal length, and the notes that a reader needs with them.

    Attributes:
        fibres: For a table of links, each row's position in `Digest.fibres`, where it has one.
        via: For a table of demands, the names between each route's ends.
    """

    title: str
    columns: Sequence[Column]
    notes: Sequence[str] = ()
    fibres: Sequence[int | None] = ()
    via: Sequence[Sequence[str]] = ()

    @property
    def rows(self) -> list[tuple[str, ...]]:
        """The cells, row by row."""
        return list(zip(*(column.cells for column in self.columns), strict=True))


def demand_table(digest: Digest) -> Table:
    """A row for each demand. A column appears only if some demand has something to say in it."""
    routes, names = digest.routes, digest.names
    demands = [route.demand for route in routes]
    measures = {route.measure for route in routes}
    columns = [Column("#", [str(route.number) for route in routes])]
    notes = []
    if any(demand.name for demand in demands):
        columns.append(Column("name", [printable(demand.name or "") for demand in demands], numeric=False))
    columns.append(Column("from", [names[route.stops[0]] for route in routes], numeric=False))
    columns.append(Column("to", [names[route.stops[-1]] for route in routes], numeric=False))
    if any(demand.weight != 1 for demand in demands):
        columns.append(Column("weight", [f"{demand.weight:g}" for demand in demands]))
    columns.append(Column("pairs/s", [numerals.from_log(route.log_rate) for route in routes]))
    columns.append(Column("fidelity", [numerals.fidelity_text(route.fidelity) for route in routes]))
    if any(demand.min_fidelity is not None for demand in demands):
        floors = ["" if demand.min_fidelity is None else f"{demand.min_fidelity:.12g}" for demand in demands]
        marked = [floor + "*" * route.at_floor for floor, route in zip(floors, routes, strict=True)]
        columns.append(Column("floor", marked, numeric=False))
        if any(route.at_floor for route in routes):
            notes.append("* The fidelity is at its floor, which holds the rates down.")
    if len(measures) == 1:
        columns.append(Column(routes[0].measure, [f"{route.quality:.3f}" for route in routes]))
    else:
        columns.append(Column("measure", [f"{route.measure} {route.quality:.3f}" for route in routes]))
    columns.append(Column("km", [numerals.kilometres(route.length_km) for route in routes]))
    if any(route.repeaters for route in routes):
        columns.append(Column("repeaters", [f"{route.repeaters:,}" for route in routes]))
    return Table(
        "Demands", columns, notes, via=[[names[stop] for stop in route.stops[1:-1]] for route in routes]
    )


def link_table(digest: Digest, most: int | None = None) -> Table:
    """A row for each link in use, or for the `most` that are most worth upgrading. A chain is one row."""
    ranked = digest.by_upgrade_value()
    shown = ranked[:most]
    fibres = [digest.fibres[index] for index in shown]
    columns = [
        Column("link", [" - ".join(digest.names[end] for end in fibre.ends) for fibre in fibres], False),
        Column("km", [numerals.kilometres(fibre.length_km) for fibre in fibres]),
    ]
    notes = ["Upgrade value: nats gained for each unit of ln(rate constant), at these routes."]
    if any(len(fibre.links) > 1 for fibre in fibres):
        columns.append(Column("spans", [f"{len(fibre.links):,}" for fibre in fibres]))
        notes.append("A chain of spans has the load of its busiest span and the upgrade value of them all.")
    columns += [
        Column("demands", [str(len(fibre.users)) for fibre in fibres]),
        Column("load", [f"{fibre.load:#.3g}" for fibre in fibres]),
        Column("bright state", [f"{0.75 * fibre.load:#.3g}" for fibre in fibres]),
        Column("upgrade value", [f"{fibre.upgrade_value:.3f}" for fibre in fibres]),
    ]
    title = "Links in use"
    if len(shown) < len(ranked):
        title = f"Links most worth upgrading ({len(shown)} of {len(ranked):,} in use)"
    return Table(title, columns, notes, shown)
