"""What a small step in each hardware parameter really gains: the step is taken, and the rates found again.

Near a measure's zero the first order of `hardware_values` fails within a step of 1%.
"""

import math
from dataclasses import replace
from typing import Any, TypeVar

from pyqroute.model.elements import Link, Node
from pyqroute.model.evaluation import evaluate
from pyqroute.model.hardware import NODE_PARAMETERS
from pyqroute.model.network import Network
from pyqroute.model.problem import Problem
from pyqroute.model.sensitivity import STEP
from pyqroute.model.solution import Solution

_Owner = TypeVar("_Owner", Node, Link)
_BY_ODDS = ("efficiency", "link_fidelity", "swap_success", "swap_fidelity")


def hardware_gains(solution: Solution) -> dict[str, float]:
    """For each parameter, the nats that `STEP` times its merit gains on these routes; the greatest first."""
    from pyqroute import engines

    engines.load_first_stage()
    problem, paths = solution.problem, solution.evaluation.paths

    def best(problem: Problem) -> float:
        found = engines.Allocator(problem).allocate(paths, solution.from_target)
        return evaluate(
            problem, paths, found.log_rates, found.from_target, found.log_settings
        ).objective_value

    # The solution's own rates need not be the best, and what they lack is no gain of the hardware.
    now, gains = best(problem), {}
    for name in solution.hardware_values:
        network = improved(problem.network, name)
        gains[name] = (
            0.0 if network == problem.network else max(best(problem.replace(network=network)) - now, 0)
        )
    return dict(sorted(gains.items(), key=lambda entry: -round(entry[1], 7)))


def improved(network: Network, name: str) -> Network:
    """`network` with `STEP` times the merit of this parameter, on every link or at every node."""
    if name in NODE_PARAMETERS:
        return replace(network, nodes=[_stepped(node, name) for node in network.nodes])
    return replace(network, links=[_improved_link(link, name) for link in network.links])


def _improved_link(link: Link, name: str) -> Link:
    """d changes by a factor, so one that was given outright grows too."""
    if name == "modes":  # they come in whole numbers
        return replace(link, log_rate_constant=link.log_rate_constant + math.log(STEP))
    if getattr(link, name) is None:
        return link
    better = _stepped(link, name)
    before, after = (each.hardware.log_rate_constant(each.length_km, each.loss_db) for each in (link, better))
    return replace(better, log_rate_constant=link.log_rate_constant + (after - before))


def _stepped(owner: _Owner, name: str) -> _Owner:
    value: Any = getattr(owner, name)
    if name in _BY_ODDS:
        value = min(STEP * value / (STEP * value + (1 - value)), 1.0)
    else:
        value = value * STEP if name == "coherence_time_s" else value / STEP
    return replace(owner, **{name: value})
