"""The decisions of the tree: that a demand uses an arc, or that it does not."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyqroute.jit import Flags
from pyqroute.search.graph.build import with_barred
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.routes import Options


class Decision(NamedTuple):
    demand: int
    arc: int
    is_used: bool


def agreeing(options: Options, decisions: Sequence[Decision]) -> Flags:
    """Whether each route agrees with all these decisions."""
    agrees = np.ones(len(options.owners), bool)
    for demand, arc, is_used in decisions:
        uses = np.logical_or.reduceat(options.routes.arcs == arc, options.routes.first[:-1])
        agrees &= (uses == is_used) | (options.owners != demand)
    return agrees


def narrowed(graph: Graph, decisions: Sequence[Decision]) -> Graph:
    """The graph with the arcs barred that no agreeing route can use.

    A simple route that uses an arc leaves its tail by no other, and enters its head by no other. Nor does it
    enter the tail if that is its origin.
    """
    tails, heads = graph.arcs["tail"], graph.arcs["head"]
    barred: list[list[int]] = [[] for _ in graph.demands]
    for demand, arc, is_used in decisions:
        if not is_used:
            barred[demand].append(arc)
            continue
        rivals = (tails == tails[arc]) | (heads == heads[arc])
        if tails[arc] in (graph.demands["source"][demand], graph.demands["target"][demand]):
            rivals |= heads == tails[arc]
        rivals[arc] = False
        rivals[arc ^ 1] = True
        barred[demand] += np.flatnonzero(rivals).tolist()
    return with_barred(graph, barred)
