"""The long search: who gets the next slice of time.

Each phase is a generator that yields whenever the run's best routing and bound may have changed.
"""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from typing import cast

from pyqroute.model.settings import usable_cores
from pyqroute.search.bounds.crowding.bound import CrowdingBound, unsplit
from pyqroute.search.bounds.crowding.start import first_crowding, save, usage
from pyqroute.search.bounds.must_links import must_link_bound
from pyqroute.search.bounds.square_root import SquareRootBound
from pyqroute.search.graph.decisions import undecided
from pyqroute.search.jit import Floats
from pyqroute.search.local.restarts import Restarts
from pyqroute.search.local.rounding import round_usage
from pyqroute.search.rates.routing import Routing, copy_routing, keep_better, new_routing
from pyqroute.search.run import Run
from pyqroute.search.team import Result, Team
from pyqroute.search.tree.enumeration import enumerate_routings
from pyqroute.search.tree.frontier import Frontier
from pyqroute.search.tree.node import Node, visit

# Work is counted in a walker's slices. A step of the crowding bound takes one for this many pairs of a
# demand and a link.
PAIRS_PER_SLICE = 4000
SHIFT = 16  # slices between two looks at what the threads have found
MANY_PAIRS = 10_000  # from here on, the threads share each step of the crowding bound
POOL_PAIRS = 30_000  # from here on, it starts from the square-root bound
ROOT_STEPS = 16
LAST_PACE = 0.05
ROUNDS_PER_START = 3


def enumerate_all(run: Run, work: int) -> None:
    """Tries to settle the whole problem over listed routes."""
    graph = run.graph
    bound, nodes = enumerate_routings(graph, undecided(graph), run.best, new_routing(graph), run.gap, work)
    run.lower_bound_to(bound)
    run.count("tree_nodes", nodes)


class LongSearch:
    """The phases, and what they hand on to each other. Close it to stop its threads."""

    def __init__(self, run: Run) -> None:
        run.load_kernels()
        self._run, self._graph, self._pairs = run, run.graph, run.graph.share.size
        self._team = Team(run.settings.threads or usable_cores(), run.deadline)
        self._restarts = Restarts(run.graph, run.best, run.settings.seed, self._team)
        self._square_root = SquareRootBound(run.graph)
        self._root: CrowdingBound | None = None

    def close(self) -> None:
        self._team.close()
        self._restarts.collect()

    def first_prices(self, proves: bool = True) -> Generator[None, None, None]:
        """The square-root bound, and descents from its routes and from the best routing so far."""
        run, graph, start = self._run, self._graph, new_routing(self._graph)
        steps = min(10 + len(graph.demands), 60)
        for step in range(1, steps + 1):
            self._square_root.step(start, keep_routes=step == steps)
            run.lower_bound_to(self._square_root.value if proves else math.inf)
            yield
        self._restarts.descend_from(lambda: start)
        self._restarts.descend_from(self._copy_of_best)
        for _ in range(max(self._pairs // 10_000, 20)):
            if self._restarts.is_descending:
                self._shift([], SHIFT, wander=False)
                yield

    def wander(self, kicks_per_demand: int, most_slices: int) -> Generator[None, None, None]:
        """Iterated local search, while it pays."""
        for _ in range(most_slices // SHIFT):
            if not (self._restarts.is_descending or self._restarts.still_pays(kicks_per_demand)):
                return
            self._shift([], min(SHIFT, self._pairs // 100))
            yield

    def bound_the_root(self) -> Generator[None, None, None]:
        """Lowers the crowding bound until it stalls, beside the local search, for which it makes starts."""
        run, graph, team, is_large = self._run, self._graph, self._team, self._pairs > MANY_PAIRS
        relaxed = new_routing(graph)
        run.lower_bound_to(must_link_bound(graph, undecided(graph), relaxed, -math.inf))
        yield
        pool_prices: Floats = self._square_root.prices * (self._pairs > POOL_PAIRS)
        split = partial(team.split, pieces=self._pairs // 100_000) if is_large else unsplit
        self._root = root = CrowdingBound(
            graph, first_crowding(graph, run.best, relaxed, pool_prices), 1.0, split
        )
        steps, rounds = ROOT_STEPS, 0
        while root.pace > LAST_PACE:
            pace, rounds = root.pace, rounds + 1
            yield from self._beside_walkers(root, root.round(steps, run.cutoff), is_large)
            if self._pairs < POOL_PAIRS:
                root.fix(run.cutoff(), find_musts=pace < 0.3)
            run.lower_bound_to(root.value)
            steps += steps // 8 if root.pace < pace else 0  # shorter steps need longer rounds
            if rounds % ROUNDS_PER_START == 0:
                self._restarts.descend_from(partial(self._rounded, root))
            yield

    def branch(self) -> Generator[None, None, None]:
        """Branch and bound, in batches of nodes. The local search gets less time once it stops paying."""
        run, graph, root = self._run, self._graph, self._root
        assert root, "the tree starts from the root's bound"
        frontier, closed, visited = (
            Frontier(Node(run.bound, root.crowding.state, save(root.crowding))),
            -math.inf,
            0,
        )
        while nodes := frontier.take(min(4 + visited // 8, 32), run.cutoff()):
            visits = [partial(visit, graph, node, run.best, run.gap, self._team.check_time) for node in nodes]
            slices = len(nodes) * max(30 * self._pairs // PAIRS_PER_SLICE, 1)
            slices = slices // 2 if self._restarts.still_pays(20) else slices // 8
            for found in self._shift(visits, slices):
                keep_better(found.best, run.best)
                frontier.add(found.children)
                closed = max(closed, found.leaf_bound)
                run.count("tree_nodes", found.listed_nodes)
            visited = run.counts["crowding_nodes"] = visited + len(nodes)
            run.lower_bound_to(max(frontier.bound, closed, run.cutoff()))
            yield
        run.lower_bound_to(max(closed, run.cutoff()))

    def _beside_walkers(self, root: CrowdingBound, steps: Iterator[None], is_large: bool) -> Iterator[None]:
        """Gives the walkers about as much time as these steps of the root's bound, while they pay."""
        count, goes_on = max(SHIFT * PAIRS_PER_SLICE // self._pairs, 1), True
        while goes_on:
            before = root.steps
            if is_large:
                goes_on = self._team.advance(steps, count)
                self._shift([], self._walkers_share(root.steps - before) // 2)
            else:
                advance = partial(self._team.advance, steps, count)
                [goes_on] = self._shift([advance], self._walkers_share(min(count, ROOT_STEPS)))
            self._run.lower_bound_to(root.value)
            yield

    def _walkers_share(self, steps: int) -> int:
        is_paying = self._restarts.is_descending or self._restarts.still_pays(20)
        return steps * self._pairs // PAIRS_PER_SLICE // (1 if is_paying else 4)

    def _shift(self, tasks: Sequence[Callable[[], Result]], slices: int, wander: bool = True) -> list[Result]:
        """The results of these tasks, which run beside this much local search."""
        results = self._team.run([*tasks, *self._restarts.tasks(slices, wander)])
        self._restarts.collect()
        return cast(list[Result], results[: len(tasks)])

    def _copy_of_best(self) -> Routing:
        copy_routing(self._run.best, copy := new_routing(self._graph))
        return copy

    def _rounded(self, root: CrowdingBound) -> Routing:
        round_usage(
            self._graph, root.crowding.state, usage(root.crowding)[0], start := new_routing(self._graph)
        )
        return start
