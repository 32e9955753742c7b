"""Where a solution strains what the model assumes."""

from collections.abc import Sequence

from pyqroute.model.evaluation import Evaluation
from pyqroute.model.problem import Problem
from pyqroute.model.waiting import waiting_costs, waiting_noises

NOTABLE_COST = 0.05
"""The share of a demand's utility above which the cost of waiting gets a warning."""

_SHOWN = 5


def optimistic_demands(problem: Problem, evaluation: Evaluation) -> list[int]:
    """The positions of the demands that waiting would cost more than `NOTABLE_COST`."""
    costs = waiting_costs(problem, evaluation, waiting_noises(problem, evaluation))
    return [i for i, cost in enumerate(costs) if cost > NOTABLE_COST]


def waiting_warnings(problem: Problem, costs: Sequence[float]) -> list[str]:
    """One warning for all the `optimistic_demands`, the hardest hit first, if there are any."""
    hit = sorted((i for i, cost in enumerate(costs) if cost > NOTABLE_COST), key=lambda i: -costs[i])
    if not hit:
        return []
    figures = ", ".join(f"{costs[i]:.0%} for demand {i + 1} ({label(problem, i)})" for i in hit[:_SHOWN])
    if len(hit) > _SHOWN:
        figures += f", and over {NOTABLE_COST:.0%} for {len(hit) - _SHOWN} more"
    return [
        "The fidelity is optimistic: the simultaneous protocol leaves out that a pair decays while it waits "
        f"for the other links. That would lower the utility by an estimated {figures}. With one memory for "
        "each link the rate falls too, by a third or more. Use --protocol queued to route with the waits, or "
        "simulate to see what this solution delivers."
    ]


def label(problem: Problem, index: int) -> str:
    """The demand's name, or else its ends as the tables name them."""
    name, nodes = problem.demands[index].name, problem.network.nodes
    return repr(name) if name else " - ".join(repr(nodes[end].label) for end in problem.ends[index])
