"""Single trials of each bound, with arbitrary decisions and settings, against every routing."""

import math
from itertools import pairwise

import numpy as np

from pyqroute.search.kernels.comb import comb
from pyqroute.search.kernels.congestion import Congestion, congestion_bound
from pyqroute.search.kernels.crowding_steps import lower_bound
from pyqroute.search.kernels.crowding_verdicts import settle_links
from pyqroute.search.kernels.graph import BANNED, FREE, MUST
from pyqroute.search.kernels.plunge import plunge_down
from pyqroute.search.kernels.routings import settle
from pyqroute.search.kernels.sift import sift
from pyqroute.search.kernels.subtree import FINISHED, TOO_LOOSE
from pyqroute.search.relaxation import Tolls, new_crowding, restart
from pyqroute.search.scratch import scratch
from pyqroute.search.sizes import choose_sizes
from pyqroute.search.worker import Worker
from tests.enumeration import every_routing

SEARCHES = ("comb", "sift", "plunge")


class Trial:
    """Every routing's value, and random decisions that at least one routing agrees with."""

    def __init__(self, problem, seed):
        self.rng, self.worker = rng, worker = np.random.default_rng(seed), Worker(problem, 0)
        self.shape, between = (len(problem.demands), worker.links), problem.network.link_between
        routings = [problem.paths(routes) for routes in every_routing(problem)]
        self.values = np.array([worker.allocate(paths).log_utility for paths in routings]) / worker.scale
        self.uses = np.zeros((len(routings), *self.shape), bool)
        for number, paths in enumerate(routings):
            for i, path in enumerate(paths):
                spans = [between[step] for step in pairwise(path)]
                self.uses[number, i, worker.graph.link_of_span[spans]] = True

        def pick():
            return self.values.argmax() if rng.random() < 0.5 else rng.integers(len(routings))

        worker.load(worker.best, routings[pick()])
        settle(worker.best)
        decided = rng.random(self.shape) < rng.choice([0, 0.2, 0.5, 1])
        self.state = np.where(decided, np.where(self.uses[pick()], MUST, BANNED), FREE).astype(np.int8)
        self.best = self.values[self.within(self.state)].max()
        worker.tree.state[:] = self.state

    def within(self, state):
        return ~((self.uses & (state == BANNED)) | (~self.uses & (state == MUST))).any(axis=(1, 2))

    def crowding_margin(self):
        """The least by which the bound, at any step or on what it rules out, exceeds a routing it covers."""
        rng, worker = self.rng, self.worker
        sizes, unit_slope, slopes = choose_sizes(worker.best)
        if rng.random() < 0.4:
            sizes, unit_slope = rng.integers(0, 5, self.shape[0]), slopes.mean() * rng.uniform(0.1, 1.5)
        top = int(rng.integers(1, sizes.sum() + 2)) if rng.random() < 0.5 else 0
        crowding = new_crowding(worker.best, worker.lanes, sizes, unit_slope, slopes, top)
        slots = np.flatnonzero(rng.random(self.shape) < rng.random())
        tolls = rng.exponential(rng.choice([0.01, 0.3, 2]), (len(slots), crowding.toll.shape[1]))
        tangents = crowding.tangent.copy()
        if rng.random() < 0.3:
            tangents = rng.uniform(0, 0.4, tangents.shape)
        assert restart(crowding, self.state, Tolls(slots, tolls, tangents))

        for _ in range(rng.choice([1, 12])):
            lower_bound(crowding, -math.inf, self.best - 0.01, 12, 1 << 40)
            crowding.pace *= 0.8
        margin = crowding.bound - self.best
        settle_links(crowding, self.best + rng.uniform(-0.5, 0.5), 1 << 40)
        ruled_out = self.within(self.state) & ~self.within(crowding.state)
        return min(margin, crowding.closed - self.values[ruled_out].max()) if ruled_out.any() else margin

    def congestion_margin(self):
        congestion = Congestion(*self.shape, self.shape[0] + 1, self.worker.tree)
        return congestion_bound(congestion, -math.inf, 60, 1 << 40) - self.best

    def depth_first_margins(self, search, gap):
        """By how much one of the `SEARCHES`' bounds exceed the best routing, and its answer falls short.

        A search that hands the problem on is judged by its top bound alone, if it got that far.
        """
        worker, tree, overlaps = self.worker, self.worker.tree, scratch.overlaps
        if search == "plunge":
            outcome = plunge_down(tree, worker.plunge, gap, 1 << 40)
        elif search == "comb":
            outcome = comb(tree, overlaps, gap, 1 << 40)
        else:
            found, worker.best.value = worker.best.value, -math.inf
            assert comb(tree, overlaps, gap, 0) == TOO_LOOSE  # with no routing, it only lists the routes
            worker.best.value = found
            outcome = sift(tree, overlaps.catalogue, *worker._sieve, gap, 1 << 40)
        found = worker.best.value
        if search == "comb" and outcome == TOO_LOOSE:
            return tree.top_bound - self.best if worker.graph.narrow else 0.0, 0.0, 0.0
        assert outcome == FINISHED
        return tree.top_bound - self.best, max(tree.closed, found) - self.best, self.best - found
