"""Holds every figure of a saved solution against its routes and rates, by the model's definitions."""

import math
from collections.abc import Iterator, Sequence

from pyqroute.audit.plans import plan_faults
from pyqroute.io.saved.fields import ROUNDING, Field
from pyqroute.io.saved.problems import id_data
from pyqroute.io.saved.solutions import derived_figures
from pyqroute.io.text.wording import shown
from pyqroute.model.checks import as_number
from pyqroute.model.errors import InputError
from pyqroute.model.given import ROUNDED_FIDELITY
from pyqroute.model.queueing import decay_rates
from pyqroute.model.sensitivity import noise_prices
from pyqroute.model.service import survey
from pyqroute.model.solution import Solution, Status
from pyqroute.model.terms import broken_terms

_LAST_BITS = 1e-15
"""How far two correct computations of z, or of a measure, may lie apart."""

SOLVER_SLACK = 1e-6
"""The allowance, relative to the size of the utility, for a bound that came from an LP or MIP solver."""

_ALWAYS_SAVED = ("rates", "fidelities")

_PROVE_NOTHING = ("shortest-path", "allocate", "evaluate")


def figure_faults(saved: Field, solution: Solution) -> list[str]:
    """What is wrong in `saved`, from which `solution` was read. Its routes and rates must fit its problem."""
    blurs = _blurs(solution)
    size = sum(_sizes(solution, solution.problem.weights))
    relative = ROUNDING + max(blurs)
    return [
        *_value_faults(saved, solution, size),
        *_list_faults(saved, solution, relative),
        *_hardware_faults(saved, solution, relative),
        *_left_out_faults(solution),
        *_term_faults(solution),
        *_price_faults(solution),
        *_rate_faults(solution),
        *_proof_faults(solution),
        *(plan_faults(solution, solution.plan, size) if solution.plan else ()),
    ]


def objective_size(solution: Solution) -> float:
    """The magnitude of the objective's terms, which its rounding error goes by."""
    if solution.problem.objective == "max-min":
        return max(_sizes(solution, [1.0] * len(solution.routes)))
    return sum(_sizes(solution, solution.problem.weights))


def _sizes(solution: Solution, weights: Sequence[float]) -> list[float]:
    rows = zip(weights, solution.evaluation.terms, _blurs(solution), strict=True)
    return [weight * (1 + abs(term) + blur / ROUNDING) for weight, term, blur in rows]


def _blurs(solution: Solution) -> list[float]:
    """What the last bits of z do to each demand's term. It matters where the measure is barely positive."""
    rows = zip(
        solution.problem.resolved_measures, solution.evaluation.log_werners, _z_blurs(solution), strict=True
    )
    return [blur * abs(measure.slope(z)) for measure, z, blur in rows]


def _z_blurs(solution: Solution) -> list[float]:
    """The last bits of each z. A wait at a link that is nearly full has few digits."""
    problem, evaluation = solution.problem, solution.evaluation
    blurs = [_LAST_BITS] * len(evaluation.paths)
    for i, path in enumerate(evaluation.paths):
        if evaluation.waiting_noises[i]:
            at_once = problem.resolved_measures[i].measured_at_once
            decays = decay_rates(problem.network, path, evaluation.from_target[i], at_once)
            for j, decay, wait_s in zip(
                evaluation.route_links[i], decays, evaluation.waits_s[i], strict=True
            ):
                blurs[i] += _LAST_BITS * decay * wait_s / (1 - evaluation.loads[j]) if decay else 0.0
    return blurs


def _value_faults(saved: Field, solution: Solution, size: float) -> Iterator[str]:
    value = solution.evaluation.log_utility
    if not abs(solution.log_utility - value) <= ROUNDING * size:
        yield f"log_utility is {solution.log_utility!r}, but the routes and rates give {value!r}."
    rounding = ROUNDING * objective_size(solution)
    value, stated = solution.evaluation.objective_value, saved["objective_value"].value
    if "objective_value" in saved.mapping() and not _agree(stated, value, rounding):
        yield f"objective_value is {shown(stated)}, but the routes and rates give {value!r}."
    if "gap" in saved.mapping() and not _agree(saved["gap"].value, solution.gap, rounding):
        yield f"gap is {shown(saved['gap'].value)}, but upper_bound less the value is {solution.gap!r}."


def _list_faults(saved: Field, solution: Solution, relative: float) -> Iterator[str]:
    """The saved lists that differ from what the routes and rates give."""
    for key, expected in derived_figures(solution).items():
        if key in _ALWAYS_SAVED or key in saved.mapping():
            yield from _differences(key, saved[key].value, expected, relative)
    if "origins" in saved.mapping() and saved["origins"].value != list(map(id_data, solution.origins)):
        yield f"origins is {shown(saved['origins'].value)}, but should be {shown(list(solution.origins))}."
    if "bright_states" in saved.mapping():
        stated = saved["bright_states"].value
        if not isinstance(stated, list) or len(stated) != len(solution.routes):
            yield f"bright_states is {shown(stated)}, but should have a list for each demand."
            return
        for i, hops in enumerate(solution.bright_states):
            yield from _differences(f"bright_states[{i}]", stated[i], hops, relative)


