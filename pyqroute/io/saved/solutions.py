"""The saved form of a solution: strict JSON that every later release opens."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from typing import Any

from pyqroute.io.disk.files import as_path, decode, read_bytes
from pyqroute.io.saved.checksum import checksum, version_2_figures, version_3_figures
from pyqroute.io.saved.fields import Field, figure_data
from pyqroute.io.saved.plans import plan_data, read_plan
from pyqroute.io.saved.problems import id_data, problem_data, read_problem
from pyqroute.io.text.json_text import format_json, parse_json
from pyqroute.io.text.wording import located
from pyqroute.model.answer import Detail, Progress
from pyqroute.model.errors import InputError
from pyqroute.model.problem import Problem
from pyqroute.model.solution import Solution, Status
from pyqroute.version import __version__

FORMAT_VERSION = 3
"""Rises only when an older release would misread a file. A new optional key does not raise it.

Version 2 adds the hardware of links and nodes, the demands left out, and a plan's budget, sites and bound.
Version 3 adds the protocol with its origins and settings, the objective, further and own measures, and a
demand's `min_utility`, `max_rate`, `route` and `avoid` with their prices. Each key has a default that gives
the version before, so one reader serves all, and a solution is saved as the lowest version that holds it.
"""


def solution_json(solution: Solution) -> str:
    """The text of a saved solution. It ends with a newline."""
    return saved_text(solution_data(solution))


def saved_text(data: Mapping[str, Any]) -> str:
    """The text of what `solution_data` gave. A certificate may be large, so it is written without spaces."""
    text = format_json({key: value for key, value in data.items() if key != "certificate"})
    if data.get("certificate") is None:
        return text + "\n"
    certificate = json.dumps(data["certificate"], separators=(",", ":"))
    return text.removesuffix("\n}") + f',\n  "certificate": {certificate}\n}}\n'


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
    optional = {
        "log_settings": solution.queued_log_settings and [list(hops) for hops in solution.log_settings],
        "utility_prices": solution.utility_prices and list(solution.utility_prices),
        "cap_prices": solution.cap_prices and list(solution.cap_prices),
    }
    return {
        "format_version": 3 if version_3_figures(solution) else 2 if version_2_figures(solution) else 1,
        "pyqroute_version": __version__,
        "status": solution.status.value,
        "log_utility": solution.log_utility,
        "objective_value": solution.objective_value,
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
        **{key: value for key, value in optional.items() if value},
        "origins": [id_data(origin) for origin in solution.origins],
        "bright_states": [list(hops) for hops in solution.bright_states],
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
        **({} if solution.certificate is None else {"certificate": solution.certificate}),
    }


def read_solution(saved: Field) -> Solution:
    """The solution in `saved`, whose routes and rates are not yet known to fit its problem."""
    check_version(saved)
    status = saved["status"]
    status.require(status.value in list(Status), f"one of {', '.join(Status)}")
    routes = saved["routes"].each(lambda route: route.each(Field.node))
    details = saved["details"].otherwise({})
    problem = read_problem(saved["problem"])
    queued = problem.protocol == "queued"
    return Solution(
        problem=problem,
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
        from_target=_from_target(saved["origins"], problem) if queued else None,
        queued_log_settings=saved["log_settings"].each(_numbers) if queued else None,
        utility_prices=saved["utility_prices"].optional(_numbers),
        cap_prices=saved["cap_prices"].optional(_numbers),
        certificate=saved["certificate"].value,  # damaged or not: only `verify` reads it
    )


def routing_fault(solution: Solution) -> str | None:
    """Why the routes and rates of `solution` are no answer to its problem, or None if they are one."""
    demands = solution.problem.demands
    for name in ("routes", "log_rates", "floor_prices", "utility_prices", "cap_prices"):
        if (entries := getattr(solution, name)) is not None and len(entries) != len(demands):
            return f"{name} has {len(entries)} entries for {len(demands)} demands."
    settings = solution.queued_log_settings
    if settings is not None and [len(hops) + 1 for hops in settings] != list(map(len, solution.routes)):
        return "log_settings does not have one number for each link of each route."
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
        "utilities": solution.utilities,
        "log_utilities": solution.log_utilities,
        "waiting_noises": solution.waiting_noises,
        "latencies_s": solution.latencies_s,
        "memories": solution.memories,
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


def _from_target(origins: Field, problem: Problem) -> tuple[bool, ...]:
    nodes = origins.each(Field.node)
    ends = [(demand.source, demand.target) for demand in problem.demands]
    fits = len(nodes) == len(ends) and all(node in pair for node, pair in zip(nodes, ends, strict=True))
    origins.require(fits, "one of the two ends of each demand")
    return tuple(node == target for node, (_, target) in zip(nodes, ends, strict=True))


def _numbers(field: Field) -> tuple[float, ...]:
    return field.each(Field.number)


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
