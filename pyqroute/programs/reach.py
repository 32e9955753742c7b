"""Where each demand can go: its fewest hops, the links on its simple routes, and its widest route."""

from functools import cached_property, lru_cache
from itertools import pairwise

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from pyqroute.model.errors import InputError
from pyqroute.model.problem import Problem
from pyqroute.programs.graphs import open_graphs

MAX_USES = 500_000
"""The most pairs of a demand and a link that it may use. The programs take kilobytes for each."""

_CACHED = 16  # graphs; every demand may have one of its own


class Reach:
    """Facts of the links open to each demand, from which the programs are pruned and scaled.

    Attributes:
        log_constants: ln d for each link.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.log_constants = np.array([link.log_rate_constant for link in problem.network.links])
        self._graphs = open_graphs(problem)

    @cached_property
    def fewest_hops(self) -> list[list[int]]:
        """For each demand, the links of a route with the fewest hops."""
        return [self._route(demand, graph) for demand, graph in enumerate(self._graphs)]

    def usable_links(self) -> list[NDArray[np.int64]]:
        """For each demand, the links on its simple routes: all of each block that any one route enters."""
        blocks_in = lru_cache(maxsize=_CACHED)(self._blocks)
        usable = []
        uses = 0
        for graph, route in zip(self._graphs, self.fewest_hops, strict=True):
            blocks = blocks_in(graph)
            links = np.flatnonzero(np.isin(blocks, blocks[route]))
            uses += len(links)
            if uses <= MAX_USES:
                usable.append(links)
        if uses > MAX_USES:
            raise InputError(
                f"The paper's programs would need variables for {uses:,} pairs of a demand and a link, "
                f"beyond the limit of {MAX_USES:,}; use the search or the crowding bound."
            )
        return usable

    def log_widths(self) -> NDArray[np.float64]:
        """For each demand, ln d on the worst link of its widest route, found in a maximum spanning tree."""
        tree_of = lru_cache(maxsize=_CACHED)(lambda graph: nx.maximum_spanning_tree(graph))
        routes = [self._route(demand, tree_of(graph)) for demand, graph in enumerate(self._graphs)]
        return np.array([self.log_constants[links].min() for links in routes])

    def _blocks(self, graph: "nx.Graph[int]") -> NDArray[np.int64]:
        """For each link, the number of its block; -1 if the graph lacks it."""
        blocks = np.full(len(self.log_constants), -1)
        for number, block in enumerate(nx.biconnected_component_edges(graph)):
            blocks[[graph.edges[ends]["link"] for ends in block]] = number
        return blocks

    def _route(self, demand: int, graph: "nx.Graph[int]") -> list[int]:
        path = nx.bidirectional_shortest_path(graph, *self._problem.ends[demand])
        return [graph.edges[step]["link"] for step in pairwise(path)]
