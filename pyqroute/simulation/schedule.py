"""What each link does for each demand, worked out from the hardware and the operator's settings alone."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from pyqroute.model.elements import Link
from pyqroute.model.errors import InputError
from pyqroute.model.solution import Solution


class Hop(NamedTuple):
    """One link of one demand's route. Links and nodes are positions in the network.

    Attributes:
        near, far: The nodes at which the route enters and leaves the link.
        slot_s: The time between two of the link's attempts.
        chance: That an attempt for this demand succeeds.
        share: Of the link's attempts, those that are always this demand's. It is 1 under "queued".
        werner: Of a new pair, when its herald is back.
    """

    link: int
    near: int
    far: int
    slot_s: float
    chance: float
    share: float
    werner: float


class Schedule(NamedTuple):
    """The hops of each demand.

    Attributes:
        routes: From the origin under "queued", and otherwise from the source.
        turned: Whether each of them runs from the target.
        hurried: The links whose rate constant is too high for their attempt period, which was shortened.
    """

    routes: list[list[Hop]]
    turned: list[bool]
    hurried: list[int]


def require_solution(solution: object) -> None:
    """Refuses anything but a `Solution`, such as its problem or the name of its file."""
    if not isinstance(solution, Solution):
        kind = type(solution).__name__
        raise InputError(f"The solution is a {kind}; give the result of solve or of load_solution.")


def schedule_of(solution: Solution) -> Schedule:
    """How the links of a solution are run."""
    problem = solution.problem
    network, queued = problem.network, problem.protocol == "queued"
    paths = problem.paths(solution.routes)
    settings = [[4 / 3 * bright for bright in route] for route in solution.bright_states]
    asked, brightest = defaultdict[int, float](float), defaultdict[int, float](float)
    for path, rate, route in zip(paths, solution.link_rates, settings, strict=True):
        for j, setting in zip(network.links_along(path), route, strict=True):
            asked[j] += rate
            brightest[j] = max(brightest[j], setting)
    slots_s = {j: _slot_s(network.links[j]) for j in asked}
    hurried = [j for j in sorted(asked) if _chance(network.links[j], brightest[j], slots_s[j]) > 1]
    slots_s |= {j: math.exp(-network.links[j].log_rate_constant) for j in hurried}

    routes, turned = [], []
    for i, (path, rate) in enumerate(zip(paths, solution.link_rates, strict=True)):
        hops = []
        for (near, far), setting in zip(pairwise(path), settings[i], strict=True):
            j = network.link_between[near, far]
            link = network.links[j]
            werner = (1 - setting) * werner_of(link.link_fidelity)
            for end in (near, far):
                werner *= math.exp(-link.herald_wait_s / network.nodes[end].coherence_time_s)
            share = 1.0 if queued or not asked[j] else rate / asked[j]
            hops.append(Hop(j, near, far, slots_s[j], _chance(link, setting, slots_s[j]), share, werner))
        turned.append(queued and solution.origins[i] != solution.routes[i][0])
        routes.append([hop._replace(near=hop.far, far=hop.near) for hop in hops[::-1]] if turned[i] else hops)
    return Schedule(routes, turned, hurried)


def werner_of(fidelity: float) -> float:
    """The Werner parameter of a fidelity."""
    return (4 * fidelity - 1) / 3


def _slot_s(link: Link) -> float:
    """Attempts that are made side by side count as evenly spaced."""
    return max(link.attempt_period_s, link.herald_wait_s if link.wait_for_herald else 0) / link.modes


def _chance(link: Link, setting: float, slot_s: float) -> float:
    return math.exp(min(link.log_rate_constant + math.log(slot_s), 700)) * setting
