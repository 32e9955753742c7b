"""A simulation as a table, as JSON, and in files."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyqroute.io.disk.atomic import check_writable, write_atomically
from pyqroute.io.text.json_text import format_json
from pyqroute.model.errors import InputError
from pyqroute.report.files import write_figure, write_frame
from pyqroute.report.simulation_figures import compared_figures
from pyqroute.version import __version__

if TYPE_CHECKING:
    from pyqroute.simulation.result import Simulation

SUFFIXES = (".json", ".csv", ".png", ".svg", ".pdf")
_TOTALS = ("log_utility", "log_utility_error", "objective_value", "objective_error")


def demand_columns(simulation: Simulation) -> dict[str, list[Any]]:
    """The columns of `to_frame`. They are the same whatever was simulated."""
    problem = simulation.solution.problem
    nodes, positions = problem.network.nodes, range(len(problem.demands))
    columns: dict[str, list[Any]] = {
        "demand": [i + 1 for i in positions],
        "name": [demand.name for demand in problem.demands],
        "source": [nodes[source].id for source, _ in problem.ends],
        "target": [nodes[target].id for _, target in problem.ends],
        "pairs": list(simulation.pairs),
        "duration_s": list(simulation.durations_s),
    }
    for name, (promised, simulated, errors) in compared_figures(simulation).items():
        columns |= {f"promised_{name}": list(promised), name: list(simulated), f"{name}_error": list(errors)}
    for name in ("waits_s", "failed", "expired", "turned_away"):
        columns[name] = list(getattr(simulation, name))
    for name in ("too_few", "unbounded", "unsettled"):
        marked = set(getattr(simulation, name))
        columns[name] = [i in marked for i in positions]
    return columns


def simulation_json(simulation: Simulation) -> str:
    """All of a simulation but its solution. What is unknown, unlimited or infinite is null."""
    solution, limits, columns = simulation.solution, simulation.limits, demand_columns(simulation)
    data = {
        "pyqroute_version": __version__,
        "network": solution.problem.network.name,
        "protocol": solution.problem.protocol,
        "options": {"seed": simulation.seed, **vars(limits)},
        "ended_by": simulation.ended_by,
        "events": simulation.events,
        "seconds": simulation.seconds,
        "promised_log_utility": solution.log_utility,
        "promised_objective_value": solution.objective_value,
        **{name: getattr(simulation, name) for name in _TOTALS},
        "warnings": simulation.warnings,
        "demands": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
        "nodes": solution.problem.network.ids,
        "memories": simulation.memories,
    }
    return format_json(_finite(data)) + "\n"


def check_simulation_path(path: str | os.PathLike[str]) -> str:
    """The suffix of a path that `save_simulation` could write. Call it before a long run."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"The output path is a {type(path).__name__}; give the name of a file.")
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(
            f"Cannot save a simulation as {os.fspath(path)!r}; end the name in one of {', '.join(SUFFIXES)}."
        )
    check_writable(path)
    return suffix


def save_simulation(simulation: Simulation, path: str | os.PathLike[str]) -> None:
    """Writes the format that the suffix names."""
    match check_simulation_path(path):
        case ".json":
            write_atomically(path, simulation_json(simulation))
        case ".csv":
            write_frame(simulation.to_frame(), path)
        case _:
            from matplotlib.figure import Figure

            from pyqroute.report.simulation_chart import draw_simulation

            write_figure(draw_simulation(simulation, Figure()), path)


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(part) for part in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
