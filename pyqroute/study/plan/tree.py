"""Branch and bound over layouts, which proves the best one or bounds how far from it a plan can be.

A branch has some repeaters placed and some candidates barred from getting more. Its bound is the routing
optimum of one optimistic network, in which every other candidate has all the headroom that the rest of
the budget could give it. A branch is split into "one more here" and "no more here", at the candidate whose
headroom that routing profits from most.
"""

import heapq
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pyqroute.model.solution import Solution
from pyqroute.solve import allocate
from pyqroute.study.plan.chains import Routes
from pyqroute.study.plan.effort import SHORTLIST, Budget, stop_if_interrupted
from pyqroute.study.plan.headroom import Headroom
from pyqroute.study.plan.layouts import Layout, Variant, added
from pyqroute.study.plan.trials import Trials

_BOUND_SLACK = 0.1  # of its lead over the best plan, to which a branch that must be split anyway is solved


@dataclass(frozen=True)
class _Branch:
    bound: float
    layout: Layout = ()
    barred: frozenset[int] = frozenset()
    outlines: Routes = field(default=(), repr=False)

    def __lt__(self, other: "_Branch") -> bool:
        return self.bound > other.bound


class Tree:
    """The layouts of up to `count` repeaters. It can be stopped at any point, and asked for its bound."""

    def __init__(self, trials: Trials, count: int) -> None:
        self._trials, self._count = trials, count
        self._branches = [_Branch(math.inf)]
        self._spent_bound = -math.inf  # of the layouts whose search ended by itself without closing the gap

    @property
    def bound(self) -> float:
        """No layout, with any routing, does better."""
        return max(self._trials.best.value, self._spent_bound, *(branch.bound for branch in self._branches))

    def run(self, budget: Budget) -> None:
        """Works on the branch of the greatest bound until none can beat the best plan, or the time is up."""
        trials, branches = self._trials, self._branches
        while branches and not trials.solver.closed(trials.best.value, branches[0].bound) and budget.left_s:
            trials.solver.tell(
                f"Bounding all plans: the best is within {branches[0].bound - trials.best.value:.3f} nats"
            )
            # No part has a greater bound, so the top stays on top and covers them until all are in.
            for part in self._parts(branches[0], budget.left_s / SHORTLIST):
                heapq.heappush(branches, part)
            heapq.heappop(branches)

    def _parts(self, branch: _Branch, seconds: float) -> list[_Branch]:
        """Branches that together hold every layout of `branch` that is not dominated or spent."""
        trials, layouts, left = self._trials, self._trials.layouts, self._count - len(branch.layout)
        branch = replace(branch, outlines=branch.outlines or trials.best.outlines)
        if not left:
            return self._leaf(branch, seconds)
        variant = layouts.variant(branch.layout)
        openings = layouts.openings(variant, left, branch.barred)
        if not openings:
            return self._leaf(branch, seconds)
        if left == 1:
            tried = [
                trials.known.get(each)
                for each in (branch.layout, *(added(branch.layout, n) for n in openings))
            ]
            bound = max(math.inf if trial is None else trial.bound for trial in tried)
            if bound < branch.bound:
                return [replace(branch, bound=bound)]
        optimistic = layouts.optimistic(variant, openings)
        if optimistic.problem is None:
            return []
        found = self._solve(optimistic, branch.outlines, seconds)
        branch = replace(
            branch, bound=min(branch.bound, found.upper_bound), outlines=variant.outlines(found.routes)
        )
        if trials.solver.closed(trials.best.value, branch.bound):
            return [branch]
        profits = self._profits(variant, openings, found)
        if not profits:  # the routing is as good without the headroom
            trials.price(trials.of(branch.layout), branch.outlines, variant)
        chosen = max(profits or openings, key=lambda number: profits.get(number, 0.0))
        return [
            replace(branch, layout=added(branch.layout, chosen)),
            replace(branch, barred=branch.barred | {chosen}),
        ]

    def _leaf(self, branch: _Branch, seconds: float) -> list[_Branch]:
        trials, trial = self._trials, self._trials.of(branch.layout)
        trial.bound = min(trial.bound, branch.bound)
        if trial.spent:
            self._spent_bound = max(self._spent_bound, trial.bound)
            return []
        if not trials.solver.closed(trials.best.value, trial.bound):
            trials.search(trial, branch.outlines, "search", seconds, trials.best.value)
        return [replace(branch, bound=trial.bound)]

    def _solve(self, optimistic: Variant, outlines: Routes, seconds: float) -> Solution:
        """Solves only as finely as it takes to see whether the branch can beat the best plan."""
        problem, solver, best = optimistic.problem, self._trials.solver, self._trials.best.value
        assert problem is not None
        found, budget = allocate(problem, optimistic.routes(outlines)), Budget.of(seconds)
        while True:
            had = found.log_utility
            gap = max(best - had, _BOUND_SLACK * (had - best))
            found = solver.solve(problem, "search", budget.left_s, found.routes, gap)
            stop_if_interrupted(found)
            if (
                not had < found.log_utility <= best
                or solver.closed(best, found.upper_bound)
                or not budget.left_s
            ):
                return found

    def _profits(
        self, variant: Variant, openings: Mapping[int, Headroom], found: Solution
    ) -> dict[int, float]:
        """For each opening that the routing uses, roughly what its headroom is worth."""
        swapping = {node for route in found.routes for node in route[1:-1]}
        used = {link for route in found.evaluation.route_links for link in route}
        profits = {}
        for number, room in openings.items():
            stretch = self._trials.layouts.stretch(variant, number)
            if not stretch.links:
                if stretch.stops[0] in swapping:
                    profits[number] = math.inf
            elif stretch.links[0] in used:
                profits[number] = room.log_boost * sum(found.upgrade_values[link] for link in stretch.links)
        return profits
