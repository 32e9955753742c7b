"""Reads a certificate's JSON, and refuses whatever is out of range or too large before any work is done."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyqroute.audit.certificate.graph import Floats, Graph, Ints, chain_fault
from pyqroute.audit.certificate.levels import Multipliers
from pyqroute.audit.certificate.tangent import Tangent
from pyqroute.audit.certificate.worth import Weights, weights
from pyqroute.io.saved.fields import Field
from pyqroute.model.errors import InputError
from pyqroute.model.problem import Problem

FORMAT = 1
MAX_NODES = 1_000_000
MAX_CELLS = 20_000_000
"""Links × levels at one node."""
MAX_WORK = 50_000_000_000
"""Demands × links × levels, over all nodes."""

_HUGE = 1e40


class Node(NamedTuple):
    """A node of the tree. `children` are its index and what it decides: (demand, arc, used), or nothing."""

    levels: Multipliers | None
    listed: list[int]
    cutoff: float | None
    children: list[tuple[int, tuple[int, int, bool] | None]]
    tangent: Tangent | None


def read_certificate(problem: Problem, certificate: Field) -> tuple[Graph, float, list[Node]]:
    """The graph, the unit of the multipliers, and the nodes."""
    certificate["format"].require(
        certificate["format"].value == FORMAT, f"{FORMAT}, or needs a later pyqroute"
    )
    heaviest = max(problem.weights)
    unit = 1.0
    if problem.objective == "log":
        unit = _number(certificate["unit"], heaviest / 1e6, heaviest * 1e6)
    nodes = len(problem.network.nodes)
    chains = certificate["chains"].each(lambda chain: _wholes(chain, None, 0, nodes - 1).tolist())
    certificate["chains"].require(min(map(len, chains), default=0) >= 2, "lists of two nodes or more")
    if fault := chain_fault(problem, chains):
        raise InputError(f"{certificate.path}.chains has {fault}, so it is not of this problem; solve again.")
    listed = certificate["nodes"]
    listed.require(isinstance(listed.value, list) and bool(listed.value), "a list of nodes")
    _require_at_most(len(listed.value), MAX_NODES, "nodes")
    reader = _Reader(Graph(problem, chains), unit, len(listed.value))
    return (
        reader.graph,
        unit,
        [reader.node(index, node) for index, node in enumerate(listed.each(lambda f: f))],
    )


class _Reader:
    def __init__(self, graph: Graph, unit: float, count: int) -> None:
        self.graph, self.unit, self.count = graph, unit, count
        self.demands, self.arcs = len(graph.ends), len(graph.tails)
        self.work = 0
        self.reached: set[int] = set()

    def node(self, index: int, node: Field) -> Node:
        children: list[tuple[int, tuple[int, int, bool] | None]] = []
        if (split := node["split"]).value is not None:
            demand, arc = _whole(split["demand"], 0, self.demands - 1), _whole(split["arc"], 0, self.arcs - 1)
            children.append((self._child(index, split["used"]), (demand, arc, True)))
            children.append((self._child(index, split["unused"]), (demand, arc, False)))
        elif node["next"].value is not None:
            children.append((self._child(index, node["next"]), None))
        return Node(
            node["levels"].optional(self._levels),
            _wholes(node["listed"].otherwise([]), None, 0, self.demands - 1).tolist(),
            node["cutoff"].optional(lambda cutoff: _number(cutoff, -_HUGE, _HUGE)),
            children,
            node["tangent"].optional(self._tangent),
        )

    def _child(self, parent: int, field: Field) -> int:
        child = _whole(field, parent + 1, self.count - 1)
        field.require(child not in self.reached, "a node that has no other parent")
        self.reached.add(child)
        return child

    def _weights(self, given: Field, demands: Ints, least_b: float) -> tuple[Weights, Floats]:
        problem, count = self.graph.problem, len(demands)
        if problem.objective == "max-min":
            shares = _numbers(given["shares"], count, 0.0, _HUGE)
            given["shares"].require(shares.sum() > 1 / _HUGE, "shares that are not all 0")
        else:
            shares = np.array(problem.weights)[demands] / self.unit
        w = _numbers(given["weights"], count, 0.0, _HUGE)
        return weights(
            problem, demands, shares, w, _numbers(given["rate_weights"], count, least_b, _HUGE)
        ), shares

    def _levels(self, given: Field) -> Multipliers:
        graph, links = self.graph, self.arcs // 2
        step = _number(given["step"], 1e-6, 0.693)
        if graph.queued:
            busy, lowest = _numbers(given["busy"], None, 0.0, 1.0), np.zeros(links, dtype=int)
            rising = len(busy) > 1 and busy[0] == 0 and busy[-1] == 1 and np.diff(busy).min() > 1e-200
            given["busy"].require(rising, "levels that rise from 0 to 1")
            counts = np.full(links, len(busy))
        else:
            busy, lowest = np.zeros(0), _wholes(given["lowest"], links, -(2**50), 2**50)
            top = math.log(-math.expm1(-graph.max_noise.max()))
            counts = np.ceil((top + graph.log_d) / step + 1e-6).astype(int) - lowest + 2
            fits = counts.min() >= 2 and (lowest * step - graph.log_d).min() >= -610
            given["lowest"].require(fits, "trial rates that load their links by e^-610 to 1")
        self.work += self.demands * links * int(counts.max())
        _require_at_most(links * int(counts.max()), MAX_CELLS, "links × levels at one node")
        _require_at_most(self.work, MAX_WORK, "demands × links × levels")
        found = self._weights(given, np.arange(self.demands), 0.0)[0]
        given["rate_weights"].require(found.b.min() > 0, "weights above 0")
        slopes = _numbers(given["slopes"], self.demands, 1 / _HUGE, _HUGE)
        fee_unit = _number(given["fee_unit"], 0.0, _HUGE)
        fees: dict[int, list[tuple[int, int, Floats]]] = {}
        for row in given["fees"].each(lambda row: row):
            run = _numbers(row, None, 0.0, _HUGE)
            row.require(
                len(run) > 3 and run[0] < self.demands and run[1] < links, "a demand, a link, a level, fees"
            )
            i, j, first = map(int, run[:3])
            row.require(first + len(run) - 3 <= counts[j], f"fees for at most {counts[j]} levels")
            fees.setdefault(i, []).append((j, first, run[3:] * (fee_unit * found.w[i])))
        return Multipliers(
            step, lowest, counts, busy, found, slopes, _numbers(given["rents"], links, 0.0, _HUGE), fees
        )

    def _tangent(self, given: Field) -> Tangent:
        demands = _wholes(given["demands"], None, 0, self.demands - 1)
        needed = 1 if self.graph.problem.objective == "max-min" else self.demands
        count = len(demands)
        given["demands"].require(len(set(demands)) == count >= needed, f"{needed} or more different demands")
        routes = list(
            given["routes"].each(lambda route: tuple(_wholes(route, None, 0, self.arcs - 1).tolist()))
        )
        given["routes"].require(len(routes) == count, f"{count} routes")
        hops = sum(map(len, routes))
        log_times = _numbers(given["log_settings"], hops, -1e7, 1e7) if self.graph.queued else np.zeros(0)
        log_rates = _numbers(given["log_rates"], count, -1e7, 1e7)
        floor_prices = _numbers(given["floor_prices"], count, 0.0, _HUGE)
        return Tangent(
            demands, routes, log_rates, log_times, *self._weights(given, demands, -_HUGE), floor_prices
        )


def _within(values: Sequence[object], kinds: tuple[type, ...], least: float, most: float) -> bool:
    return all(type(value) in kinds and least <= value <= most for value in values)  # type: ignore[operator]


def _number(field: Field, least: float, most: float) -> float:
    field.require(_within([field.value], (int, float), least, most), f"a number from {least:g} to {most:g}")
    return float(field.value)


def _whole(field: Field, least: int, most: int) -> int:
    field.require(_within([field.value], (int,), least, most), f"a whole number from {least} to {most}")
    return int(field.value)


def _numbers(field: Field, count: int | None, least: float, most: float) -> Floats:
    _require_list(field, count, (int, float), least, most)
    return np.array(field.value, dtype=float)


def _wholes(field: Field, count: int | None, least: int, most: int) -> Ints:
    _require_list(field, count, (int,), least, most)
    return np.array(field.value, dtype=int)


def _require_list(
    field: Field, count: int | None, kinds: tuple[type, ...], least: float, most: float
) -> None:
    values = field.value
    if not (
        isinstance(values, list) and count in (None, len(values)) and _within(values, kinds, least, most)
    ):
        kind = "numbers" if float in kinds else "whole numbers"
        field.require(False, f"a list of {count or 'some'} {kind} from {least:g} to {most:g}")


def _require_at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"The certificate is too large: it has {count:,} {what}, and the limit is {limit:,}; "
            "restore the file, or solve again with a shorter time limit."
        )
