"""Branching on repeaters that cut links.

A branch's bound is the routing optimum of one optimistic network, in which every free candidate has all the
headroom that the rest of the allowance could give it. It is split at the candidate whose headroom that
routing profits from most.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from pyqroute.model.errors import InfeasibleError
from pyqroute.model.solution import Solution
from pyqroute.solve import allocate
from pyqroute.study.plan.chains import Routes
from pyqroute.study.plan.effort import Budget, stop_if_interrupted
from pyqroute.study.plan.headroom import Headroom
from pyqroute.study.plan.layouts import added
from pyqroute.study.plan.score import FALLS_SHORT, UNBOUNDED, Score
from pyqroute.study.plan.spans import SpanLayouts, SpanVariant
from pyqroute.study.plan.tree import Branch, Tree
from pyqroute.study.plan.trials import ANY_GAP, Trials

_BOUND_SLACK = 0.1  # of its lead over the best plan, to which a branch that must be split anyway is solved


class SpanTree(Tree):
    def __init__(self, trials: Trials, layouts: SpanLayouts) -> None:
        super().__init__(trials)
        self._layouts = layouts

    def _split(self, branch: Branch, free: list[int], budget: Budget) -> list[Branch]:
        trials, layouts = self._trials, self._layouts
        variant, left = layouts.cut(branch.layout), trials.allowance.most(branch.layout, free)
        openings = layouts.openings(variant, free, left)
        if not openings:
            return self._leaf(branch, budget)
        if left == 1:
            rivals = branch.layout, *(added(branch.layout, number) for number in openings)
            bound = max(trials.known[each].bound if each in trials.known else UNBOUNDED for each in rivals)
            if bound < branch.bound:
                return [replace(branch, bound=bound)]
        optimistic = layouts.optimistic(variant, openings)
        if optimistic.problem is None or not trials.required.issubset(optimistic.served):
            return []
        bound, found = self._solve(optimistic, branch.outlines, budget)
        branch = replace(branch, bound=min(branch.bound, bound))
        if trials.beats(branch.bound):
            return [branch]
        if found is None:
            return branch.halves(next(iter(openings)))
        branch = replace(branch, outlines=optimistic.outlines(found.routes))
        profits = self._profits(variant, openings, found)
        if not profits:  # the routing is as good without the headroom
            trials.price(trials.of(branch.layout), branch.outlines)
        return branch.halves(max(profits or openings, key=lambda number: profits.get(number, 0.0)))

    def _solve(
        self, optimistic: SpanVariant, outlines: Routes, budget: Budget
    ) -> tuple[Score, Solution | None]:
        """Solves only as finely as it takes to see whether the branch can beat the best plan."""
        problem, solver, tier = optimistic.problem, self._trials.solver, len(optimistic.served)
        assert problem is not None
        best, routes, had = self._trials.to_beat, optimistic.routes(outlines), -math.inf
        if tier < best.tier:
            return Score(tier, math.inf), None
        with suppress(InfeasibleError):
            had = allocate(problem, routes).objective_value
        while True:
            lead = had - best.value if had > -math.inf else 0.0
            gap = max(-lead, _BOUND_SLACK * lead) if tier == best.tier else ANY_GAP
            try:
                found = solver.solve(problem, "search", budget.left_s, routes, gap)
            except InfeasibleError as error:
                return (FALLS_SHORT if error.proved else Score(tier, math.inf)), None
            stop_if_interrupted(found)
            bound, gained = Score(tier, found.upper_bound), had < found.objective_value <= best.value
            if tier > best.tier or not gained or self._trials.beats(bound) or not budget.left_s:
                return bound, found
            routes, had = found.routes, found.objective_value

    def _profits(
        self, variant: SpanVariant, openings: Mapping[int, Headroom], found: Solution
    ) -> dict[int, float]:
        """For each opening that the routing uses, roughly what its headroom is worth."""
        swapping = {node for route in found.routes for node in route[1:-1]}
        used = {link for route in found.evaluation.route_links for link in route}
        profits = {}
        for number, room in openings.items():
            stretch = self._layouts.stretch(variant, number)
            if not stretch.links:
                if stretch.stops[0] in swapping:
                    profits[number] = math.inf
            elif stretch.links[0] in used:
                profits[number] = room.log_boost * sum(found.upgrade_values[link] for link in stretch.links)
        return profits
