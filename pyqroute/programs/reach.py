"""Where each demand can go: its fewest hops, the links on its simple routes, and its widest route."""

from functools import cached_property
from itertools import pairwise

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from pyqroute.model.errors import InputError
from pyqroute.model.problem import Problem

MAX_USES = 500_000
"""The most pairs of a demand and a link that it may use. The programs take kilobytes for each."""


class Reach:
    """Facts of the graph from which the programs are pruned and scaled.

    Attributes:
        log_constants: ln d for each link.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.log_constants = np.array([link.log_rate_constant for link in problem.network.links])
        self._graph: nx.Graph[int] = nx.Graph()
        self._graph.add_weighted_edges_from(
            (a, b, log_constant)
            for (a, b), log_constant in zip(problem.network.link_ends, self.log_constants, strict=True)
        )

    @cached_property
    def fewest_hops(self) -> list[list[int]]:
        """For each demand, the links of a route with the fewest hops."""
        return self._routes_in(self._graph)

    def usable_links(self) -> list[NDArray[np.int64]]:
        """For each demand, the links on its simple routes: all of each block that any one route enters."""
        between = self._problem.network.link_between
        blocks = np.zeros(len(self.log_constants), dtype=np.int64)
        for number, block in enumerate(nx.biconnected_component_edges(self._graph)):
            blocks[[between[ends] for ends in block]] = number
        sizes = np.bincount(blocks)
        entered = [np.unique(blocks[links]) for links in self.fewest_hops]
        if (uses := sum(int(sizes[numbers].sum()) for numbers in entered)) > MAX_USES:
            raise InputError(
                f"The paper's programs would need variables for {uses:,} pairs of a demand and a link, "
                f"beyond the limit of {MAX_USES:,}; use the search or the crowding bound."
            )
        return [np.flatnonzero(np.isin(blocks, numbers)) for numbers in entered]

    def log_widths(self) -> NDArray[np.float64]:
        """For each demand, ln d on the worst link of its widest route, found in a maximum spanning tree."""
        routes = self._routes_in(nx.maximum_spanning_tree(self._graph))
        return np.array([self.log_constants[links].min() for links in routes])

    def _routes_in(self, graph: "nx.Graph[int]") -> list[list[int]]:
        between = self._problem.network.link_between
        paths = (nx.bidirectional_shortest_path(graph, *ends) for ends in self._problem.ends)
        return [[between[step] for step in pairwise(path)] for path in paths]
