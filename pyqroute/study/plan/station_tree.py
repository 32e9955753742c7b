"""Branching on the sites of bare fibre, at the one for which the demands of `reach.py` offer most."""

import math
from dataclasses import replace

import numpy as np

from pyqroute.study.plan.bypass import StationLayouts
from pyqroute.study.plan.effort import Budget
from pyqroute.study.plan.layouts import added
from pyqroute.study.plan.prices import Aim, Purse, Tuned, tuned
from pyqroute.study.plan.reach import MET, Market, Reach
from pyqroute.study.plan.score import FALLS_SHORT, Score
from pyqroute.study.plan.tree import Branch, Tree
from pyqroute.study.plan.trials import Trials

_FIRST_ROUNDS = 200
_LATER_ROUNDS = 10
_FEW_SITES = 4  # with no more free sites than this, trying them costs less than pricing them


class StationTree(Tree):
    def __init__(self, trials: Trials, layouts: StationLayouts) -> None:
        super().__init__(trials)
        self._layouts = layouts

    def _split(self, branch: Branch, free: list[int], budget: Budget) -> list[Branch]:
        trials, reach = self._trials, self._layouts.reach
        if trials.allowance.most(branch.layout, free) == 1:
            closed = frozenset(range(len(self._layouts.sites)))
            return [
                Branch(
                    min(branch.bound, self._layouts.alone(layout, budget)), layout, closed, branch.outlines
                )
                for layout in (branch.layout, *(added(branch.layout, number) for number in free))
            ]
        if reach is None or len(free) <= _FEW_SITES or not reach.affords(len(free) + len(branch.layout)):
            return branch.halves(free[0])
        branch, takings = self._priced(branch, free, reach, budget)
        return [branch] if trials.beats(branch.bound) else branch.halves(free[int(takings.argmax())])

    def _priced(
        self, branch: Branch, free: list[int], reach: Reach, budget: Budget
    ) -> tuple[Branch, np.ndarray]:
        """The branch with a tighter bound, and what each free site takes in."""
        allowance, best = self._trials.allowance, self._trials.to_beat
        most = allowance.most(branch.layout, free)
        market = Market(reach, branch.layout, free, most)
        demands = market.demands
        answers = market.answers(np.zeros((len(demands), len(free))), market.least_noises)
        branch = replace(branch, bound=min(branch.bound, market.unpriced(answers)))
        seeking = best.tier < 1 and reach.required.any()
        if self._trials.beats(branch.bound) or not (seeking or best.tier == len(demands)):
            return branch, answers.swaps.sum(axis=0)
        if seeking:  # no plan is known that meets every min_utility, so the question is whether one here can
            rows = np.flatnonzero(reach.required[demands])
            aim, target = Aim(rows, np.ones(len(rows)), reach.log_min_utilities[demands[rows]], True), -0.1
        else:
            rows, weights, target = np.arange(len(demands)), reach.weights[demands], best.value
            least = reach.objective == "max-min"
            aim = Aim(rows, np.ones(len(rows)) if least else weights, np.log(weights) * least, least)
        everyone = len(reach.weights)
        start = branch.tuned or Tuned(
            math.inf, np.zeros((everyone, len(self._layouts.sites))), *np.ones((2, everyone))
        )
        if aim.least:
            shares = start.weights[demands[rows]]
            aim = aim._replace(weights=shares / shares.sum())
        purse = Purse(np.array(allowance.costs)[free], most, allowance.money_left(branch.layout))
        cells = np.ix_(demands, np.array(free))
        rounds = _LATER_ROUNDS if branch.tuned else min(_FIRST_ROUNDS, 4 * len(free))
        found = tuned(market, purse, aim, start.prices[cells], target, rounds, budget)
        ended = start._replace(prices=start.prices.copy(), weights=start.weights.copy())
        ended.prices[cells], ended.weights[demands[rows]] = found.prices, found.weights
        bound = Score(len(demands), found.bound)
        if seeking:
            bound = FALLS_SHORT if found.bound < MET else branch.bound
        return replace(branch, bound=min(branch.bound, bound), tuned=ended), found.takings
