"""The keys that name results by the content of their inputs.

These rules are part of the folder format: a release that changed them would solve finished cases again.
"""

import hashlib
import json
from collections.abc import Iterable

from pyqroute.model.answer import Settings
from pyqroute.model.demand import Demand
from pyqroute.model.hardware import NODE_PARAMETERS, unusual_parameters
from pyqroute.model.network import Network
from pyqroute.study.sweep.spec import Request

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
    return _digest(nodes, links)


def problem_key(network: str, demands: Iterable[Demand], measure: str) -> str:
    """Covers a network, given by its key, and the demands on it."""
    rows = [[d.source, d.target, d.measure, d.weight, d.min_fidelity, d.name] for d in demands]
    return _digest(network, rows, measure)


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
    return _digest(problem, request.kind, request.method, request.engine, read)


def _unusual(owner: object, names: Iterable[str]) -> list[object]:
    return list(unusual_parameters(owner, names).items())


def _text(*numbers: float | None) -> list[str | None]:
    # Lengths and rate constants come out of sines and logarithms, whose last bits differ between machines.
    return [None if number is None else f"{number:.12g}" for number in numbers]


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:KEY_LENGTH]
