"""In words: what was solved, what was proved, and what was gained."""

import math
from typing import NamedTuple

from pyqroute.model.measures import Measure
from pyqroute.model.queueing import FULL
from pyqroute.model.solution import Solution, Status
from pyqroute.report import numerals
from pyqroute.report.digest import utility_unit
from pyqroute.report.numerals import counted
from pyqroute.report.plan_tables import plan_warning
from pyqroute.report.safety import printable, shortened

_TITLES = {"skf": "secret key fraction", "de": "distillable entanglement", "rate": "rate alone"}

_UNBOUNDED = (
    "Some waits are unbounded. Where no qubit decays at a link, as with perfect memories or on a first step, "
    "it is best kept busy all the time, and then its queue has no steady length. Slightly higher bright "
    "states there would bound the waits, at a small cost in fidelity."
)
_NEGLIGIBLE_SHARE = 1e-3  # nats a unit of weight: an optimum this close needs no interpreting


class Fact(NamedTuple):
    """One line of the summary: a heading, a figure, and what it means."""

    heading: str
    figure: str
    remark: str


def scope(solution: Solution) -> str:
    """The size of the problem, such as "17 nodes, 20 links, 10 demands, secret key fraction"."""
    problem = solution.problem
    nodes, links = problem.network.nodes, problem.network.links
    repeaters = sum(node.repeater for node in nodes)
    parts = [counted(len(nodes) - repeaters, "node")]
    if repeaters:
        parts.append(counted(repeaters, "repeater"))
    parts += [counted(len(links), "span" if repeaters else "link"), counted(len(problem.demands), "demand")]
    if (bare := problem.network.fibre) is not None:
        sizes = len(bare.network.nodes), len(bare.stations), len(bare.network.links)
        parts[:-1] = map(counted, sizes, ("site", "repeater", "fibre"))
    if problem.left_out:
        parts[-1] += f" served and {len(problem.left_out):,} left out"
    measure, *others = set(problem.resolved_measures)
    parts.append("mixed measures" if others else measure_title(measure))
    if problem.protocol == "queued":
        parts.append("queued protocol")
    return ", ".join([*parts, "max-min"] if _fair(solution) else parts)


def measure_title(measure: Measure) -> str:
    """A measure's name in a sentence."""
    if measure.is_built_in:
        return _TITLES.get(measure.name, measure.name)
    return f"measure {shortened(printable(measure.name), 40)}"


def objective_name(solution: Solution) -> str:
    """What `objective_value` is called."""
    return "Least log utility" if _fair(solution) else "Log utility"


def beneficiary(solution: Solution) -> str:
    """Whose utility grows by a factor of exp(nats / `sharers`) when the objective gains some nats."""
    return "worst-served demand" if _fair(solution) else "typical demand"


def sharers(solution: Solution) -> float:
    """The weight among which a gain in the objective is shared."""
    return 1.0 if _fair(solution) else sum(solution.problem.weights)


def headline(solution: Solution) -> str:
    """The status in a few words, for a title."""
    if solution.status is Status.OPTIMAL:
        return f"routing proved optimal to within {solution.target_gap:g} nats"
    proved = "not proved optimal"
    if math.isfinite(solution.gap):
        proved += f", gap {numerals.at_most(solution.gap, 3)} nats"
        if len(solution.routes) > 1 and not _fair(solution):
            proved += f", or {_shared(solution, solution.gap)}"
    stopper = _stopper(solution)
    return f"stopped by {stopper}, {proved}" if stopper else proved


def proof(solution: Solution) -> str:
    """Why the solve ended, and exactly what it proved."""
    stopper = _stopper(solution)
    ending = f"Stopped by {stopper}. " if stopper else ""
    if solution.status is Status.OPTIMAL:
        where = " with these repeaters" if solution.plan and solution.plan.repeaters else ""
        whom = " for the worst-served demand" * _fair(solution)
        margin = f"by more than {solution.target_gap:g} nats"
        claim = f"{ending}Proved: no routing{where} is better{whom} {margin}."
        loose = solution.target_gap > _NEGLIGIBLE_SHARE * sharers(solution)
        return f"{claim} {_meaning(solution, solution.target_gap)}" if loose else claim
    if solution.method == "allocate":
        return "These are the best rates for the given routes. Nothing is proved about other routes."
    if solution.method == "evaluate":
        return "These are the given routes and rates. Nothing is proved about others."
    if not math.isfinite(solution.upper_bound):
        reason = "No bound was proved by then" if stopper else "This method proved no bound"
        return f"{ending}Not proved optimal. {reason}, so a better routing may exist."
    low, high = numerals.nats_at_least(solution.objective_value), numerals.nats_at_most(solution.upper_bound)
    return (
        f"{ending}Not proved optimal. Proved: the optimum lies between {low} and {high}. "
        f"{_meaning(solution, solution.gap)}"
    )


def cautions(solution: Solution) -> list[str]:
    """What a reader must know before trusting the figures."""
    problem, remarks = solution.problem, [plan_warning(solution.plan)]
    if left := len(problem.left_out):
        remarks.append(
            f"{left:,} of the {left + len(problem.demands):,} demands cannot be served on any route. The log "
            "utility and what is proved of it count only the others."
        )
    if (
        problem.protocol == "queued"
        and max(solution.evaluation.loads) >= 1 - FULL
        and math.inf in solution.latencies_s
    ):
        remarks.append(_UNBOUNDED)
    return [*filter(None, remarks), *(f"Warning: {printable(warning)}" for warning in solution.warnings)]


