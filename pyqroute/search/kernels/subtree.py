"""What the depth-first searches share: the part of the tree to search, and what they found in it."""

import math

from pyqroute.jit.decorators import shared
from pyqroute.jit.records import Bytes, Count, Record, array
from pyqroute.search.kernels.newton import fit
from pyqroute.search.kernels.rates import Rates
from pyqroute.search.kernels.routings import copy_routing

UNFINISHED, FINISHED, TOO_MANY_ROUTES, TOO_LOOSE = 0, 1, 2, 3


class Subtree(Record):
    """The routings that agree with `state`. After a search has finished, none beats `best` and `closed`."""

    demands: Count
    links: Count
    best: Rates
    relaxed: Rates
    state: Bytes = array("demands", "links")
    top_bound: float  # for all of them, finished or not
    closed: float  # the greatest bound of any part that was given up
    nodes: int


@shared
def try_leaf(tree: Subtree, leaf: Rates) -> None:
    """Solves the routes in `leaf`, starting from the rates in `relaxed`, and keeps them if they are best."""
    relaxed = tree.relaxed
    for i in range(tree.demands):
        leaf.rate[i] = relaxed.rate[i] * math.exp(min(relaxed.log_unit[i] - leaf.log_unit[i], 250.0))
        leaf.multiplier[i] = relaxed.multiplier[i]
    fit(leaf, tree.best.value, math.inf, 1e-15 * leaf.graph.total_weight)
    if leaf.value > tree.best.value:
        copy_routing(leaf, tree.best)
