"""Finding the link on which the next repeater gains most."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from pyqroute.model.problem import Problem
from pyqroute.model.solution import Solution, Status
from pyqroute.solve import allocate
from pyqroute.study.plan.chains import Chain, Route, Routes, even_chains_of, rerouted, with_one_more_repeater
from pyqroute.study.plan.effort import SHORTLIST, Budget, Solver, rounding_error, stop_if_interrupted
from pyqroute.study.plan.headroom import headroom, log_rate_ratio


class Placement(NamedTuple):
    """One more repeater, which turns a chain's stops from `old` into `new`, and the routing afterwards."""

    old: Route
    new: Route
    solution: Solution
    proved: bool = False


@dataclass(eq=False)
class _Trial:
    """What is known of the network with one more repeater on `chain`.

    Attributes:
        promise: The first-order gain at the present routes, which only orders the trials.
        routes: The best found, worth `value`, but written with the chain's present stops.
        priced: The routes without the repeater that were last tried with it.
        spent: Whether searching again would change nothing.
    """

    chain: Chain
    promise: float
    bound: float
    routes: Routes
    value: float = -math.inf
    priced: Routes | None = None
    spent: bool = False


class RepeaterSearch:
    """Tries one more repeater on every link. It can be stopped at any point, and asked for its result.

    Attributes:
        before: The best solution without the repeater, which the trials may improve if it is unproved.
    """

    def __init__(self, before: Solution, solver: Solver, title: str) -> None:
        self.before, self._solver, self._title = before, solver, title
        self._leader: tuple[_Trial, Placement] | None = None
        self._trials = []
        problem = before.problem
        for chain in even_chains_of(problem):
            span, count = problem.network.links[chain.links[0]], len(chain.links)
            room = headroom(problem, span, count)
            if room > 0:
                worth = sum(before.upgrade_values[link] for link in chain.links)
                promise = worth * (log_rate_ratio(span, count) - math.log1p(1 / count))
                self._trials.append(_Trial(chain, promise, before.upper_bound + room, before.routes))
        self._trials.sort(key=lambda trial: (-trial.promise, -trial.bound))

    def run(self, budget: Budget) -> None:
        """Prices the present routes, then re-routes by local search, then proves what time allows."""
        for trial, _ in budget.share(1 / 4).turns(self._trials):
            self._visit(trial)
        for trial, seconds in budget.share(1 / 2).turns(self._queue()):
            self._visit(trial, "local-search", seconds)
        proving = budget.share(0.95)
        while proving.left_s and (queue := self._queue()):
            for trial, seconds in proving.turns(queue):
                self._visit(trial, "search", seconds)
        # `before` may have improved on the way, and the favourites should all have the benefit.
        for trial in self._queue()[:SHORTLIST]:
            self._visit(trial)

    def result(self) -> Placement | None:
        """The best place found, or None if no place was found to gain."""
        if self._leader is None or self._best <= self.before.log_utility + rounding_error(self.before):
            return None
        winner, placement = self._leader
        return placement._replace(
            solution=self._solver.bounded(placement.solution, winner.bound),
            proved=self.before.status is Status.OPTIMAL and self.conclusive,
        )

    @property
    def conclusive(self) -> bool:
        """Whether the bounds show that no place beats the best found by more than the gap."""
        return all(map(self._settled, self._trials))

    @property
    def _best(self) -> float:
        """The log utility to beat."""
        leading = self._leader[1].solution.log_utility if self._leader else -math.inf
        return max(leading, self.before.log_utility)

    def _settled(self, trial: _Trial) -> bool:
        return self._solver.closed(self._best, trial.bound)

    def _queue(self) -> list[_Trial]:
        unsettled = (trial for trial in self._trials if not (trial.spent or self._settled(trial)))
        return sorted(unsettled, key=lambda trial: -trial.value)

    def _visit(self, trial: _Trial, method: str | None = None, seconds: float = 0.0) -> None:
        if self._settled(trial):
            return
        self._solver.tell(
            f"{self._title}: best gain {self._best - self.before.log_utility:.3f} nats, "
            f"{sum(map(self._settled, self._trials))} of {len(self._trials)} candidates settled"
        )
        old, base = trial.chain.stops, self.before.problem
        network, new = with_one_more_repeater(base.network, trial.chain)
        problem = Problem(network, base.demands, base.measure)
        if trial.priced != self.before.routes:
            trial.priced = self.before.routes
            self._record(trial, new, allocate(problem, rerouted(trial.priced, old, new)))
        if method is None:
            return
        # A trial that trails need not be solved: it is enough to prove that it cannot catch up.
        had = trial.value
        found = self._solver.solve(
            problem, method, seconds, rerouted(trial.routes, old, new), self._best - had
        )
        self._record(trial, new, found)
        if method == "search" and found.status is not Status.TIME_LIMIT:
            trial.spent = trial.value <= had
        self.before = self._solver.improved(self.before, trial.routes)
        stop_if_interrupted(found)

    def _record(self, trial: _Trial, new: Route, found: Solution) -> None:
        trial.bound = min(trial.bound, found.upper_bound)
        if found.log_utility > trial.value:
            trial.routes, trial.value = rerouted(found.routes, new, trial.chain.stops), found.log_utility
        # The leader's later solve replaces its earlier one even on a tie, since it tells of the proof.
        slack = rounding_error(found) if self._leader and self._leader[0] is trial else 0.0
        if self._leader is None or found.log_utility > self._leader[1].solution.log_utility - slack:
            self._leader = trial, Placement(trial.chain.stops, new, found)
