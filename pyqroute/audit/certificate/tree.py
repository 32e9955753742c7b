"""Walks a certificate's tree. Each split has both its children, so the leaves cover every routing."""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.audit.certificate.graph import Graph, Route
from pyqroute.audit.certificate.levels import LevelBound
from pyqroute.audit.certificate.reading import Node, read_certificate
from pyqroute.audit.certificate.tangent import tangent_bound
from pyqroute.io.saved.fields import Field
from pyqroute.model.errors import InputError
from pyqroute.model.problem import Problem


class _Routings(NamedTuple):
    """Those that a node stands for: each demand's decisions (arc, used), and its routes once listed."""

    decisions: dict[int, tuple[tuple[int, bool], ...]]
    lists: dict[int, list[Route]]

    def decided(self, i: int, arc: int, used: bool) -> "_Routings":
        decisions = self.decisions | {i: (*self.decisions.get(i, ()), (arc, used))}
        kept = {i: [route for route in self.lists[i] if (arc in route) == used]} if i in self.lists else {}
        return _Routings(decisions, self.lists | kept)


def proved_bound(problem: Problem, certificate: object, reached: float) -> float:
    """The bound on the objective that this certificate proves for this problem.

    Args:
        reached: The value of some routing. Any number is valid, and this one makes the tangent bounds tight.

    Raises:
        InputError: If the certificate is damaged or too large.
    """
    try:
        # No NaN may arise unseen: it would pass for "not above" in a comparison.
        with np.errstate(invalid="raise", over="raise", divide="ignore", under="ignore"):
            graph, unit, nodes = read_certificate(problem, Field(certificate, "certificate"))
            return unit * _greatest_leaf(graph, nodes, reached / unit)
    except (FloatingPointError, OverflowError):
        raise InputError(
            "The certificate's multipliers pass the range of a double; restore the file or solve again."
        ) from None


def _greatest_leaf(graph: Graph, nodes: list[Node], reached: float) -> float:
    greatest = -math.inf
    waiting = [(0, _Routings({}, {}), math.inf)]
    while waiting:
        index, routings, bound = waiting.pop()
        node = nodes[index]
        if bound <= greatest or not all(routings.lists.values()):
            continue
        bound, dropped, routings = _narrowed(graph, node, routings, bound)
        greatest = max(greatest, dropped)
        if not all(routings.lists.values()):
            continue
        for child, decision in node.children:
            waiting.append((child, routings.decided(*decision) if decision else routings, bound))
        if not node.children:
            tangent = node.tangent
            if tangent and [routings.lists.get(i) for i in tangent.demands] == [[r] for r in tangent.routes]:
                bound = min(bound, tangent_bound(graph, tangent, reached))
            greatest = max(greatest, bound)
    return greatest


def _narrowed(graph: Graph, node: Node, routings: _Routings, bound: float) -> tuple[float, float, _Routings]:
    """The node's own bound, a bound on the routings that it drops, and the routings that are left."""
    lists, demands = dict(routings.lists), range(len(graph.ends))
    unlisted = [i for i in (demands if node.levels else node.listed) if i not in lists]
    allowed = {i: graph.open_arcs(i, routings.decisions.get(i, ())) for i in unlisted}
    least, dropped = None, -math.inf
    if node.levels:
        levels = LevelBound(graph, node.levels)
        values = np.array(
            [
                levels.best_listed(i, lists[i]) if i in lists else levels.best_on_graph(i, allowed[i])
                for i in demands
            ]
        )
        own = levels.bound(values)
        bound = min(bound, own)
        if node.cutoff is not None and own <= node.cutoff:
            return bound, bound, _Routings({}, {0: []})
        if node.cutoff is not None:
            # With a V of `least` in place of V_i, the bound is the cutoff.
            least, dropped = values - (own - node.cutoff) * node.levels.weights.scale, min(bound, node.cutoff)
    for i in set(node.listed) - set(lists):
        found: list[Route] = []
        for origin in graph.origins(i):
            if least is None:
                free = np.where(allowed[i], 0.0, np.inf)[:, None]
                found += graph.routes(i, origin, free, lambda costs: costs[:, 0] == 0)
            else:
                found += levels.routes_above(i, origin, allowed[i], least[i])
        used = {arc for arc, is_used in routings.decisions.get(i, ()) if is_used}
        lists[i] = [route for route in found if used.issubset(route)]
    if least is not None:
        lists = {i: levels.above(i, routes, least[i]) for i, routes in lists.items()}
    return bound, dropped, routings._replace(lists=lists)