def _differences(key: str, stated: object, expected: Sequence[float], relative: float) -> Iterator[str]:
    if not isinstance(stated, list) or len(stated) != len(expected):
        yield f"{key} is {shown(stated)}, but should list {len(expected)} numbers."
        return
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
            demands = [entry.demand for entry in problem.left_out]
            found = survey(problem.network, demands, problem.measure, problem.protocol)
        except InputError as error:
            yield f"problem.left_out: {error}"
            return
        unservable = {entry.number for entry in found.left_out}
        for place, entry in enumerate(problem.left_out, 1):
            if place not in unservable:
                yield f"Demand {entry.number} ({entry.demand.label}) is left out, but a route can serve it."


def _agree(stated: object, right: float, allowance: float) -> bool:
    return stated is None if math.isinf(right) else abs(as_number(stated) - right) <= allowance


def _term_faults(solution: Solution) -> Iterator[str]:
    blurs = [ROUNDED_FIDELITY + blur for blur in _z_blurs(solution)]
    terms = solution.evaluation.terms
    for clause in broken_terms(solution.problem, solution.log_rates, solution.fidelities, terms, blurs):
        yield f"{clause[0].upper()}{clause[1:]}."


def _price_faults(solution: Solution) -> Iterator[str]:
    """A price times the slack of its limit is utility forgone, and is 0 at the best rates."""
    problem, prices = solution.problem, solution.prices
    most = 1e-4 * sum(prices.utility) if _claims_best_rates(solution) else math.inf
    floors = problem.log_werner_floors
    for i, z in enumerate(solution.evaluation.log_werners):
        limits = (
            ("floor", prices.floor[i], z - floors[i]),
            ("cap", prices.cap[i], problem.log_max_rates[i] - solution.log_rates[i]),
        )
        for name, price, slack in limits:
            if price < 0 or (price and price * slack > most):
                rule = f"only a {name} that binds has a price, and it is positive"
                yield f"{name}_prices[{i}] is {price!r}, but {rule}."


def _claims_best_rates(solution: Solution) -> bool:
    """Rates may be the user's own, or the time limit may have cut in before they were found.

    Under max-min the prices say nothing of the demands that are not the worst off.
    """
    found_by_us = solution.method != "evaluate" and solution.status is not Status.TIME_LIMIT
    return found_by_us and solution.problem.objective == "log"


def _rate_faults(solution: Solution) -> Iterator[str]:
    """At the best rates, the price of a demand's rate equals the harm that more of it would do to all."""
    if not _claims_best_rates(solution):
        return
    prices = solution.prices
    total = sum(prices.utility)
    for i, (demand, harm) in enumerate(zip(solution.problem.demands, _harms(solution), strict=True)):
        if not abs(harm + prices.cap[i] - prices.utility[i]) <= 1e-3 * prices.utility[i] + 1e-6 * total:
            yield f"log_rates[{i}] is not the best rate for demand {i + 1} ({demand.label}) on these routes."


def _harms(solution: Solution) -> list[float]:
    """What the objective loses in fidelity for each unit of a demand's log rate."""
    problem, evaluation = solution.problem, solution.evaluation
    of_noise = noise_prices(problem, evaluation, solution.prices)
    if problem.protocol == "queued":  # settings that rise with the rate leave every ρ as it is
        rows = zip(of_noise, evaluation.settings, evaluation.waiting_noises, strict=True)
        return [price * (sum(s / (1 - s) for s in settings) - waiting) for price, settings, waiting in rows]
    links = problem.network.links
    worth = [0.0] * len(links)
    for route, price in zip(evaluation.route_links, of_noise, strict=True):
        for j in route:
            worth[j] += price / (1 - evaluation.loads[j])
    return [
        sum(worth[j] * math.exp(log_rate - links[j].log_rate_constant) for j in route)
        for route, log_rate in zip(evaluation.route_links, evaluation.log_link_rates, strict=True)
    ]


def _proof_faults(solution: Solution) -> Iterator[str]:
    """The claims that the other figures contradict."""
    value, bound, status = solution.evaluation.objective_value, solution.upper_bound, solution.status
    size = objective_size(solution)
    rounding, slack = ROUNDING * size, SOLVER_SLACK * size
    if bound < value - rounding:
        yield f"upper_bound is {bound!r}, below the value {value!r} that these routes reach."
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
            yield f"An upper_bound in the trace is {least!r}, below the value {value!r}."
        last = solution.trace[-1]
        if abs(last.log_utility - value) > rounding or not math.isclose(
            last.upper_bound, bound, abs_tol=rounding
        ):
            yield (
                f"The trace ends at {last.log_utility!r} under {last.upper_bound!r}, "
                "not at the saved figures."
            )
