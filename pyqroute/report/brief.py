"""The few tables that stand in for thousands of rows: the spread, the worst-served and the busiest."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from pyqroute.report import numerals
from pyqroute.report.digest import MOST_ROWS, Digest
from pyqroute.report.hardware import loses_pairs
from pyqroute.report.tables import Column, Table, demand_table, link_table

_MOST_LINKS = 5
_SHARES = {"least": 0.0, "10%": 0.1, "median": 0.5, "90%": 0.9, "most": 1.0}


def worst_table(digest: Digest, most: int | None = MOST_ROWS, *, via: bool = True) -> Table:
    """The `most` demands with the least rate × measure, or all of them in that order."""
    worst = digest.worst_served()[:most]
    title = f"Worst-served demands ({len(worst)} of {len(digest.routes):,}, by utility)"
    return replace(
        demand_table(digest, worst, title if most else "Demands", via=via), order=("utility", "ascending")
    )


def top_link_tables(digest: Digest) -> list[Table]:
    """The busiest links, and those most worth upgrading if they are others."""
    busiest, upgrades = link_table(digest, _MOST_LINKS, by_load=True), link_table(digest, _MOST_LINKS)
    if set(busiest.fibres) == set(upgrades.fibres):
        return [busiest]
    return [replace(busiest, notes=[note for note in busiest.notes if note not in upgrades.notes]), upgrades]


def spread_table(digest: Digest) -> Table:
    """How each figure varies over the demands. Every cell is a value that some demand has."""
    routes = digest.routes
    figures: dict[str, tuple[Sequence[float], Callable[[float], str]]] = {
        "pairs/s": ([route.log_rate for route in routes], numerals.from_log),
        "fidelity": ([route.fidelity for route in routes], numerals.fidelity_text),
        "utility": ([route.log_utility for route in routes], partial(numerals.from_log, digits=3)),
        "km": ([route.length_km for route in routes], numerals.kilometres),
        "hops": ([route.hops for route in routes], "{:,}".format),
    }
    evaluation = digest.solution.evaluation
    if loses_pairs(digest):
        figures["link pairs/s"] = evaluation.log_link_rates, numerals.from_log
    if any(evaluation.fixed_noises):
        figures["fixed noise"] = evaluation.fixed_noises, numerals.noise
        figures["load noise"] = evaluation.load_noises, numerals.noise
    ranked = [(sorted(values), show) for values, show in figures.values()]
    columns = [Column("", list(figures), numeric=False)]
    for heading, share in _SHARES.items():
        rank = round(share * (len(routes) - 1))
        columns.append(Column(heading, [show(values[rank]) for values, show in ranked]))
    notes = ["Utility is pairs/s * measure. Each row is ranked by itself."]
    if held := sum(route.at_floor for route in routes):
        notes.append(f"Fidelity floors hold down the rates of {numerals.counted(held, 'demand')}.")
    return Table(f"Across the {len(routes):,} demands", columns, notes)
