"""Memory that takes longer to get than a small problem takes to solve, and so is kept for each thread."""

import threading

from pyqroute.search.kernels.catalogue import Catalogue
from pyqroute.search.kernels.graph import new_graph
from pyqroute.search.kernels.overlaps import MAX_DEMANDS, Overlaps
from pyqroute.search.kernels.rates import Rates
from pyqroute.search.kernels.subtree import Subtree

MAX_PARTS = 200
"""The most nodes, and the most links, that `Scratch.tree` has room for."""


class Scratch(threading.local):
    """No result depends on what an earlier problem has left in it."""

    def __init__(self) -> None:
        graph = new_graph(MAX_PARTS, MAX_PARTS, MAX_DEMANDS)
        best, relaxed = (Rates(MAX_DEMANDS, MAX_PARTS, MAX_PARTS, graph) for _ in range(2))
        self.tree = Subtree(MAX_DEMANDS, MAX_PARTS, best, relaxed)
        self.overlaps = Overlaps(Catalogue())


scratch = Scratch()
