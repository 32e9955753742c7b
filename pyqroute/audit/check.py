"""The recomputation behind `pyqroute check`. It uses the model's definitions, and no engine."""

import math
import os
from collections.abc import Iterator

from pyqroute.audit.plans import plan_faults
from pyqroute.io.disk.files import as_path, decode, read_bytes
from pyqroute.io.saved.checksum import checksum
from pyqroute.io.saved.fields import ROUNDING, Field
from pyqroute.io.saved.solutions import check_version, derived_figures, read_solution, routing_fault
from pyqroute.io.text.json_text import parse_json
from pyqroute.io.text.wording import located, shown
from pyqroute.model.checks import as_number
from pyqroute.model.errors import InputError
from pyqroute.model.measures import log_quality_slope
from pyqroute.model.service import survey
from pyqroute.model.solution import Solution, Status

_LAST_BITS = 1e-15
"""How far two correct computations of z, or of a measure, may lie apart."""

_SOLVER_SLACK = 1e-6
"""The allowance, relative to the size of the utility, for a bound that came from an LP or MIP solver."""

_ALWAYS_SAVED = ("rates", "fidelities")

_PROVE_NOTHING = ("shortest-path", "allocate")


def check_solution(path: str | os.PathLike[str]) -> list[str]:
    """The faults in a saved solution, or none if it is sound. The proof of its bound is not repeated.

    Raises:
        InputError: If the file is no saved solution, or has a newer format.
    """
    name = as_path(path, "the path of a saved solution")
    with located(name):
        saved = Field(parse_json(decode(read_bytes(name)).content))
        check_version(saved)
    try:
        solution = read_solution(saved)
    except InputError as error:
        return [str(error)]
    if fault := routing_fault(solution):
        return [fault]
    blurs = _blurs(solution)
    size = sum(
        weight * (1 + abs(term) + blur / ROUNDING)
        for weight, term, blur in zip(solution.problem.weights, solution.evaluation.terms, blurs, strict=True)
    )
    relative = ROUNDING + max(blurs)
    faults = [
        *_figure_faults(saved, solution, size, relative),
        *_hardware_faults(saved, solution, relative),
        *_left_out_faults(solution),
        *_floor_faults(solution),
        *_rate_faults(solution),
        *_proof_faults(solution, size),
        *(plan_faults(solution, solution.plan, size) if solution.plan else ()),
    ]
    if not faults and saved["checksum"].value not in (None, checksum(solution)):
        faults.append(
            "The checksum does not match: a figure that cannot be recomputed was changed after "
            "saving, such as the bound, the status, a length, a parameter, a floor, a sample, a time or a "
            "finding of the plan."
        )
    return faults


def _blurs(solution: Solution) -> list[float]:
    """What the last bits of z do to each demand's term. It matters where the measure is barely positive."""
    pairs = zip(solution.problem.measures, solution.evaluation.log_werners, strict=True)
    return [_LAST_BITS * log_quality_slope(measure, z) for measure, z in pairs]


def _figure_faults(saved: Field, solution: Solution, size: float, relative: float) -> Iterator[str]:
    """The saved figures that differ from what the routes and rates give."""
    value = solution.evaluation.log_utility
    if not abs(solution.log_utility - value) <= ROUNDING * size:
        yield f"log_utility is {solution.log_utility!r}, but the routes and rates give {value!r}."
    if "gap" in saved.mapping() and not _agree(saved["gap"].value, solution.gap, ROUNDING * size):
        yield f"gap is {shown(saved['gap'].value)}, but upper_bound less log_utility is {solution.gap!r}."
    for key, expected in derived_figures(solution).items():
        stated = saved[key].value
        if key not in _ALWAYS_SAVED and key not in saved.mapping():
            continue
        if not isinstance(stated, list) or len(stated) != len(expected):
            yield f"{key} is {shown(stated)}, but should list {len(expected)} numbers."
            continue
        for index, (figure, right) in enumerate(zip(stated, expected, strict=True)):
            scale = 1 + abs(right) if key.startswith("log_") else abs(right)
            if not _agree(figure, right, relative * scale + 1e-320):
                yield f"{key}[{index}] is {shown(figure)}, but the routes and rates give {right!r}."


def _hardware_faults(saved: Field, solution: Solution, relative: float) -> Iterator[str]:
    """The saved findings about the hardware that differ from what the routes and rates give."""
    if "hardware_values" in saved.mapping():
        stated, values = saved["hardware_values"].value, solution.hardware_values
        if not isinstance(stated, dict) or stated.keys() != values.keys():
            yield f"hardware_values is {shown(stated)}, but should give {', '.join(values)}."
        else:
            for name, right in values.items():
                if not _agree(stated[name], right, relative * abs(right) + 1e-320):
                    figure = shown(stated[name])
                    yield f"hardware_values.{name} is {figure}, but the routes and rates give {right!r}."
    # A later release may word a warning differently, so only its presence is compared.
    # A file with no waiting_noises comes from a release that did not estimate them.
    if (
        {"warnings", "waiting_noises"} <= saved.mapping().keys()
        and solution.warnings
        and not saved["warnings"].value
    ):
        yield f"warnings is empty, but should say: {solution.warnings[0]}"


