"""The keys that name results by the content of their inputs.

These rules are part of the folder format: a release that changed them would solve finished cases again.
"""

import hashlib
import json
from collections.abc import Iterable, Sequence
from functools import lru_cache

from pyqroute.model.answer import Settings
from pyqroute.model.demand import Demand
from pyqroute.model.hardware import NODE_PARAMETERS, unusual_parameters
from pyqroute.model.measures import Measure
from pyqroute.model.network import Network
from pyqroute.study.sweep.question import Question
from pyqroute.study.sweep.requests import Request

KEY_LENGTH = 24


def network_key(network: Network) -> str:
    """Covers the nodes and links, but not the network's name, so that a file can be moved or renamed."""
    nodes: list[list[object]] = [
        [node.id, node.name, node.repeater, _text(node.latitude, node.longitude, *(node.position or ()))]
        for node in network.nodes
    ]
    links: list[list[object]] = [
        [link.source, link.target, _text(link.length_km, link.log_rate_constant, link.loss_db_per_km)]
        for link in network.links
    ]
    # Parameters at their defaults add nothing, so that the keys of format version 1 hold.
    for row, node in zip(nodes, network.nodes, strict=True):
        row += _unusual(node, NODE_PARAMETERS)
    for row, link in zip(links, network.links, strict=True):
        row += _unusual(link, ("link_fidelity", "modes", "midpoint", "wait_for_herald"))
        row += [] if link.loss_db is None else ["loss_db", _text(link.loss_db)]
        row += ["via", link.via] if link.via else []
    return _digest(nodes, links)


def problem_key(network: str, demands: Sequence[Demand], question: Question) -> str:
    """Covers a network, given by its key, the demands on it, and what is asked of them."""
    # What came with format version 3 adds nothing unless it is used, so that the older keys hold.
    rows = [
        [
            d.source,
            d.target,
            d.measure and _measure_key(d.measure),
            d.weight,
            d.min_fidelity,
            d.name,
        ]
        + [[term, getattr(d, term)] for term in d.terms]
        for d in question.terms.given_to(demands)
    ]
    choices = [
        word for word in (question.protocol, question.objective) if word not in ("simultaneous", "log")
    ]
    stations = [question.stations] if question.stations else []
    return _digest(network, rows, _measure_key(question.measure), *choices, *stations)


def case_key(problem: str, request: Request, settings: Settings) -> str:
    """Covers a problem, given by its key, and those settings that the method or bound reads."""
    read: dict[str, object] = {"time_limit_s": settings.time_limit_s}
    if request.engine == "julia":
        read["julia_solver"] = settings.julia_solver
    if request.kind == "method":
        read |= {"seed": settings.seed, "gap": settings.gap}
        if request.method == "micp":
            read["estimator"] = settings.estimator
        if request.method in ("rounding", "min-congestion"):
            read["samples"] = settings.samples
        if request.method == "search" and settings.certify:
            read["certify"] = True
    if request.function:
        read = {"seed": settings.seed, "function": request.function.digest}
    return _digest(problem, request.kind, request.method, request.engine, read)


@lru_cache(maxsize=64)
def _measure_key(measure: str | Measure) -> str:
    """An own measure counts by its worth at each knot, since the last bits of its fit differ by machine."""
    if isinstance(measure, str):
        return measure
    knots, coefficients = measure.table
    points = [f"{knot:z.8f} {worth:.8g}" for knot, worth in zip(knots, coefficients[:, 0], strict=False)]
    return _digest(measure.name, measure.measured_at_once, points, f"{knots[-1]:z.8f}")


def _unusual(owner: object, names: Iterable[str]) -> list[object]:
    return list(unusual_parameters(owner, names).items())


def _text(*numbers: float | None) -> list[str | None]:
    # Lengths and rate constants come out of sines and logarithms, whose last bits differ between machines.
    return [None if number is None else f"{number:.12g}" for number in numbers]


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:KEY_LENGTH]
