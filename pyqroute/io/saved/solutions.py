"""The saved form of a solution: strict JSON that every later release opens."""

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any

from pyqroute.io.disk.files import as_path, decode, read_bytes
from pyqroute.io.saved.checksum import checksum, later_figures
from pyqroute.io.saved.fields import Field, figure_data
from pyqroute.io.saved.plans import plan_data, read_plan
from pyqroute.io.saved.problems import id_data, problem_data, read_problem
from pyqroute.io.text.json_text import format_json, parse_json
from pyqroute.io.text.wording import located
from pyqroute.model.answer import Detail, Progress
from pyqroute.model.errors import InputError
from pyqroute.model.solution import Solution, Status
from pyqroute.version import __version__

FORMAT_VERSION = 2
"""Rises only when an older release would misread a file. A new optional key does not raise it.

Version 2 adds the hardware of links and nodes, the demands left out, and a plan's budget, sites and bound.
Each of its keys has a default that gives version 1, so one reader serves both, and a solution that needs
none of them is saved as version 1.
"""


def solution_json(solution: Solution) -> str:
    """The text of a saved solution. It ends with a newline."""
    return format_json(solution_data(solution)) + "\n"


def parse_solution(text: str) -> Solution:
    """The solution that `solution_json` wrote."""
    solution = read_solution(Field(parse_json(text)))
    if fault := routing_fault(solution):
        raise InputError(f"{fault} Restore the file or solve again.")
    return solution


def load_solution(path: str | os.PathLike[str]) -> Solution:
    """Opens a solution saved as JSON, by this release or an earlier one.

    The figures are taken as saved; `pyqroute check` recomputes them.

    Raises:
        InputError: If the file is no saved solution, is damaged, or has a newer format.
    """
    name = as_path(path, "the path of a saved solution")
    with located(name):
        return parse_solution(decode(read_bytes(name)).content)


def solution_data(solution: Solution) -> dict[str, Any]:
    """The saved form as plain data."""
    samples = solution.samples
    return {
        "format_version": FORMAT_VERSION if later_figures(solution) else 1,
        "pyqroute_version": __version__,
        "status": solution.status.value,
        "log_utility": solution.log_utility,
        "upper_bound": _finite(solution.upper_bound),
        "gap": _finite(solution.gap),
        "target_gap": solution.target_gap,
        "method": solution.method,
        "engine": solution.engine,
        "seed": solution.seed,
        "seconds": solution.seconds,
        "interrupted": solution.interrupted,
        "routes": [[id_data(node) for node in route] for route in solution.routes],
        "log_rates": list(solution.log_rates),
        "floor_prices": list(solution.floor_prices),
        **{
            key: [_finite(figure) for figure in figures] for key, figures in derived_figures(solution).items()
        },
        "hardware_values": {name: _finite(value) for name, value in solution.hardware_values.items()},
        "warnings": list(solution.warnings),
        "shortest_path_log_utility": figure_data(solution.shortest_path_log_utility),
        "model_value": figure_data(solution.model_value),
        "samples": None if samples is None else [figure_data(sample) for sample in samples],
        "trace": [
            {key: _finite(value) for key, value in point._asdict().items()} for point in solution.trace
        ],
        "details": {key: figure_data(value) for key, value in solution.details.items()},
        "plan": solution.plan and plan_data(solution.plan),
        "problem": problem_data(solution.problem),
        "checksum": checksum(solution),
    }


def read_solution(saved: Field) -> Solution:
    """The solution in `saved`, whose routes and rates are not yet known to fit its problem."""
    check_version(saved)
    status = saved["status"]
    status.require(status.value in list(Status), f"one of {', '.join(Status)}")
    routes = saved["routes"].each(lambda route: route.each(Field.node))
    details = saved["details"].otherwise({})
    return Solution(
        problem=read_problem(saved["problem"]),
        routes=routes,
        log_rates=saved["log_rates"].each(Field.number),
        floor_prices=saved["floor_prices"].otherwise([0.0] * len(routes)).each(Field.number),
        log_utility=saved["log_utility"].number(),
        upper_bound=_number_or(saved["upper_bound"], math.inf),
        status=Status(status.value),
        method=saved["method"].text(),
        engine=saved["engine"].otherwise("embedded").text(),
        seconds=_number_or(saved["seconds"], 0.0),
        seed=saved["seed"].otherwise(0).whole(),
        target_gap=_number_or(saved["target_gap"], 1e-4),
        interrupted=saved["interrupted"].otherwise(False).flag(),
        shortest_path_log_utility=saved["shortest_path_log_utility"].optional(Field.figure),
        model_value=saved["model_value"].optional(Field.figure),
        samples=saved["samples"].optional(lambda samples: samples.each(Field.figure)),
        trace=saved["trace"].otherwise([]).each(_progress),
        details={key: _detail(details[key]) for key in details.mapping()},
        plan=saved["plan"].optional(read_plan),
    )


def routing_fault(solution: Solution) -> str | None:
    """Why the routes and rates of `solution` are no answer to its problem, or None if they are one."""
    demands = solution.problem.demands
    for name in ("routes", "log_rates", "floor_prices"):
        if (count := len(getattr(solution, name))) != len(demands):
            return f"{name} has {count} entries for {len(demands)} demands."
    try:
        terms = solution.evaluation.terms
    except InputError as error:
        return str(error)
    for number, (demand, term) in enumerate(zip(demands, terms, strict=True), 1):
        if not math.isfinite(term):
            return f"The log_rates load the route of demand {number} ({demand.label}) beyond any use."
    return None


def derived_figures(solution: Solution) -> dict[str, Sequence[float]]:
    """The lists that are saved for other programs to read, although they follow from the routes and rates."""
    return {
        "rates": _rates(solution.log_rates),
        "fidelities": solution.fidelities,
        "swaps": solution.swaps,
        "link_rates": _rates(solution.log_link_rates),
        "log_link_rates": solution.log_link_rates,
        "fixed_noises": solution.fixed_noises,
        "load_noises": solution.load_noises,
        "upgrade_values": solution.upgrade_values,
    }


def check_version(saved: Field) -> None:
    """Refuses what is no saved solution, or is one of a newer format."""
    if not isinstance(saved.value, Mapping) or "format_version" not in saved.value:
        raise InputError(
            "It has no format_version, so it is no saved solution; give a .json file written by "
            "`pyqroute solve --out` or Solution.save."
        )
    version = saved["format_version"]
    version.require(version.whole() >= 1, "a number from 1 up")
    if version.whole() > FORMAT_VERSION:
        raise InputError(
            f"It has format_version {version.value}, which is newer than the {FORMAT_VERSION} that "
            f"pyqroute {__version__} reads; upgrade pyqroute."
        )


def _rates(log_rates: Sequence[float]) -> list[float]:
    """Infinite where a rate is too large for a double."""
    return [math.exp(log_rate) if log_rate < 709 else math.inf for log_rate in log_rates]


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _number_or(field: Field, default: float) -> float:
    return default if field.value is None else field.number()


def _progress(point: Field) -> Progress:
    value, bound = _number_or(point["log_utility"], -math.inf), _number_or(point["upper_bound"], math.inf)
    return Progress(point["seconds"].number(), value, bound)


def _detail(detail: Field) -> Detail:
    return detail.value if isinstance(detail.value, bool | int | str | None) else detail.figure()
