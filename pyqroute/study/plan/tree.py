"""Branch and bound over layouts, which proves the best one or bounds how far from it a plan can be.

A branch has some repeaters placed and some candidates barred from getting more. It is split into "one more
here" and "no more here". Each kind of layout has its own bound, and its own choice of the candidate.
"""

import heapq
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace

from pyqroute.study.plan.chains import Routes
from pyqroute.study.plan.effort import SHORTLIST, Budget
from pyqroute.study.plan.layouts import Layout, added
from pyqroute.study.plan.prices import Tuned
from pyqroute.study.plan.score import NO_PLAN, UNBOUNDED, Score
from pyqroute.study.plan.trials import Trials


@dataclass(frozen=True)
class Branch:
    """Attributes:
    outlines, tuned: Where the work on its parent ended, to start from.
    """

    bound: Score
    layout: Layout = ()
    barred: frozenset[int] = frozenset()
    outlines: Routes = field(default=(), repr=False)
    tuned: Tuned | None = field(default=None, repr=False)

    def __lt__(self, other: "Branch") -> bool:
        return (self.bound, len(self.layout)) > (other.bound, len(other.layout))

    def halves(self, candidate: int) -> list["Branch"]:
        return [
            replace(self, layout=added(self.layout, candidate)),
            replace(self, barred=self.barred | {candidate}),
        ]


class Tree(ABC):
    """The layouts within the trials' allowance. It can be stopped at any point, and asked for its bound."""

    def __init__(self, trials: Trials) -> None:
        self._trials = trials
        self._branches = [Branch(UNBOUNDED)]
        self._in_hand = NO_PLAN  # the bound of the branch that is being split
        self._spent_bound = NO_PLAN  # of the layouts whose search ended by itself without closing the gap

    @property
    def bound(self) -> Score:
        """No layout, with any routing, does better."""
        top = [branch.bound for branch in self._branches[:1]]
        return max(self._trials.to_beat, self._in_hand, self._spent_bound, *top)

    def run(self, budget: Budget) -> None:
        """Works on the branch of the greatest bound until none can beat the best plan, or the time is up."""
        trials, branches = self._trials, self._branches
        while branches and not trials.beats(branches[0].bound) and budget.left_s and not trials.done:
            trials.solver.tell(f"Bounding all plans: {trials.standing(branches[0].bound)}")
            self._in_hand = branches[0].bound
            branch = heapq.heappop(branches)
            branch = replace(branch, outlines=branch.outlines or trials.best.outlines)
            free = trials.layouts.free(branch.layout, trials.allowance, branch.barred)
            time = budget.share(1 / SHORTLIST)
            for part in self._split(branch, free, time) if free else self._leaf(branch, time):
                heapq.heappush(branches, part)
            self._in_hand = NO_PLAN

    @abstractmethod
    def _split(self, branch: Branch, free: list[int], budget: Budget) -> list[Branch]:
        """Branches that together hold every layout of `branch` that is not dominated or spent."""

    def _leaf(self, branch: Branch, budget: Budget) -> list[Branch]:
        trials, trial = self._trials, self._trials.of(branch.layout)
        trial.bound = min(trial.bound, branch.bound)
        if trial.spent or (trials.solved(trial) and not trials.beats(trial.bound)):
            self._spent_bound = max(self._spent_bound, trial.bound)
            return []
        if not trials.beats(trial.bound):
            trials.search(trial, branch.outlines, "search", budget.left_s, trials.to_beat)
        return [replace(branch, bound=trial.bound)]
