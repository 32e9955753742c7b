"""The few tables that stand in for thousands of rows: the spread, the worst-served and the busiest."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from pyqroute.model.cautions import NOTABLE_COST
from pyqroute.report import numerals
from pyqroute.report.digest import MOST_ROWS, Digest, utility_unit
from pyqroute.report.hardware import loses_pairs, noise_parts
from pyqroute.report.tables import Column, Table, demand_table, link_table

_MOST_LINKS = 5
_SHARES = {"least": 0.0, "10%": 0.1, "median": 0.5, "90%": 0.9, "most": 1.0}


def worst_table(digest: Digest, most: int | None = MOST_ROWS, *, via: bool = True) -> Table:
    """The `most` demands with the least rate × measure, or all of them in that order."""
    worst = digest.worst_served()[:most]
    problem = digest.solution.problem
    by_weight = digest.fair and len(set(problem.weights)) > 1
    title = (
        f"Worst-served demands ({len(worst)} of {len(digest.routes):,}, by utility{' / weight' * by_weight})"
    )
    table = demand_table(digest, worst, title if most else "Demands", via=via)
    return table if by_weight else replace(table, order=(utility_unit(problem), "ascending"))


def top_link_tables(digest: Digest) -> list[Table]:
    """The busiest links, and those most worth upgrading if they are others."""
    busiest, upgrades = link_table(digest, _MOST_LINKS, by_load=True), link_table(digest, _MOST_LINKS)
    if set(busiest.fibres) == set(upgrades.fibres):
        return [busiest]
    return [replace(busiest, notes=[note for note in busiest.notes if note not in upgrades.notes]), upgrades]


def spread_table(digest: Digest) -> Table:
    """How each figure varies over the demands. Every cell is a value that some demand has."""
    routes, unit = digest.routes, utility_unit(digest.solution.problem)
    figures: dict[str, tuple[Sequence[float], Callable[[float], str]]] = {
        "pairs/s": ([route.log_rate for route in routes], numerals.from_log),
        "fidelity": ([route.fidelity for route in routes], numerals.fidelity_text),
        unit: ([route.log_utility for route in routes], partial(numerals.from_log, digits=3)),
        "km": ([route.length_km for route in routes], numerals.kilometres),
        "hops": ([route.hops for route in routes], "{:,}".format),
    }
    evaluation = digest.solution.evaluation
    if loses_pairs(digest):
        figures["link pairs/s"] = evaluation.log_link_rates, numerals.from_log
    figures |= {name: (values, numerals.noise) for name, values in noise_parts(digest).items()}
    if digest.queued:
        figures["latency s"] = digest.solution.latencies_s, numerals.unbounded
    if max(costs := digest.solution.waiting_costs) > NOTABLE_COST:
        figures["waiting cost"] = costs, "{:.1%}".format
    ranked = [(sorted(values), show) for values, show in figures.values()]
    columns = [Column("", list(figures), numeric=False)]
    for heading, share in _SHARES.items():
        rank = round(share * (len(routes) - 1))
        columns.append(Column(heading, [show(values[rank]) for values, show in ranked]))
    notes = [
        f"Utility{f', in {unit},' * (unit != 'utility')} is pairs/s * measure. Each row is ranked by itself."
    ]
    if held := sum(route.at_floor for route in routes):
        notes.append(f"Fidelity floors hold down the rates of {numerals.counted(held, 'demand')}.")
    return Table(f"Across the {len(routes):,} demands", columns, notes)
