"""What a reader must know before trusting the figures of a simulation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from pyqroute.model.problem import Problem
from pyqroute.report.safety import printable

if TYPE_CHECKING:
    from pyqroute.simulation.result import Simulation

_MOST_NAMED = 8
_SURE = 3  # standard errors


def simulation_warnings(simulation: Simulation, enough_pairs: int) -> list[str]:
    """A sentence or two for each kind of doubt, naming the demands."""
    problem = simulation.solution.problem
    longer = "Allow more time" if simulation.ended_by != "budget" else "Simulate more pairs"
    findings = [
        (simulation.too_few, f"Too few pairs, under {enough_pairs}, to trust the figures of {{}}. {longer}."),
        (
            simulation.unbounded,
            "Waits are unbounded for {}: a link on the route is always busy, so its queue grows for as long "
            "as the network runs. The rate is reached only in the long run, and its error counts the "
            "requests that still waited.",
        ),
        (
            simulation.unsettled,
            "Waits had not settled for {}, so the true latency and waiting noise may be higher than their "
            f"errors say. {longer}.",
        ),
        (
            _below(
                simulation.fidelities, simulation.fidelity_errors, [d.min_fidelity for d in problem.demands]
            ),
            "The simulated fidelity is below the min_fidelity of {}.",
        ),
        (
            _below(simulation.utilities, simulation.utility_errors, [d.min_utility for d in problem.demands]),
            "The simulated utility is below the min_utility of {}.",
        ),
    ]
    warnings = [text.format(named_demands(problem, demands)) for demands, text in findings if demands]
    if hurried := simulation.hurried_links:
        nodes, ends = problem.network.nodes, problem.network.link_ends
        links = _listed([" - ".join(printable(nodes[end].label) for end in ends[j]) for j in hurried])
        warnings.append(
            f"The rate constant asks for more than a pair an attempt on {links}. There, attempts were made "
            "at the rate constant; give the true attempt_period_s."
        )
    return warnings


def named_demands(problem: Problem, positions: Sequence[int]) -> str:
    """Such as "demands 2 (Koper - Celje) and 5 (bank)"."""
    nodes, names = problem.network.nodes, []
    for i in positions:
        label = problem.demands[i].name or " - ".join(nodes[end].label for end in problem.ends[i])
        names.append(f"{i + 1} ({printable(label)})")
    return f"demand{'s' * (len(names) > 1)} {_listed(names)}"


def _listed(names: Sequence[str]) -> str:
    shown = (
        [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED:,} more"] if len(names) > _MOST_NAMED else names
    )
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def _below(values: Sequence[float], errors: Sequence[float], floors: Sequence[float | None]) -> list[int]:
    """A floor is kept to a ten-millionth, so no less counts as missing it."""
    return [
        i
        for i, (value, error, floor) in enumerate(zip(values, errors, floors, strict=True))
        if floor is not None and value + _SURE * error < floor * (1 - 1e-6)
    ]
