"""The digest that a saved solution carries."""

import hashlib
import math

from pyqroute.io.saved.plans import newest_findings
from pyqroute.model.answer import Detail
from pyqroute.model.hardware import LINK_PARAMETERS, NODE_PARAMETERS, unusual_parameters
from pyqroute.model.measures import MEASURES, resolved_measure
from pyqroute.model.plan import Plan
from pyqroute.model.solution import Solution


def checksum(solution: Solution) -> str:
    """A digest of the figures that no recomputation can confirm. It shows edits, and is no signature.

    Its recipe is part of the format: files that are already saved depend on it.
    """
    network, plan = solution.problem.network, solution.plan
    figures = [
        *(figure for link in network.links for figure in (link.length_km, link.log_rate_constant)),
        *(figure for node in network.nodes for figure in (node.latitude, node.longitude, node.repeater)),
        *(link.loss_db_per_km for link in network.links),
        *(demand.min_fidelity for demand in solution.problem.demands),
        *(solution.upper_bound, solution.target_gap, solution.seconds, solution.seed, solution.interrupted),
        *(solution.shortest_path_log_utility, solution.model_value, *(solution.samples or ())),
        *(figure for point in solution.trace for figure in point),
        *(solution.details[key] for key in sorted(solution.details)),
    ]
    if plan:
        figures += [plan.base_log_utility, plan.complete]
        for step in plan.repeaters:
            figures += [step.spans, step.log_utility, step.gain, step.proved]
        for cut in plan.failures:
            figures += [*cut.cut_off, cut.log_utility, cut.loss, cut.proved]
    figures += version_2_figures(solution) + version_3_figures(solution)
    words = [solution.status.value, solution.method, solution.engine, *map(_digested, figures)]
    return hashlib.sha256(" ".join(words).encode(errors="replace")).hexdigest()


def version_2_figures(solution: Solution) -> list[Detail]:
    """What format version 1 has no place for, each after its name. The list is empty if that version does."""
    network = solution.problem.network
    owners = {"repeaters": unusual_parameters(network.repeater_hardware)}
    for position, node in enumerate(network.nodes):
        owners[f"node {position}"] = unusual_parameters(node, NODE_PARAMETERS)
    for position, link in enumerate(network.links):
        owners[f"link {position}"] = own = unusual_parameters(link, LINK_PARAMETERS)
        own.pop("loss_db_per_km", None)
        if link.loss_db is not None:
            own["loss_db"] = link.loss_db
    figures: list[Detail] = []
    for owner, parameters in owners.items():
        for name, value in parameters.items():
            figures += [owner, name, value]
    for entry in solution.problem.left_out:
        figures += ["left out", entry.number, entry.cause, entry.best_fidelity, entry.needed_fidelity]
        figures += [entry.demand.weight, entry.demand.min_fidelity]
    return figures + (_later_findings(solution.plan) if solution.plan else [])


def version_3_figures(solution: Solution) -> list[Detail]:
    """What format version 2 has no place for, each after its name. The list is empty if that version does."""
    problem = solution.problem
    figures: list[Detail] = []
    if (problem.protocol, problem.objective) != ("simultaneous", "log"):
        figures += [problem.protocol, problem.objective]
    if problem.measure not in MEASURES:
        figures += ["measure", resolved_measure(problem.measure).digest]
    demands = [*problem.demands, *(entry.demand for entry in problem.left_out), *problem.network.demands]
    for position, demand in enumerate(demands):
        if demand.measure and demand.measure not in MEASURES:
            figures += [f"demand {position}", "measure", resolved_measure(demand.measure).digest]
        for term in demand.terms:
            value = getattr(demand, term)
            figures += [f"demand {position}", term, ascii(value) if isinstance(value, tuple) else value]
    for name in ("utility_prices", "cap_prices"):
        if prices := getattr(solution, name):
            figures += [name, *prices]
    if fibre := problem.network.fibre:
        figures += ["fibre", fibre.bypass_loss_db, ascii(fibre.stations)]
        figures += [figure for link in fibre.network.links for figure in (link.length_km, link.total_loss_db)]
        figures += [ascii(link.via) for link in problem.network.links]
    return figures + (newest_findings(solution.plan) if solution.plan else [])


def _later_findings(plan: Plan) -> list[Detail]:
    figures: list[Detail] = []
    if (plan.budget, plan.upper_bound, plan.proved) != (None, math.inf, False):
        figures += ["budget", plan.budget, plan.upper_bound, plan.proved]
    if plan.sites is not None:
        figures += ["sites", *(site.km for site in plan.sites)]
    if any(step.km is not None for step in plan.repeaters):
        figures += ["km", *(step.km for step in plan.repeaters)]
    return figures


def _digested(figure: Detail) -> str:
    """One spelling for 1 and 1.0, and for 0 and -0, which other JSON tools do not keep apart."""
    if figure is None or isinstance(figure, str):
        return str(figure)
    return str(int(figure)) if isinstance(figure, int) or float(figure).is_integer() else repr(float(figure))
