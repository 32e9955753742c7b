"""A simulation as plain text: promised beside simulated figures."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from pyqroute.model.picks import Pick, picked_demands
from pyqroute.report import numerals
from pyqroute.report.digest import MOST_ROWS, Digest
from pyqroute.report.safety import printable
from pyqroute.report.simulation_figures import Compared, compared_figures, conditions
from pyqroute.report.tables import Column, Table, label_columns
from pyqroute.report.text import WIDTH, table_text
from pyqroute.report.verdict import scope

if TYPE_CHECKING:
    from pyqroute.simulation.result import Simulation

_ENDINGS = {"budget": "", "time-limit": " The time limit ended the run.", "interrupt": " It was interrupted."}


def simulation_text(simulation: Simulation, *, all_rows: bool = False, pick: Pick = None) -> str:
    """What each demand got and how long it waited, what is in doubt, and the totals."""
    solution = simulation.solution
    digest, figures = Digest(solution), compared_figures(simulation)
    shown, title = list(range(len(digest.routes))), "Promised and simulated"
    picked = picked_demands(solution.problem, pick)
    remarks = list(simulation.warnings)
    if digest.many and not all_rows:
        shares = _shares(simulation)
        shown = [*sorted(shares, key=shares.__getitem__)[:MOST_ROWS], *picked] or shown[:MOST_ROWS]
        shown = list(dict.fromkeys(shown))
        title += f" ({len(shown)} of {len(digest.routes):,} demands, the furthest below their promise first)"
        remarks.insert(0, "For every row, use --all-rows, --json, or --out with a .csv file.")
    elif picked:
        shown = picked
    tables = [
        _delivery_table(simulation, digest, figures, shown, title),
        _wait_table(simulation, figures, shown),
    ]
    if memories := _memory_table(simulation, digest, None if all_rows else MOST_ROWS):
        tables.append(memories)
    return "\n\n".join(
        [
            f"{printable(digest.network.name)}: {scope(solution)}\nSimulated with {conditions(simulation)}",
            *(f"{table.title}\n{table_text(table)}" for table in tables),
            *(textwrap.fill(remark, WIDTH, break_on_hyphens=False) for remark in remarks),
            "\n".join(textwrap.fill(line, WIDTH, break_on_hyphens=False) for line in _totals(simulation)),
        ]
    )


def _shares(simulation: Simulation) -> dict[int, float]:
    """Simulated over promised utility, of the demands that saw enough pairs."""
    too_few, promised = set(simulation.too_few), simulation.solution.utilities
    return {
        i: utility / promised[i]
        for i, utility in enumerate(simulation.utilities)
        if promised[i] and i not in too_few
    }


def _delivery_table(
    simulation: Simulation, digest: Digest, figures: dict[str, Compared], shown: Sequence[int], title: str
) -> Table:
    columns = [
        *label_columns(digest, [digest.routes[i] for i in shown]),
        *_beside("pairs/s", figures["rate_hz"], shown, _amount, _relative),
        *_beside(
            "fidelity", figures["fidelity"], shown, numerals.fidelity_text, lambda _, error: f"{error:.4f}"
        ),
        *_beside("utility", figures["utility"], shown, _amount, _relative),
    ]
    notes = ["Each promised figure is followed by the simulated one and its standard error."]
    if simulation.solution.problem.protocol == "queued" and any(simulation.solution.waiting_noises):
        notes.append("Where pairs decay, the promised fidelity and utility are lower bounds on the mean.")
    if simulation.solution.problem.protocol == "simultaneous" and any(simulation.solution.swaps):
        notes.append(
            "A link makes no pair for a demand whose memories are full, so more memories raise its rate."
        )
    return Table(title, columns, notes)


def _wait_table(simulation: Simulation, figures: dict[str, Compared], shown: Sequence[int]) -> Table:
    columns = [
        Column("#", [str(i + 1) for i in shown]),
        Column("pairs", [f"{simulation.pairs[i]:,}" for i in shown]),
        *_beside("latency, s", figures["latency_s"], shown, _amount, _relative),
    ]
    if any(noise > 0 for noise in (*simulation.solution.waiting_noises, *simulation.waiting_noises)):
        columns += _beside("waiting noise", figures["waiting_noise"], shown, numerals.noise, _relative)
    losses = {
        "swap failed": simulation.failed,
        "expired": simulation.expired,
        "no memory": simulation.turned_away,
    }
    columns += [Column(name, [f"{lost[i]:,}" for i in shown]) for name, lost in losses.items() if any(lost)]
    notes = []
    if simulation.solution.problem.protocol == "simultaneous":
        notes.append("The model's waits are an estimate for one memory, and no part of its promise.")
    return Table("Waits", columns, notes)


def _memory_table(simulation: Simulation, digest: Digest, most: int | None) -> Table | None:
    if (used := simulation.memories) is None:
        return None
    promised = simulation.solution.memories
    busy = sorted(
        (node for node, count in enumerate(used) if count or promised[node]), key=lambda n: -used[n]
    )
    if not (shown := busy[:most]):
        return None
    columns = [Column("node", [digest.names[node] for node in shown], numeric=False)]
    for heading, counts in (("memories", promised), ("simulated", used)):
        cells = ["unbounded" if counts[node] == math.inf else f"{counts[node]:,.0f}" for node in shown]
        columns.append(Column(heading, cells))
    part = f" (the busiest {len(shown)} of {len(busy):,} nodes)" if len(shown) < len(busy) else ""
    return Table(f"Memories that suffice 99% of the time{part}", columns)


def _beside(
    heading: str,
    figure: Compared,
    shown: Sequence[int],
    show: Callable[[float], str],
    show_error: Callable[[float, float], str],
) -> list[Column]:
    def cells(values: Sequence[float]) -> list[str]:
        return ["-" if math.isnan(values[i]) else show(values[i]) for i in shown]

    errors = [
        show_error(figure.simulated[i], figure.errors[i]) if figure.errors[i] >= 0 else "" for i in shown
    ]
    return [
        Column(heading, cells(figure.promised)),
        Column("simulated", cells(figure.simulated)),
        Column("+/-", errors),
    ]


def _amount(value: float) -> str:
    return "unbounded" if value == math.inf else numerals.from_log(math.log(value)) if value > 0 else "0"


def _relative(value: float, error: float) -> str:
    if not value > 0:
        return ""
    return f"{error / value:.1%}" if error < 0.1 * value else f"{error / value:.0%}"


def _totals(simulation: Simulation) -> list[str]:
    solution = simulation.solution
    lines = [
        _total("Log utility", solution.log_utility, simulation.log_utility, simulation.log_utility_error)
    ]
    if solution.problem.objective == "max-min":
        promised, name = solution.objective_value, "Least ln(utility / weight)"
        lines.append(_total(name, promised, simulation.objective_value, simulation.objective_error))
    if shares := sorted(_shares(simulation).values()):
        nothing = sum(share == 0 for share in shares)
        subject = "The demand gets" if len(solution.routes) == 1 else "The median demand gets"
        line = f"{subject} {shares[len(shares) // 2]:.0%} of its promised utility."
        if len(shares) > 1:
            line += f" The shares run from {shares[0]:.0%} to {shares[-1]:.0%}."
            line += f" The pairs of {numerals.counted(nothing, 'demand')} are worth nothing." * bool(nothing)
        lines.append(line)
    pairs, events = sum(simulation.pairs), simulation.events
    run = f"{numerals.counted(pairs, 'pair')} and {numerals.counted(events, 'event')}"
    ending = _ENDINGS[simulation.ended_by]
    return [
        *lines,
        f"Simulated {run} in {numerals.duration(simulation.seconds)}, with seed {simulation.seed}.{ending}",
    ]


def _total(name: str, promised: float, simulated: float, error: float) -> str:
    if math.isnan(simulated):
        seen = "not known from the simulation, since a demand saw no pair"
    else:
        seen = f"{simulated:z.3f}" + (f" +/- {error:.3f}" if math.isfinite(error) else "") + " simulated"
    return f"{name}: {promised:z.3f} promised, {seen}."
