"""The long search: who gets the next slice of time.

Each phase is a generator that yields whenever the run's best routing or bound may have changed. Time is
counted in a walker's slices of work, and never by the clock, so that one seed gives one answer.
"""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from typing import cast

from pyqroute.processes.cores import usable_cores
from pyqroute.search.bounds.crowding.bound import CrowdingBound, unsplit
from pyqroute.search.bounds.crowding.start import first_crowding, save, usage
from pyqroute.search.bounds.crowding.trial_rates import RateHistogram
from pyqroute.search.bounds.must_links import must_link_bound
from pyqroute.search.bounds.square_root import SquareRootBound
from pyqroute.search.graph.decisions import ban_noisy_links, undecided
from pyqroute.search.local.restarts import Restarts
from pyqroute.search.local.rounding import round_usage
from pyqroute.search.local.walker import SOME_DEMANDS
from pyqroute.search.rates.newton import fit
from pyqroute.search.rates.routing import copy_routing, keep_better, new_routing, value_of
from pyqroute.search.run import Run
from pyqroute.search.team import Result, Team
from pyqroute.search.tree.enumeration import enumerate_routings
from pyqroute.search.tree.frontier import Frontier
from pyqroute.search.tree.node import Node, visit

# A problem's size is its number of pairs of a demand and a link.
PAIRS_PER_SLICE = 4000  # a step of the crowding bound takes about one slice for this many
SPLIT_PAIRS = 10_000  # from here on, the threads share each such step
POOL_PAIRS = 30_000  # it starts from the square-root bound, and fixes no links
SCOUT_PAIRS = 2_000_000  # kicks are too slow to pay, and only the scout works beside it

SHIFT = 16  # slices between two looks at what the threads have found
FIRST_ROUND = 12  # steps of the crowding bound at the root
LAST_PACE, EARLY_LAST_PACE = 0.05, 0.15
ROUNDS_PER_SCOUTING = 3
FIRST_SPACING, LAST_SPACING_PACE = 3, 0.3  # the trial rates move after this round, and until this pace
STEPS_PER_NODE = 30  # about
MOST_NODES_AT_ONCE, MOST_PAIRS_AT_ONCE = 64, 6_000_000


def enumerate_all(run: Run, work: int) -> None:
    """Tries to settle the whole problem over listed routes."""
    graph = run.graph
    bound, nodes = enumerate_routings(graph, undecided(graph), run.best, new_routing(graph), run.gap, work)
    run.lower_bound_to(bound)
    run.counts["tree_nodes"] = run.counts.get("tree_nodes", 0) + nodes


