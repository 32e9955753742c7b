"""Randomised rounding (Raghavan and Thompson, 1987): from fractional flows to routes drawn at random."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from pyqroute.model.errors import EngineError
from pyqroute.model.problem import Path, Problem
from pyqroute.programs.estimators import Floats
from pyqroute.programs.instance import LinkInstance

_DUST = 1e-6  # a flow this small is a solver's rounding error
_BATCH = 256


class Choice(NamedTuple):
    """The routes of one demand, likeliest first, with chances that add up to 1."""

    paths: list[tuple[int, ...]]
    chances: Floats


def strip_paths(instance: LinkInstance, flows: Floats) -> list[Choice]:
    """Each demand's unit of flow as weighted simple paths. Cycles and dust are dropped."""
    graphs: list[nx.DiGraph[int]] = [nx.DiGraph() for _ in instance.sources]
    used = flows > _DUST
    arcs = instance.arc_demands[used], instance.arc_tails[used], instance.arc_heads[used], flows[used]
    for demand, tail, head, flow in zip(*(part.tolist() for part in arcs), strict=True):
        graphs[demand].add_edge(tail, head, flow=flow)
    choices = []
    for demand, graph in enumerate(graphs):
        _cancel_cycles(graph)
        stripped = _strip(graph, int(instance.sources[demand]), int(instance.targets[demand]))
        total = sum(stripped.values())
        if not abs(total - 1) < 0.01:
            raise EngineError(
                f"The solver's flow for demand {demand + 1} carries {total:g} to its target instead of 1. "
                "Use another method."
            )
        paths = sorted(stripped, key=lambda path: -stripped[path])
        choices.append(Choice(paths, np.array([stripped[path] for path in paths]) / total))
    return choices


def draws(choices: Sequence[Choice], seed: int) -> Iterator[tuple[int, ...]]:
    """Endless independent routings, each as the number of one path for every demand."""
    generator = np.random.default_rng(seed)
    limits = [np.cumsum(choice.chances[:-1]) for choice in choices]
    while True:
        dice = generator.random((len(choices), _BATCH))
        picks = [
            np.searchsorted(limit, row, "right").tolist() for limit, row in zip(limits, dice, strict=True)
        ]
        yield from zip(*picks, strict=True)


def serving(problem: Problem, paths: Sequence[Path]) -> list[Path]:
    """`paths`, with the demand's quietest route in place of each that the hardware does not let serve it."""
    if problem.network.is_ideal:
        return list(paths)
    return [
        problem.quietest_paths[demand]
        if problem.path_fault(demand, path) or not problem.can_serve(demand, path)
        else path
        for demand, path in enumerate(paths)
    ]


def _cancel_cycles(graph: "nx.DiGraph[int]") -> None:
    # Most cycles run both ways over one link, and these need no search.
    for tail, head in list(graph.edges):
        if graph.has_edge(tail, head) and graph.has_edge(head, tail):
            _take(graph, [(tail, head), (head, tail)])
    while not nx.is_directed_acyclic_graph(graph):
        _take(graph, nx.find_cycle(graph))


def _strip(graph: "nx.DiGraph[int]", source: int, target: int) -> dict[tuple[int, ...], float]:
    """Follows the greatest flow out of each node. A walk that ends short of the target was dust."""
    stripped = {}
    while graph.succ.get(source):
        path = [source]
        while path[-1] != target and (onward := graph[path[-1]]):
            path.append(max(onward, key=lambda head: onward[head]["flow"]))
        if path[-1] == target:
            stripped[tuple(path)] = _take(graph, list(pairwise(path)))
        else:
            graph.remove_edge(path[-2], path[-1])
    return stripped


def _take(graph: "nx.DiGraph[int]", arcs: Sequence[tuple[int, int]]) -> float:
    """Removes as much flow as all of `arcs` carry, and returns it."""
    amount: float = min(graph.edges[arc]["flow"] for arc in arcs)
    for arc in arcs:
        graph.edges[arc]["flow"] -= amount
        if graph.edges[arc]["flow"] <= _DUST:
            graph.remove_edge(*arc)
    return amount