def gain_over_shortest_paths(solution: Solution) -> Fact | None:
    """How the routing compares with routes of least km, unless it is that very baseline."""
    baseline = solution.shortest_path_log_utility
    if solution.method == "shortest-path":
        return None
    if baseline is None:
        tried = solution.method != "evaluate" and not solution.failure
        missed = tried and "min_utility" in solution.problem.terms_used
        return Fact("Shortest paths", "none", "Routes of least km miss a min_utility.") if missed else None
    gain, weight, whose = solution.objective_value - baseline, sharers(solution), beneficiary(solution)
    change = numerals.growth(abs(gain) / weight)
    if abs(gain) < 1e-6 * min(weight, 1):
        remark = "Routes of least km do just as well."
    elif gain > 0:
        remark = f"This routing gains {gain:.4g} nats, which raises the {whose}'s utility by {change}."
    else:
        remark = f"Routes of least km are better by {-gain:.4g} nats, or {change} for the {whose}."
    return Fact("Shortest paths", numerals.nats(baseline), remark)


def facts(solution: Solution) -> list[Fact]:
    """The summary of a solution, ending with its status."""
    weighted = any(weight != 1 for weight in solution.problem.weights)
    definition = f"The sum over the demands of {'weight * ' if weighted else ''}ln(rate * measure)."
    total = Fact("Log utility", numerals.nats(solution.log_utility), definition)
    lines = [_least(solution, weighted) if _fair(solution) else total]
    if math.isfinite(solution.upper_bound):
        gap = f"The gap is {numerals.at_most(solution.gap, 3)} nats."
        lines.append(Fact("Upper bound", numerals.nats(solution.upper_bound), gap))
    if gain := gain_over_shortest_paths(solution):
        lines.append(gain)
    if _fair(solution):
        lines.append(total)
    if solution.certificate is not None:
        remark = "pyqroute check, or verify, proves the bound again from it. Only the saved JSON holds it."
        lines.append(Fact("Certificate", "attached", remark))
    if solution.model_value is not None:
        remark = "The program's own objective, under its estimator of the measure."
        lines.append(Fact("Model value", numerals.nats(solution.model_value), remark))
    if solution.samples:
        mean = sum(solution.samples) / len(solution.samples)
        remark = f"Over {counted(len(solution.samples), 'random routing')}, with seed {solution.seed}."
        if unservable := solution.details.get("unservable_samples"):
            remark += (
                f" In {printable(unservable)} of them, a route was too noisy and the quietest took its place."
            )
        if infeasible := solution.details.get("infeasible_samples"):
            remark += f" Another {printable(infeasible)} could not meet every min_utility, and do not count."
        lines.append(Fact("Sample mean", numerals.nats(mean), remark))
    ran = f"Ran for {numerals.duration(solution.seconds)} on the {printable(solution.engine)} engine."
    if solution.details.get("fallback") == "shortest-path":
        ran += " It found nothing better, so these are the shortest paths."
    return [*lines, Fact("Method", printable(solution.method), ran), _status(solution)]


def _fair(solution: Solution) -> bool:
    return solution.problem.objective == "max-min"


def _least(solution: Solution, weighted: bool) -> Fact:
    level, unit = numerals.from_log_at_least(solution.objective_value), utility_unit(solution.problem)
    amount = f"a utility of {level}" if unit == "utility" else f"{level} {unit}"
    remark = (
        f"The least ln(rate * measure{' / weight' * weighted}) of any demand. "
        f"Each gets {amount} or more{' for each unit of its weight' * weighted}."
    )
    return Fact(objective_name(solution), numerals.nats(solution.objective_value), remark)


def _shared(solution: Solution, gap: float) -> str:
    """Such as "0.043 nats a demand". A gap grows with the weights, so it is shared out among them."""
    weights = solution.problem.weights
    unit = "a demand" if all(weight == 1 for weight in weights) else "a unit of weight"
    return f"{numerals.at_most(gap / sum(weights))} nats {unit}"


def _meaning(solution: Solution, gap: float) -> str:
    weights = solution.problem.weights
    room = numerals.growth(gap / sharers(solution), round_up=True)
    if _fair(solution) and len(weights) > 1:
        return f"So the least utility can rise by at most {room}."
    if len(weights) == 1:
        return f"So the demand's utility can rise by at most {room}."
    mean = "geometric mean" if len(set(weights)) == 1 else "weighted geometric mean"
    return (
        f"That is a gap of {_shared(solution, gap)}, so the typical demand's utility can rise by at most "
        f"{room}. Typical means the {mean}: a single demand may gain more."
    )


def _status(solution: Solution) -> Fact:
    return Fact("Status", solution.status.value, proof(solution))


def _stopper(solution: Solution) -> str | None:
    if solution.failure and solution.status is not Status.OPTIMAL:
        return "a failure"
    if solution.interrupted:
        return printable(solution.details.get("stopped_by", "Ctrl-C"))
    return "the time limit" if solution.status is Status.TIME_LIMIT else None
