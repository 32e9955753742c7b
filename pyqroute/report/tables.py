"""The tables of demands and links, as cells of text that the terminal and the page both show."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pyqroute.model.cautions import NOTABLE_COST
from pyqroute.model.measures import Measure
from pyqroute.report import numerals
from pyqroute.report.digest import Digest, Route, utility_unit
from pyqroute.report.safety import printable, shortened

STEP = " > "
"""What stands between two nodes of a route."""

_STARS = {
    "cap": "The rate is at its cap.",
    "floor": "The fidelity is at its floor, which holds the rates down.",
    "promised": "The utility is at its min_utility, which is kept at the others' expense.",
}
_CLOSE = 1e-5  # nats: a figure this near to a limit is at it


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
        demands: For a table of demands, each row's position in `Digest.routes`.
        nodes, left_out: For a table of those, each row's position in the network or in `Problem.left_out`.
        hops_of: For a table of hops, the position of each row's demand.
        order: The heading by which the rows are ranked, with "ascending" or "descending".
    """

    title: str
    columns: Sequence[Column]
    notes: Sequence[str] = ()
    fibres: Sequence[int | None] = ()
    via: Sequence[Sequence[str]] = ()
    demands: Sequence[int] = ()
    order: tuple[str, str] | None = None
    nodes: Sequence[int] = ()
    left_out: Sequence[int] = ()
    hops_of: Sequence[int] = ()

    @property
    def rows(self) -> list[tuple[str, ...]]:
        """The cells, row by row."""
        return list(zip(*(column.cells for column in self.columns), strict=True))


def demand_table(
    digest: Digest, shown: Sequence[int] | None = None, title: str = "Demands", *, via: bool = True
) -> Table:
    """A row for each demand, or for those at the positions `shown`, with their routes if `via`.

    A column appears only if some demand of the solution has something to say in it.
    """
    shown = range(len(digest.routes)) if shown is None else shown
    routes = [digest.routes[position] for position in shown]
    problem = digest.solution.problem
    columns = label_columns(digest, routes)
    if any(weight != 1 for weight in problem.weights):
        columns.append(Column("weight", [f"{route.demand.weight:g}" for route in routes]))
    columns.append(Column("pairs/s", [numerals.from_log(route.log_rate) for route in routes]))
    if "max_rate" in problem.terms_used:
        columns.append(Column("cap", [_limit(r.demand.max_rate, r.log_rate) for r in routes]))
    columns.append(Column("fidelity", [numerals.fidelity_text(route.fidelity) for route in routes]))
    if any(demand.min_fidelity is not None for demand in problem.demands):
        columns.append(Column("floor", [_floor(route) for route in routes], numeric=False))
    columns += [*_measure_columns(digest, routes), *_utility_columns(digest, routes)]
    starred = (column.heading for column in columns if any(cell.endswith("*") for cell in column.cells))
    stars = _STARS | {utility_unit(problem): "The demand is among the worst served, who set the objective."}
    notes = [f"* {stars[heading]}" for heading in starred if heading in stars]
    costs = digest.solution.waiting_costs
    if max(costs) > NOTABLE_COST:
        columns.append(Column("waiting cost", [_cost(costs[position]) for position in shown]))
        notes.append(
            f"! Waiting, which this protocol leaves out, would take over {NOTABLE_COST:.0%} of the utility."
        )
    columns.append(Column("km", [numerals.kilometres(route.length_km) for route in routes]))
    if any(route.repeaters for route in digest.routes):
        columns.append(Column("repeaters", [f"{route.repeaters:,}" for route in routes]))
    if problem.terms_used & {"route", "avoid"}:
        columns.append(Column("routing", [_routing(digest, route) for route in routes], numeric=False))
    between = [digest.stop_names(route)[1:-1] for route in routes] if via else []
    if via and any(route.passed for route in routes):
        notes.append("Light only passes the sites in brackets. The others swap.")
    return Table(title, columns, notes, via=between, demands=shown)


def label_columns(digest: Digest, routes: Sequence[Route]) -> list[Column]:
    """The columns that say which demand a row is: its number, its name if any has one, and its ends."""
    columns = [Column("#", [str(route.number) for route in routes])]
    if any(route.demand.name for route in digest.routes):
        columns.append(Column("name", [printable(route.demand.name or "") for route in routes], False))
    for heading, end in (("from", 0), ("to", -1)):
        columns.append(Column(heading, [digest.names[route.stops[end]] for route in routes], False))
    return columns


