"""The least cost at which every `min_utility` is met."""

from dataclasses import replace

from pyqroute.study.plan.effort import Budget
from pyqroute.study.plan.placement import Placement
from pyqroute.study.plan.trials import Trials

_CHEAPER = 1 - 1e-9


class Cheapest:
    """Asks for any plan that costs less than the last, until there is none. It can be stopped at any point.

    Attributes:
        proved: Whether no plan is cheaper than the last one found; with none found, that there is none.
    """

    def __init__(self, trials: Trials) -> None:
        self._trials, self._allowance = trials, trials.allowance
        self.proved = False

    def run(self, budget: Budget) -> None:
        trials = self._trials
        trials.any_will_do = True
        while True:
            if trials.solution is None:
                placement = Placement(trials)
                placement.run(budget)
                if trials.solution is None:
                    self.proved = placement.proved
                    return
            cost = self._allowance.cost(trials.best.layout)
            self._allowance = replace(self._allowance, money=cost)
            if not cost:
                self.proved = True
                return
            trials.allow(replace(self._allowance, money=cost * _CHEAPER))

    def finish(self) -> None:
        """Leaves the trials with the least cost found as their allowance."""
        self._trials.any_will_do = False
        self._trials.allow(self._allowance)
        if self._trials.solution is not None:  # Ctrl-C may have come just after a cheaper one was found
            cost = self._allowance.cost(self._trials.best.layout)
            self._trials.allow(replace(self._allowance, money=cost))
