"""What hardware costs a route whatever its rate: fixed noise, swap loss, and nodes that cannot swap."""

import heapq
import math
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from pyqroute.model.problem import Problem
from pyqroute.model.service import MARGIN
from pyqroute.programs.estimators import Floats
from pyqroute.programs.graphs import open_graphs

_ROUNDING = 1e-12  # two routes that differ by less are equally noisy


class FixedTerms:
    """The least that each demand must pay, and where it can still go.

    An arc pays for its link and, unless it leaves the demand's source, for the swap at its tail.
    Arcs are given as arrays of their demands, links, tails and heads.
    """

    def __init__(self, problem: Problem) -> None:
        network = self._network = problem.network
        self._ends = problem.ends
        self._graphs = open_graphs(problem)
        self._swap_losses = np.array(network.swap_losses)
        self._end_only = np.isinf(self._swap_losses)
        self._link_noises = np.array(network.link_noises)
        self._swap_noises = np.where(self._end_only, math.inf, network.swap_noises)
        # Half the margin keeps every route that serves, whatever the rounding, and none that leaves no room.
        self._allowances = np.maximum(-np.array(problem.least_log_werners) - MARGIN / 2, 0.0)
        self._noises_from: dict[tuple[nx.Graph[int], int], Floats] = {}

    def least_noises(self) -> Floats:
        """For each demand, N on its quietest route."""
        return np.array(
            [self._noises(demand, source)[target] for demand, (source, target) in enumerate(self._ends)]
        )

    def least_losses(self) -> Floats:
        """For each demand, the least C of any route."""
        return self._least_for_each(np.zeros_like(self._link_noises), self._swap_losses)

    def fewest_hops(self) -> NDArray[np.int64]:
        """For each demand, the fewest links of any route."""
        hops = self._least_for_each(np.ones_like(self._link_noises), np.where(self._end_only, math.inf, 0.0))
        return hops.astype(np.int64)

    def losses(self, sources: NDArray[np.int64], tails: NDArray[np.int64]) -> Floats:
        """What each arc adds to C, given its demand's source."""
        return np.where(tails == sources, 0.0, self._swap_losses[tails])

    def excess_noises(
        self, demand: int, links: NDArray[np.int64], tails: NDArray[np.int64], heads: NDArray[np.int64]
    ) -> Floats:
        """What each of a demand's arcs adds to N beyond the least; infinite if no serving route can take it.

        These are reduced costs, with the least noise from the source as the potential. So they are not
        negative, and along any route they add up to its N less the demand's least.
        """
        source, target = self._ends[demand]
        behind, ahead = self._noises(demand, source), self._noises(demand, target)
        arrival = behind[tails] + (
            self._link_noises[links] + np.where(tails == source, 0, self._swap_noises[tails])
        )
        rest = np.where(heads == target, 0.0, self._swap_noises[heads] + ahead[heads])
        open_arcs = arrival + rest <= self._allowances[demand]
        excess = np.subtract(arrival, behind[heads], out=np.full(len(links), math.inf), where=open_arcs)
        return np.where(excess > _ROUNDING, excess, 0.0)

    def log_width(self, demand: int) -> float:
        """ln d on the worst link of the widest route that is quiet enough for a demand.

        Routes grow widest first, and one goes on from a node only if it is the quietest to get there yet.
        """
        source, target = self._ends[demand]
        links, ahead = self._network.links, self._noises(demand, target)
        allowance = self._allowances[demand]
        quietest: dict[int, float] = {}
        queue = [(-math.inf, 0.0, source)]
        while True:
            narrowness, noise, node = heapq.heappop(queue)
            if node == target:
                return -narrowness
            if noise < quietest.get(node, math.inf) and noise + ahead[node] <= allowance:
                quietest[node] = noise
                for head, edge in self._graphs[demand][node].items():
                    link = edge["link"]
                    onward = (
                        noise + self._link_noises[link] + (0 if head == target else self._swap_noises[head])
                    )
                    if onward <= allowance:
                        heapq.heappush(queue, (max(narrowness, -links[link].log_rate_constant), onward, head))

    def _noises(self, demand: int, start: int) -> Floats:
        key = self._graphs[demand], start
        if key not in self._noises_from:
            self._noises_from[key] = self._least_sums(*key, self._link_noises, self._swap_noises)
        return self._noises_from[key]

    def _least_for_each(self, of_links: Floats, of_swaps: Floats) -> Floats:
        keys = [(graph, source) for graph, (source, _) in zip(self._graphs, self._ends, strict=True)]
        sums = {key: self._least_sums(*key, of_links, of_swaps) for key in dict.fromkeys(keys)}
        return np.array([sums[key][target] for key, (_, target) in zip(keys, self._ends, strict=True)])

    def _least_sums(self, graph: "nx.Graph[int]", start: int, of_links: Floats, of_swaps: Floats) -> Floats:
        """For each node, the least sum over the links and inner nodes of a route to it from `start`."""

        def cost(tail: int, _: int, edge: dict[str, Any]) -> float | None:
            step = float(of_links[edge["link"]] + (0.0 if tail == start else of_swaps[tail]))
            return step if step < math.inf else None

        reached = nx.single_source_dijkstra_path_length(graph, start, weight=cost)
        sums = np.full(len(of_swaps), math.inf)
        sums[list(reached)] = list(reached.values())
        return sums
