"""Rates, origins and settings that a user gives, checked and put into an engine's terms."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pyqroute.model.answer import Allocation
from pyqroute.model.checks import as_number, positive
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.evaluation import Evaluation, evaluate
from pyqroute.model.measures import fidelity
from pyqroute.model.problem import Path, Problem
from pyqroute.model.queueing import FULL
from pyqroute.model.terms import broken_terms

ROUNDED_FIDELITY = 1e-12
"""How far below its floor a given fidelity may lie, so that a solution's own rates can be given back."""


def given_log_rates(problem: Problem, rates: Iterable[float]) -> list[float]:
    """ln of a delivered rate for each demand."""
    listed = _one_each(problem, rates, "rates")
    return [math.log(positive(rate, f"The rate of {_item(problem, i)}")) for i, rate in enumerate(listed)]


def given_from_target(problem: Problem, paths: Sequence[Path], origins: Iterable[NodeId]) -> list[bool]:
    """For each demand, whether this origin is its target."""
    if problem.protocol != "queued":
        raise InputError('Only requests under protocol="queued" have an origin; leave the origins out.')
    from_target = []
    for i, origin in enumerate(_one_each(problem, origins, "origins")):
        item = f"The origin of {_item(problem, i)}"
        try:
            position = problem.network.position(origin)
        except InputError as error:
            raise InputError(f"{item}: {error}") from None
        if position not in problem.ends[i]:
            raise InputError(f"{item} is {origin!r}; give one of the demand's two ends.")
        from_target.append(position == problem.ends[i][1])
        if not problem.can_serve(i, paths[i], from_target[i]):
            raise InputError(f"{item} is {origin!r}, from where its waits are too long; give its other end.")
    return from_target


def given_log_settings(
    problem: Problem, routes: Sequence[Sequence[NodeId]], bright_states: Iterable[Iterable[float]]
) -> list[list[float]]:
    """ln σ for each hop from source to target, of bright states that are in the order of checked routes."""
    if problem.protocol != "queued":
        raise InputError(
            'Under protocol="simultaneous" the rates fix each link\'s bright state; leave bright_states out.'
        )
    log_settings = []
    for i, states in enumerate(_one_each(problem, bright_states, "bright_states")):
        numbers = [as_number(state) for state in states] if isinstance(states, Iterable) else []
        hops = len(routes[i]) - 1
        if len(numbers) != hops or not all(0 < number < 0.75 for number in numbers):
            raise InputError(
                f"The bright_states of {_item(problem, i)} are {states!r}; give a number above 0 and below "
                f"0.75 for each of its {hops} links."
            )
        if problem.network.position(routes[i][0]) != problem.ends[i][0]:
            numbers.reverse()
        log_settings.append([math.log(number / 0.75) for number in numbers])
    return log_settings


def given_allocation(
    problem: Problem,
    paths: Sequence[Path],
    log_rates: Sequence[float],
    from_target: Sequence[bool] | None,
    log_settings: Sequence[Sequence[float]] | None,
) -> Allocation:
    """These figures as an allocation, unless they overload a link or break what a demand asks for."""
    state = evaluate(problem, paths, log_rates, from_target, log_settings)
    _check_loads(problem, state)
    fidelities = [fidelity(z) for z in state.log_werners]
    blurs = [ROUNDED_FIDELITY] * len(paths)
    for fault in broken_terms(problem, log_rates, fidelities, state.terms, blurs):
        raise InputError(f"At these rates {fault}. Change the rates, or what the demand asks for.")
    for i, term in enumerate(state.terms):
        if term == -math.inf:
            raise InputError(
                f"At these rates {_item(problem, i)} has a fidelity of {fidelities[i]:.4f}, at which the "
                f"measure {problem.measures[i]} is 0; lower the rates on its route."
            )
    return Allocation(paths, log_rates, [0.0] * len(paths), state.log_utility, from_target, log_settings)


def _check_loads(problem: Problem, state: Evaluation) -> None:
    most = 1 + FULL if problem.protocol == "queued" else math.nextafter(1, 0)
    for link, load in zip(problem.network.links, state.loads, strict=True):
        if load > most:
            raise InputError(
                f"The rates ask more of the link {link.source!r} – {link.target!r} than it can give; "
                "lower the rates of the demands that use it."
            )


def _one_each(problem: Problem, values: Iterable[object], name: str) -> list[Any]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"The {name} are a {type(values).__name__}; give a list with one entry per demand.")
    listed = list(values)
    if len(listed) != len(problem.demands):
        raise InputError(
            f"There are {len(listed)} {name} for {len(problem.demands)} demands; give one for each."
        )
    return listed


def _item(problem: Problem, index: int) -> str:
    return f"demand {index + 1} ({problem.demands[index].label})"
