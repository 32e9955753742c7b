"""Memory that takes longer to get than a small problem takes to solve, and so is kept for each thread."""

import threading

from pyqroute.search.exchange import new_graph
from pyqroute.search.kernels.catalogue import MAX_DEMANDS, Catalogue
from pyqroute.search.kernels.overlaps import Overlaps
from pyqroute.search.kernels.rates import Rates
from pyqroute.search.kernels.routings import Listing
from pyqroute.search.kernels.small import Small
from pyqroute.search.kernels.subtree import Subtree

MAX_PARTS = 200


class Scratch(threading.local):
    """No result depends on what an earlier problem has left in it."""

    def __init__(self) -> None:
        self.table = Overlaps(Catalogue())
        graph = new_graph(MAX_PARTS, MAX_PARTS, MAX_DEMANDS)
        best, trial = (Rates(MAX_DEMANDS, MAX_PARTS, MAX_PARTS, graph) for _ in range(2))
        listing = Listing(MAX_DEMANDS * (MAX_PARTS + 1), 2 * MAX_DEMANDS)
        self.small = graph, listing, Small(Subtree(MAX_DEMANDS, MAX_PARTS, best, trial), self.table, listing)


scratch = Scratch()
