"""What real hardware does to a solution: its swaps and noise, what to improve, and who is left out."""

import math
from collections.abc import Sequence
from dataclasses import replace

from pyqroute.model.elements import Link, Node
from pyqroute.model.hardware import NODE_PARAMETERS, PARAMETERS, Hardware
from pyqroute.model.measures import LOG_WERNER_ZEROS, log_werner
from pyqroute.model.network import Network
from pyqroute.model.sensitivity import IMPROVEMENTS
from pyqroute.model.service import LeftOut
from pyqroute.report import numerals
from pyqroute.report.digest import Digest
from pyqroute.report.safety import printable
from pyqroute.report.tables import Column, Table, label_columns

_STEP = 1.01  # near a measure's zero, the first order fails well before 10%


def noise_table(digest: Digest, shown: Sequence[int]) -> Table:
    """For these demands, what the swaps take from the rate, and what takes from the fidelity."""
    solution, routes = digest.solution, [digest.routes[position] for position in shown]
    evaluation = solution.evaluation
    columns, notes = [Column("swaps", [f"{route.hops - 1:,}" for route in routes])], []
    if loses_pairs(digest):
        columns.append(
            Column("link pairs/s", [numerals.from_log(evaluation.log_link_rates[i]) for i in shown])
        )
        notes.append(
            "Link pairs/s: what each link makes for the demand. Pairs/s: what the swaps then deliver."
        )
    if any(evaluation.fixed_noises):
        parts = {"fixed noise": evaluation.fixed_noises, "load noise": evaluation.load_noises}
        columns += [Column(name, [numerals.noise(part[i]) for i in shown]) for name, part in parts.items()]
        notes.append("The two noises add up to -ln(Werner parameter). Lower rates remove only load noise.")
    return Table("Swaps and noise", columns, notes, demands=shown)


def with_noise(digest: Digest, table: Table) -> Table:
    """A table of demands with the columns of `noise_table` added, unless the hardware is ideal."""
    if digest.network.is_ideal:
        return table
    noise = noise_table(digest, table.demands)
    return replace(table, columns=[*table.columns, *noise.columns], notes=[*table.notes, *noise.notes])


def noise_apart(digest: Digest, shown: Sequence[int]) -> list[Table]:
    """`noise_table` with the demands' labels, to follow a table that has no room for it."""
    if digest.network.is_ideal or not shown:
        return []
    noise, routes = noise_table(digest, shown), [digest.routes[position] for position in shown]
    columns = [*label_columns(digest, routes), *noise.columns]
    if loses_pairs(digest):
        after = [column.heading for column in columns].index("link pairs/s") + 1
        columns.insert(after, Column("pairs/s", [numerals.from_log(route.log_rate) for route in routes]))
    return [replace(noise, columns=columns)]


def loses_pairs(digest: Digest) -> bool:
    """Whether some route has a swap that can fail."""
    return digest.solution.log_link_rates != tuple(digest.solution.log_rates)


def worth_tables(digest: Digest) -> list[Table]:
    """What each parameter is worth, unless the hardware is ideal."""
    return [] if digest.network.is_ideal else [_worth_table(digest)]


def left_out_tables(digest: Digest, most: int | None = None) -> list[Table]:
    """The demands left out, or the first `most` of them, if there are any."""
    return [_left_out_table(digest, most)] if digest.solution.problem.left_out else []


def settings(network: Network, name: str) -> list[float]:
    """The distinct values that a parameter has in the network, in rising order."""
    owners: Sequence[Node | Link] = network.nodes if name in NODE_PARAMETERS else network.links
    return sorted({getattr(owner, name) for owner in owners} - {None})


def unusual_settings(network: Network) -> list[str]:
    """Each parameter that is not the paper's throughout, such as "swap_success 0.5 to 0.9"."""
    found = {name: settings(network, name) for name in (*PARAMETERS, "loss_db")}
    unusual = [
        f"{name} {_extent(values)}"
        for name, values in found.items()
        if values and values != [getattr(Hardware, name, None)]
    ]
    own = sum(
        not math.isclose(
            link.log_rate_constant,
            link.hardware.log_rate_constant(link.length_km, link.loss_db),
            abs_tol=1e-9,
        )
        for link in network.links
    )
    return [*unusual, f"rate_constant_hz set for {numerals.counted(own, 'link')}"] if own else unusual


def _extent(values: Sequence[float]) -> str:
    if isinstance(values[0], bool):
        return "on some links" if len(values) > 1 else "on"
    return " to ".join(dict.fromkeys(f"{value:.9g}" for value in (values[0], values[-1])))


def _worth_table(digest: Digest) -> Table:
    solution = digest.solution
    values = {name: value for name, value in solution.hardware_values.items() if value > 0}
    gain = math.log(_STEP) / sum(solution.problem.weights)
    columns = [
        Column("parameter", list(values), numeric=False),
        Column("now", [_extent(settings(digest.network, name)) for name in values]),
        Column("merit", [IMPROVEMENTS[name] for name in values], numeric=False),
        Column("value", [numerals.significant(value) for value in values.values()]),
        Column("gain", [numerals.growth(gain * value) for value in values.values()]),
    ]
    notes = [
        "Value: nats gained for each unit of ln(merit) everywhere, to first order and at these routes. Gain: "
        f"about how much {_STEP - 1:.0%} more merit raises the typical demand's utility. "
        "The odds of p are p / (1 - p)."
    ]
    return Table("What better hardware is worth", columns, notes)


def _left_out_table(digest: Digest, most: int | None) -> Table:
    everyone = digest.solution.problem.left_out
    shown = everyone[:most]
    columns = [Column("given as", [str(entry.number) for entry in shown])]
    if any(entry.demand.name for entry in shown):
        columns.append(Column("name", [printable(entry.demand.name or "") for entry in shown], False))
    best, needed = zip(*(_fidelities(e.best_fidelity, e.needed_fidelity) for e in shown), strict=True)
    columns += [
        Column("from", [digest.name_of(entry.demand.source) for entry in shown], numeric=False),
        Column("to", [digest.name_of(entry.demand.target) for entry in shown], numeric=False),
    ]
    notes = ["Given as: the place in the list that was given. Elsewhere, # counts only the demands served."]
    if any(best):
        columns += [Column("best fidelity", best), Column("must exceed", needed)]
        notes.append("Best fidelity: what the least noisy route reaches as its rate goes to 0.")
    columns.append(Column("cause", [_cause(digest, entry) for entry in shown], numeric=False))
    count = f"{len(shown)} of {len(everyone):,}" if len(shown) < len(everyone) else f"{len(everyone):,}"
    return Table(f"Demands left out ({count})", columns, notes, left_out=range(len(shown)))


def _fidelities(best: float | None, needed: float) -> tuple[str, str]:
    """Both, with enough places to tell them apart; blank for a demand with no route."""
    if best is None:
        return "", ""
    places = next((n for n in range(4, 13) if round(best, n) != round(needed, n)), 4)
    return f"{best:.{places}f}", f"{needed:.{places}f}"


def _cause(digest: Digest, entry: LeftOut) -> str:
    demand, network = entry.demand, digest.network
    if entry.best_fidelity is None:
        parts = {network.components[network.position(end)] for end in (demand.source, demand.target)}
        return "not connected" if len(parts) > 1 else "every path passes a node that cannot swap"
    measure = demand.measure or digest.solution.problem.measure
    floored = log_werner(demand.min_fidelity or 0) > LOG_WERNER_ZEROS[measure]
    return "too noisy for its floor" if floored else f"too noisy for {measure}"
