"""One thread's share of a search: its own copy of the problem, and the kernels' records for it."""

import math

from pyqroute.model.problem import Problem
from pyqroute.search.allocator import Allocator
from pyqroute.search.kernels.lane_routes import Lanes
from pyqroute.search.kernels.moves import Moves
from pyqroute.search.kernels.options import Options
from pyqroute.search.kernels.plunge import Plunge

_POOL_BYTES = 16 << 20


class Worker(Allocator):
    """Attributes:
    best: The best routing that this worker knows.
    """

    def __init__(self, problem: Problem, seed: int) -> None:
        super().__init__(problem)
        demands, nodes, links, graph = len(problem.demands), self.nodes, self.links, self.graph
        self.best = self.new_rates()
        self.best.value = -math.inf
        self.lanes = Lanes(nodes, links, graph)
        self.moves = Moves(
            demands, nodes, links, self.best, self.new_rates(), self.new_rates(), self.rates, self.lanes
        )
        self.moves.random_state = 1 + (seed * 2654435761 + 12345) % 2147483646
        room = demands + min(16 * demands * links, _POOL_BYTES // links)
        options = Options(room, 24 * room + 4 * nodes * (demands + 2), links, graph)
        depth = min(demands * links, 256)
        self.plunge = Plunge(demands, links, depth, self.best, self.new_rates(), self.new_rates(), options)
