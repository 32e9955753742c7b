"""Where a solution strains what the model assumes."""

import math

from pyqroute.model.evaluation import Evaluation
from pyqroute.model.problem import Problem

_SHOWN = 5


def optimistic_demands(problem: Problem, evaluation: Evaluation) -> list[int]:
    """The positions of the demands with a swap on whose route a pair takes over a tenth of a coherence time.

    The model lets a memory wait for its own herald, but not for the neighbouring link's pair.
    """
    nodes, slow = problem.network.nodes, []
    for i, (path, log_rate) in enumerate(zip(evaluation.paths, evaluation.log_link_rates, strict=True)):
        shortest_s = min(nodes[position].coherence_time_s for position in path)
        if len(path) > 2 and -log_rate > math.log(shortest_s) - math.log(10):
            slow.append(i)
    return slow


def coherence_warnings(problem: Problem, evaluation: Evaluation) -> list[str]:
    """One warning for all the `optimistic_demands`, if there are any."""
    slow = [f"{i + 1} ({_label(problem, i)})" for i in optimistic_demands(problem, evaluation)]
    if not slow:
        return []
    names = ", ".join(slow[:_SHOWN]) + (f" and {len(slow) - _SHOWN} more" if len(slow) > _SHOWN else "")
    return [
        f"The fidelity is optimistic for {'demands' if len(slow) > 1 else 'demand'} {names}: a link takes "
        "more than a tenth of the coherence time to make a pair, and the model leaves out the wait "
        "for the neighbouring link's pair."
    ]


def _label(problem: Problem, index: int) -> str:
    """The demand's name, or else its ends as the tables name them."""
    name, nodes = problem.demands[index].name, problem.network.nodes
    return repr(name) if name else " - ".join(repr(nodes[end].label) for end in problem.ends[index])