class LongSearch:
    """The phases, in their order, and what they hand on to each other. Close it to stop its threads."""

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

    def price_links(self, proves: bool = True) -> Generator[None, None, None]:
        """The square-root bound, and a descent from its routes."""
        run, start = self._run, new_routing(self._graph)
        steps = min(10 + len(self._graph.demands), 60)
        for step in range(1, steps + 1):
            keep_routes = step in (3, 10) or step == steps  # a short time limit gets a good routing too
            self._square_root.step(start, keep_routes)
            if keep_routes:
                fit(self._graph, start, value_of(run.best), 1e-6 * self._graph.total_weight)
                keep_better(start, run.best)
            run.lower_bound_to(self._square_root.value if proves else math.inf)
            yield
        copy_routing(run.best, start)
        self._restarts.scout(start)
        for _ in range(max(self._pairs // 50_000, 10)):  # the rest of a long descent runs beside the bound
            if self._restarts.is_scouting:
                self._shift([], SHIFT, wander=False)
                yield

    def wander(self, kicks_per_demand: int, most_slices: int) -> Generator[None, None, None]:
        """Iterated local search, while it pays."""
        for _ in range(most_slices // SHIFT):
            if not (self._restarts.is_scouting or self._restarts.still_pays(kicks_per_demand)):
                return
            self._shift([], min(SHIFT, 2 + self._pairs // 100))
            yield

    def bound_the_root(self, before_tree: bool) -> Generator[None, None, None]:
        """Lowers the crowding bound until it stalls. Its routes are starts for the scout."""
        run, graph, pairs = self._run, self._graph, self._pairs
        state, relaxed = undecided(graph), new_routing(graph)
        ban_noisy_links(graph, state)
        run.lower_bound_to(must_link_bound(graph, state, relaxed, -math.inf))
        yield
        pool_prices = self._square_root.prices * (0.8 if pairs > POOL_PAIRS else 0.0)
        split = partial(self._team.split, pieces=pairs // 100_000) if pairs > SPLIT_PAIRS else unsplit
        crowding = first_crowding(graph, state, run.best, relaxed, pool_prices)
        self._root = root = CrowdingBound(graph, crowding, 1.0, split)
        steps, rounds, histogram, next_spacing = FIRST_ROUND, 0, RateHistogram(crowding), FIRST_SPACING
        while root.pace > (EARLY_LAST_PACE if before_tree and self._suits_the_tree() else LAST_PACE):
            pace, rounds = root.pace, rounds + 1
            yield from self._beside_walkers(root, histogram.count_choices(root.round(steps, run.cutoff)))
            if pairs <= POOL_PAIRS:
                root.fix(run.cutoff(), find_musts=pace < 0.3)
            run.lower_bound_to(root.value)
            steps += steps // 8 if root.pace < pace else 0  # shorter steps need longer rounds
            if rounds % ROUNDS_PER_SCOUTING == 0 and not self._restarts.is_scouting:
                round_usage(graph, state, usage(graph, crowding)[0], relaxed)
                self._restarts.scout(relaxed)
            if rounds >= next_spacing and root.pace > LAST_SPACING_PACE:
                yield from histogram.respace()
                next_spacing = rounds * 3 // 2
            yield

    def branch(self) -> Generator[None, None, None]:
        """Branch and bound, in batches of nodes that grow with the tree."""
        run, root = self._run, self._root
        assert root, "the tree starts from the root's bound"
        frontier = Frontier(Node(run.bound, root.crowding.state, save(root.crowding)))
        leaves, visited, most = -math.inf, 0, min(MOST_NODES_AT_ONCE, MOST_PAIRS_AT_ONCE // self._pairs + 1)
        while nodes := frontier.take(min(4 + visited // 8, most), run.cutoff()):
            leaves = max(leaves, self._visit(nodes, frontier))
            visited = run.counts["crowding_nodes"] = visited + len(nodes)
            run.lower_bound_to(max(frontier.bound, leaves, run.cutoff()))
            yield
        run.lower_bound_to(max(leaves, run.cutoff()))

    def _visit(self, nodes: list[Node], frontier: Frontier) -> float:
        """Adds these nodes' children to the frontier, and gives the highest bound of a leaf among them."""
        run, graph = self._run, self._graph
        visits = [partial(visit, graph, node, run.best, run.gap, self._team.check_time) for node in nodes]
        steps = STEPS_PER_NODE * sum(node.crowding is not None for node in nodes)
        results = self._shift(visits, self._walkers_slices(steps))
        for found in results:
            keep_better(found.best, run.best)
            frontier.add(found.children)
        start = max((found.rounded for found in results), key=value_of)
        if value_of(start) > -math.inf and not self._restarts.is_scouting:
            self._restarts.scout(start)
        return max(found.leaf_bound for found in results)

    def _beside_walkers(self, root: CrowdingBound, steps: Iterator[None]) -> Iterator[None]:
        """Takes these steps on one thread beside the walkers, or on all threads in turn with them."""
        count, goes_on = min(max(SHIFT * PAIRS_PER_SLICE // self._pairs, 1), FIRST_ROUND), True
        while goes_on:
            advance, slices = partial(self._team.advance, steps, count), self._walkers_slices(count)
            if self._pairs > SPLIT_PAIRS:
                goes_on = advance()
                is_falling = root.pace > 0.4  # while the bound still falls fast, it comes first
                self._shift([], slices // 2 if is_falling else slices, wander=self._pairs < SCOUT_PAIRS)
            else:
                [goes_on] = self._shift([advance], slices)
            self._run.lower_bound_to(root.value)
            yield

    def _walkers_slices(self, steps: int) -> int:
        """The walkers' work beside this many steps of the crowding bound.

        Far from a proof, a better routing is worth as much as a better bound. Near one, it is unlikely.
        """
        share = min(max(self._distance(), 0.25 if self._restarts.still_pays(20) else 0.05), 1.0)
        return int(share * steps * self._pairs / PAIRS_PER_SLICE)

    def _suits_the_tree(self) -> bool:
        """Whether the tree may finish the proof, or has floors to branch on."""
        return self._graph.has_floors or len(self._graph.demands) < SOME_DEMANDS or self._distance() < 0.3

    def _distance(self) -> float:
        """How far off a proof is, in nats for a demand of mean weight."""
        return (self._run.bound - self._run.cutoff()) * len(self._graph.demands) / self._graph.total_weight

    def _shift(self, tasks: Sequence[Callable[[], Result]], slices: int, wander: bool = True) -> list[Result]:
        """The results of these tasks, which run beside this much local search."""
        walks = self._restarts.tasks(slices, wander) if slices else []
        results = self._team.run([*walks, *tasks])
        self._restarts.collect()
        return cast(list[Result], results[len(walks) :])