def link_table(digest: Digest, most: int | None = None, *, by_load: bool = False) -> Table:
    """A row for each link in use, or for the first `most`, by upgrade value or load. A chain is one row."""
    ranked = digest.by_load() if by_load else digest.by_upgrade_value()
    shown = ranked[:most]
    fibres = [digest.fibres[index] for index in shown]
    columns = [
        Column("link", [" - ".join(digest.names[end] for end in fibre.ends) for fibre in fibres], False),
        Column("km", [numerals.kilometres(fibre.length_km) for fibre in fibres]),
    ]
    gained = "that the worst served gain" if digest.fair else "gained"
    notes = [f"Upgrade value: nats {gained} for each unit of ln(rate constant), at these routes."]
    if any(len(fibre.links) > 1 for fibre in fibres):
        columns.append(Column("spans", [f"{len(fibre.links):,}" for fibre in fibres]))
        notes.append("A chain of spans has the load of its busiest span and the upgrade value of them all.")
    if digest.stations is not None:
        columns.append(Column("wavelengths", [str(fibre.wavelengths) for fibre in fibres]))
        notes.append(
            "A fibre has a wavelength for each link in use between stations, and the busiest one's load."
        )
    columns += [
        Column("demands", [str(len(fibre.users)) for fibre in fibres]),
        Column("load", [numerals.load(fibre.load) for fibre in fibres]),
    ]
    if digest.queued:
        notes.append("Load: the share of its time in use. Each demand has a bright state of its own on it.")
    else:
        columns.append(Column("bright state", [f"{0.75 * fibre.load:#.3g}" for fibre in fibres]))
    columns.append(Column("upgrade value", [f"{fibre.upgrade_value:.3f}" for fibre in fibres]))
    title = "Links in use"
    if len(shown) < len(ranked):
        kind = "Busiest links" if by_load else "Links most worth upgrading"
        title = f"{kind} ({len(shown)} of {len(ranked):,} in use)"
    return Table(title, columns, notes, shown, order=("load" if by_load else "upgrade value", "descending"))


def measure_label(measure: Measure) -> str:
    """A measure's name, fit for a cell."""
    return shortened(printable(measure.name), 20)


def _measure_columns(digest: Digest, routes: Sequence[Route]) -> list[Column]:
    """A user's own name is no heading, since it may be that of another column."""
    measure, *others = set(digest.solution.problem.resolved_measures)
    if others:
        return [Column("measure", [f"{measure_label(route.measure)} {_quality(route)}" for route in routes])]
    if measure.is_built_in and measure.name == "rate":  # it is 1 throughout
        return []
    return [Column(measure.name if measure.is_built_in else "measure", [_quality(route) for route in routes])]


def _utility_columns(digest: Digest, routes: Sequence[Route]) -> list[Column]:
    """The utility, where it is ranked or asked for, and what was asked."""
    solution = digest.solution
    promised = "min_utility" in solution.problem.terms_used
    if not (digest.many or digest.fair or promised):
        return []
    cells = []
    for route in routes:
        least = route.log_utility - math.log(route.demand.weight) < solution.objective_value + _CLOSE
        cells.append(
            numerals.from_log(route.log_utility, 4 if promised else 3) + "*" * (digest.fair and least)
        )
    columns = [Column(utility_unit(solution.problem), cells)]
    if promised:
        columns.append(Column("promised", [_limit(r.demand.min_utility, r.log_utility) for r in routes]))
    return columns


def _limit(limit: float | None, log_figure: float) -> str:
    return "" if limit is None else f"{limit:.4g}{'*' * (abs(log_figure - math.log(limit)) < _CLOSE)}"


def _cost(share: float) -> str:
    return f"{share:.1%}{'!' * (share > NOTABLE_COST)}"


def _routing(digest: Digest, route: Route) -> str:
    """A link to avoid is a pair of nodes, unless the pair is itself a node's id."""
    if route.demand.route:
        return "fixed"
    ids = digest.network.ids if any(isinstance(entry, tuple) for entry in route.demand.avoid) else ()
    avoided = [
        " - ".join(map(digest.name_of, entry if isinstance(entry, tuple) and entry not in ids else [entry]))
        for entry in route.demand.avoid
    ]
    return shortened(f"avoids {'; '.join(avoided)}", 48) if avoided else ""


def _quality(route: Route) -> str:
    return f"{route.quality:.1e}" if 0 < route.quality < 0.001 else f"{route.quality:.3f}"


def _floor(route: Route) -> str:
    floor = route.demand.min_fidelity
    return "" if floor is None else f"{floor:.12g}{'*' * route.at_floor}"
