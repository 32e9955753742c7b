"""What real hardware does to a solution: its swaps and noise, what to improve, and who is left out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pyqroute.model.elements import Link, Node
from pyqroute.model.errors import EngineError, InputError
from pyqroute.model.hardware import NODE_PARAMETERS, PARAMETERS, Hardware
from pyqroute.model.measures import log_werner, resolved_measure
from pyqroute.model.network import Network
from pyqroute.model.sensitivity import IMPROVEMENTS, STEP
from pyqroute.model.service import LeftOut
from pyqroute.model.solution import Solution
from pyqroute.report import numerals
from pyqroute.report.digest import Digest
from pyqroute.report.safety import printable
from pyqroute.report.tables import Column, Table, label_columns, measure_label
from pyqroute.report.verdict import beneficiary, sharers

_MOST_HOPS_FOR_STEPS = 20_000  # beyond this, solving the rates again for each parameter holds up a print


def noise_parts(digest: Digest) -> dict[str, Sequence[float]]:
    """The parts of each demand's -ln(Werner parameter) by their headings, if there is more than one."""
    evaluation = digest.solution.evaluation
    parts: dict[str, Sequence[float]] = {
        "fixed noise": evaluation.fixed_noises,
        "load noise": evaluation.load_noises,
        "waiting noise": evaluation.waiting_noises,
    }
    parts = {name: values for name, values in parts.items() if any(values) or name == "load noise"}
    return parts if len(parts) > 1 else {}


def noise_table(digest: Digest, shown: Sequence[int]) -> Table:
    """For these demands, how they wait, what swaps take from the rate, and what takes from the fidelity."""
    solution, routes = digest.solution, [digest.routes[position] for position in shown]
    columns, notes = [Column("swaps", [f"{route.hops - 1:,}" for route in routes])], []
    if digest.queued:
        columns = [
            Column("origin", [digest.names[route.origin] for route in routes], numeric=False),
            Column("latency s", [numerals.unbounded(solution.latencies_s[i]) for i in shown]),
        ]
        notes.append("Origin: the end that starts the requests. Latency: the mean time from one to its pair.")
    if loses_pairs(digest):
        log_link_rates = solution.evaluation.log_link_rates
        columns.append(Column("link pairs/s", [numerals.from_log(log_link_rates[i]) for i in shown]))
        notes.append(
            "Link pairs/s: what each link makes for the demand. Pairs/s: what the swaps then deliver."
        )
    if parts := noise_parts(digest):
        columns += [Column(name, [numerals.noise(part[i]) for i in shown]) for name, part in parts.items()]
        notes.append(
            "The noises add up to -ln(Werner parameter). Load noise is that of the bright states."
            if digest.queued
            else "The two noises add up to -ln(Werner parameter). Lower rates remove only load noise."
        )
    return Table("Waits and noise" if digest.queued else "Swaps and noise", columns, notes, demands=shown)


def with_noise(digest: Digest, table: Table) -> Table:
    """A table of demands with the columns of `noise_table` added, if they have anything to say."""
    if digest.network.is_ideal and not digest.queued:
        return table
    noise = noise_table(digest, table.demands)
    return replace(table, columns=[*table.columns, *noise.columns], notes=[*table.notes, *noise.notes])


def noise_apart(digest: Digest, shown: Sequence[int]) -> list[Table]:
    """`noise_table` with the demands' labels, to follow a table that has no room for it."""
    if not shown or (digest.network.is_ideal and not digest.queued):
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


def step_gains(solution: Solution) -> Mapping[str, float]:
    """`Solution.hardware_gains`, or none where showing a result should not wait for them or risk them."""
    if solution.failure or sum(map(len, solution.evaluation.route_links)) > _MOST_HOPS_FOR_STEPS:
        return {}
    try:
        return solution.hardware_gains
    except (InputError, EngineError, MemoryError):
        return {}


def _worth_table(digest: Digest) -> Table:
    solution, values = digest.solution, digest.solution.hardware_values
    real = step_gains(solution)
    gains = real or {name: math.log(STEP) * value for name, value in values.items()}
    names = [name for name, gain in gains.items() if values[name] > 0 or gain > 1e-6]
    columns = [
        Column("parameter", names, numeric=False),
        Column("now", [_extent(settings(solution.problem.network, name)) for name in names]),
        Column("merit", [IMPROVEMENTS[name] for name in names], numeric=False),
        Column("value", [numerals.significant(values[name]) for name in names]),
        Column("gain", [numerals.growth(gains[name] / sharers(solution)) for name in names]),
    ]
    how = "with the rates solved again" if real else "also to first order; hardware_gains takes the real step"
    notes = [
        "Value: nats gained for each unit of ln(merit) everywhere, to first order and at these routes. "
        f"Gain: how much {STEP - 1:.0%} more merit raises the {beneficiary(solution)}'s utility, {how}. "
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
        if len({network.components[network.position(end)] for end in (demand.source, demand.target)}) > 1:
            return "not connected"
        if demand.avoid and not demand.route:
            return "no path is open, with what it avoids"
        return f"{'its route' if demand.route else 'every path'} passes a node that cannot swap"
    measure = resolved_measure(demand.measure or digest.solution.problem.measure)
    floored = log_werner(demand.min_fidelity or 0) > measure.zero
    where = " on its route" if demand.route else " with what it avoids" if demand.avoid else ""
    return f"too noisy for {'its floor' if floored else measure_label(measure)}{where}"