def _left_out_faults(solution: Solution) -> Iterator[str]:
    """A plan's demands were sorted before its repeaters were placed, on a network that is not saved."""
    problem = solution.problem
    if problem.left_out and not solution.plan:
        try:
            found = survey(problem.network, [entry.demand for entry in problem.left_out], problem.measure)
        except InputError as error:
            yield f"problem.left_out: {error}"
            return
        unservable = {entry.number for entry in found.left_out}
        for place, entry in enumerate(problem.left_out, 1):
            if place not in unservable:
                yield f"Demand {entry.number} ({entry.demand.label}) is left out, but a route can serve it."


def _agree(stated: object, right: float, allowance: float) -> bool:
    return stated is None if math.isinf(right) else abs(as_number(stated) - right) <= allowance


def _floor_faults(solution: Solution) -> Iterator[str]:
    demands, floors = solution.problem.demands, solution.problem.log_werner_floors
    total_weight = sum(solution.problem.weights)
    for i, (demand, fidelity) in enumerate(zip(demands, solution.fidelities, strict=True)):
        floor, price = demand.min_fidelity or 0.0, solution.floor_prices[i]
        if fidelity < floor - 1e-12:
            yield (
                f"Demand {i + 1} ({demand.label}) has fidelity {fidelity!r}, "
                f"below its min_fidelity {floor!r}."
            )
        # A price times the slack of its floor is utility forgone, and is 0 at the best rates.
        slack = solution.evaluation.log_werners[i] - floors[i] if price else 0.0
        if price < 0 or price * slack > 1e-4 * total_weight:
            yield (
                f"floor_prices[{i}] is {price!r}, but only a floor that binds has a price, "
                "and it is positive."
            )


def _rate_faults(solution: Solution) -> Iterator[str]:
    """At the best rates, each demand's weight equals the harm that more of its rate would do to all."""
    problem, evaluation = solution.problem, solution.evaluation
    links, total = problem.network.links, sum(problem.weights)
    worth = [0.0] * len(links)
    for i, route in enumerate(evaluation.route_links):
        slope = log_quality_slope(problem.measures[i], evaluation.log_werners[i])
        for j in route:
            worth[j] += problem.demands[i].weight * slope + solution.floor_prices[i]
    for i, (demand, route) in enumerate(zip(problem.demands, evaluation.route_links, strict=True)):
        shares = (math.exp(evaluation.log_link_rates[i] - links[j].log_rate_constant) for j in route)
        harm = sum(
            worth[j] * share / (1 - evaluation.loads[j]) for j, share in zip(route, shares, strict=True)
        )
        if not abs(harm - demand.weight) <= 1e-3 * demand.weight + 1e-6 * total:
            yield f"log_rates[{i}] is not the best rate for demand {i + 1} ({demand.label}) on these routes."


def _proof_faults(solution: Solution, size: float) -> Iterator[str]:
    """The claims that the other figures contradict."""
    value, bound, status = solution.evaluation.log_utility, solution.upper_bound, solution.status
    rounding, slack = ROUNDING * size, _SOLVER_SLACK * size
    if bound < value - rounding:
        yield f"upper_bound is {bound!r}, below the log utility {value!r} that these routes reach."
    if solution.target_gap < 0 or solution.seconds < 0 or solution.seed < 0:
        yield "One of target_gap, seconds and seed is negative."
    if status is Status.OPTIMAL and bound - value > solution.target_gap + rounding:
        yield (
            f"status is optimal, but the gap {bound - value:g} exceeds the target_gap "
            f"{solution.target_gap:g}."
        )
    if status is not Status.OPTIMAL and solution.gap <= solution.target_gap:
        yield (
            f"status is {status}, but the gap {solution.gap:g} meets the target_gap {solution.target_gap:g}."
        )
    if status is Status.FEASIBLE and solution.interrupted and not solution.plan:
        yield "status is feasible, but an interrupted solve has the status time-limit."
    if solution.method in _PROVE_NOTHING and bound < math.inf:
        yield f"upper_bound is {bound!r}, but the method {solution.method} proves no bound."
    reached = {
        "shortest_path_log_utility": solution.shortest_path_log_utility,
        "A sample": max(solution.samples or (), default=None),
        "A log_utility in the trace": max((point.log_utility for point in solution.trace), default=None),
    }
    for name, figure in reached.items():
        if figure is not None and figure > bound + slack:
            yield f"{name} is {figure!r}, above the upper_bound {bound!r}."
    if solution.trace:
        if (least := min(point.upper_bound for point in solution.trace)) < value - slack:
            yield f"An upper_bound in the trace is {least!r}, below the log utility {value!r}."
        last = solution.trace[-1]
        if abs(last.log_utility - value) > rounding or not math.isclose(
            last.upper_bound, bound, abs_tol=rounding
        ):
            yield (
                f"The trace ends at {last.log_utility!r} under {last.upper_bound!r}, "
                "not at the saved figures."
            )
