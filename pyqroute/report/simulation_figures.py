"""The figures that a solution promises and a simulation measures, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from pyqroute.simulation.result import Simulation


class Compared(NamedTuple):
    """One figure, for each demand."""

    promised: Sequence[float]
    simulated: Sequence[float]
    errors: Sequence[float]


def compared_figures(simulation: Simulation) -> dict[str, Compared]:
    """By the name that the figure has in a data frame."""
    solution = simulation.solution
    return {
        "rate_hz": Compared(solution.rates, simulation.rates, simulation.rate_errors),
        "fidelity": Compared(solution.fidelities, simulation.fidelities, simulation.fidelity_errors),
        "utility": Compared(solution.utilities, simulation.utilities, simulation.utility_errors),
        "log_werner": Compared(
            solution.evaluation.log_werners, simulation.log_werners, simulation.log_werner_errors
        ),
        "waiting_noise": Compared(
            solution.waiting_noises, simulation.waiting_noises, simulation.waiting_noise_errors
        ),
        "latency_s": Compared(solution.latencies_s, simulation.latencies_s, simulation.latency_errors_s),
    }


def conditions(simulation: Simulation) -> str:
    """What was simulated, such as "protocol queued, 4 memories a node, cut-off 0.5 s"."""
    limits, protocol = simulation.limits, simulation.solution.problem.protocol
    least, most = min(limits.memories), max(limits.memories)
    memories = f"{least:,.0f} {'memory' if least == 1 else 'memories'}"
    if protocol == "simultaneous":
        memories += " for each demand at each link end"
    elif least != most:
        memories = "memories limited by node"
    else:
        memories = (
            "unlimited memories" if least == float("inf") else f"{memories} a node for waiting requests"
        )
    cutoff = "no cut-off" if limits.cutoff_s == float("inf") else f"cut-off {limits.cutoff_s:g} s"
    return f"protocol {protocol}, {memories}, {cutoff}"
