"""The digest that a saved solution carries."""

import hashlib

from pyqroute.model.answer import Detail
from pyqroute.model.solution import Solution


def checksum(solution: Solution) -> str:
    """A digest of the figures that no recomputation can confirm. It shows edits, and is no signature.

    Its recipe is part of format version 1: files that are already saved depend on it.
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
    words = [solution.status.value, solution.method, solution.engine, *map(_digested, figures)]
    return hashlib.sha256(" ".join(words).encode(errors="replace")).hexdigest()


def _digested(figure: Detail) -> str:
    """One spelling for 1 and 1.0, and for 0 and -0, which other JSON tools do not keep apart."""
    if figure is None or isinstance(figure, str):
        return str(figure)
    return str(int(figure)) if isinstance(figure, int) or float(figure).is_integer() else repr(float(figure))
