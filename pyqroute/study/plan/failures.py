"""Re-routing after each failure in turn."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from pyqroute.model.errors import InfeasibleError
from pyqroute.model.plan import Failure, LinkFailure, value_without
from pyqroute.model.problem import Problem
from pyqroute.model.solution import Solution, Status
from pyqroute.solve import allocate
from pyqroute.study.plan.chains import Routes
from pyqroute.study.plan.effort import Budget, Solver, stop_if_interrupted
from pyqroute.study.plan.outages import Outage, Outages, Wanted

Name = TypeVar("Name")


@dataclass
class _Routing:
    """The best routing found for one problem.

    Attributes:
        bound: Minus infinity once it is proved that the `min_utility` cannot be met.
        share: While there is no routing, the greatest part of the `min_utility` that was reached.
        spent: Whether searching again would change nothing.
    """

    routes: Routes = ()
    value: float = -math.inf
    bound: float = math.inf
    share: float = 0.0
    spent: bool = False


@dataclass
class _Aftermath:
    """How the demands that can still be served fare: with their `min_utility`, and failing that without."""

    cut_off: tuple[int, ...]
    strict: _Routing
    eased: _Routing = field(default_factory=_Routing)

    @property
    def met(self) -> bool:
        return self.strict.value > -math.inf


class _Figures(NamedTuple):
    cut_off: tuple[int, ...]
    log_utility: float
    loss: float
    proved: bool
    share: float | None


class Findings(NamedTuple):
    """Each kind of failure, worst first, and whether all that were asked for are there."""

    links: tuple[LinkFailure, ...] = ()
    nodes: tuple[Failure, ...] = ()
    groups: tuple[Failure, ...] = ()
    complete: bool = True


class FailureSearch:
    """Re-routes around each failure. It can be stopped at any point, and asked for its result.

    Attributes:
        before: The best solution with no failure, which the trials may improve if it is unproved.
    """

    def __init__(self, before: Solution, wanted: Wanted, solver: Solver) -> None:
        self.before, self._solver = before, solver
        self._outages = Outages(before, wanted)
        self._tried: dict[Outage, _Aftermath] = {}
        self._priced: dict[Outage, Routes] = {}

    def run(self, budget: Budget) -> None:
        """Gives each failure first detours, then re-routes once, then proves what time allows."""
        self._price(budget)
        method = "search" if self.before.status is Status.OPTIMAL else "local-search"
        for outage, seconds in budget.share(1 / 2).turns(self._queue()):
            self._visit(outage, method, seconds)
        proving = budget.share(0.8)
        while proving.left_s and (queue := self._queue()):
            for outage, seconds in proving.turns(queue):
                self._visit(outage, "search", seconds)
        self._price(budget)  # `before` may have improved on the way

    def result(self) -> Findings:
        outages, felt = self._outages, set(self._felt())
        return Findings(
            tuple(LinkFailure(a, b, *figures) for (a, b), figures in self._ranked(outages.links, felt)),
            tuple(Failure(node, *figures) for node, figures in self._ranked(outages.nodes, felt)),
            tuple(Failure(name, *figures) for name, figures in self._ranked(outages.groups, felt)),
            felt.issubset(self._tried),
        )

    def _ranked(self, outages: Mapping[Name, Outage], felt: set[Outage]) -> list[tuple[Name, _Figures]]:
        def badness(entry: tuple[Name, _Figures]) -> tuple[float, ...]:
            return -len(entry[1].cut_off), 1.0 if entry[1].share is None else entry[1].share, -entry[1].loss

        return sorted(self._figures(outages, felt), key=badness)

    def _figures(self, outages: Mapping[Name, Outage], felt: set[Outage]) -> Iterator[tuple[Name, _Figures]]:
        before, closed = self.before, self._solver.closed
        sure = before.status is Status.OPTIMAL
        for name, outage in outages.items():
            if outage not in felt:
                # The routing survives the loss of idle links, and that cannot raise the optimum.
                yield name, _Figures((), before.objective_value, 0.0, sure, None)
            elif after := self._tried.get(outage):
                found = after.strict if after.met else after.eased
                proved = (
                    sure
                    and closed(found.value, found.bound)
                    and (after.met or after.strict.bound == -math.inf)
                )
                loss = value_without(before, after.cut_off) - found.value
                share = None if after.met else after.strict.share
                yield name, _Figures(after.cut_off, found.value, loss, proved, share)

    def _felt(self) -> list[Outage]:
        """The outages that can change anything, with those that matter most at the present routes first."""
        stakes = self._outages.stakes(self.before)
        felt = (outage for outage in self._outages.distinct if not outage.isdisjoint(stakes))
        return sorted(felt, key=lambda outage: -sum(stakes.get(link, 0.0) for link in outage))

    def _unsettled(self, routing: _Routing) -> bool:
        return not (routing.spent or self._solver.closed(routing.value, routing.bound))

    def _open(self, after: _Aftermath | None) -> bool:
        return (
            after is None or self._unsettled(after.strict) or (not after.met and self._unsettled(after.eased))
        )

    def _queue(self) -> list[Outage]:
        return [outage for outage in self._felt() if self._open(self._tried.get(outage))]

    def _price(self, budget: Budget) -> None:
        """Gives each open failure detours from the present routes, lest older routes overstate its loss."""
        while budget.left_s:
            stale = [outage for outage in self._queue() if self._priced.get(outage) is not self.before.routes]
            if not stale:
                return
            for outage, _ in budget.turns(sorted(stale, key=lambda outage: outage in self._tried)):
                self._visit(outage)

    def _visit(self, outage: Outage, method: str | None = None, seconds: float = 0.0) -> None:
        settled = sum(not self._open(after) for after in self._tried.values())
        self._solver.tell(f"Failures that may matter: {len(self._tried)} tried, {settled} settled")
        before, self._priced[outage] = self.before, self.before.routes
        (problem, kept), routes = self._outages.after(outage, before)
        cut_off = tuple(sorted(set(range(len(before.routes))).difference(kept)))
        if problem is None:
            self._tried[outage] = _Aftermath(cut_off, _Routing((), 0.0, 0.0))
            return
        # With every demand kept, each routing after the failure is one before it, so the bound carries over.
        alike = self._outages.only_removes and not cut_off
        after = self._tried.get(outage) or _Aftermath(
            cut_off, _Routing(bound=before.upper_bound if alike else math.inf)
        )
        self._try(after.strict, problem, routes)
        if not after.met:
            eased = problem.replace(demands=[replace(each, min_utility=None) for each in problem.demands])
            self._try(after.eased, eased, routes)
        self._tried[outage] = after
        if method is not None and self._unsettled(after.strict):
            self._try(after.strict, problem, after.strict.routes or routes, method, seconds)
        if method is not None and not after.met and self._unsettled(after.eased):
            self._try(after.eased, eased, after.eased.routes, method, seconds)
        if alike and after.met:
            self.before = self._solver.improved(before, after.strict.routes)

    def _try(
        self,
        routing: _Routing,
        problem: Problem,
        routes: Routes,
        method: str | None = None,
        seconds: float = 0.0,
    ) -> None:
        """Takes in what these routes reach, or else a search from them."""
        half_time = Budget.of(seconds / 2)
        try:
            found = (
                self._solver.solve(problem, method, seconds, routes) if method else allocate(problem, routes)
            )
        except InfeasibleError as error:
            routing.share = max(routing.share, error.share)
            if method and error.proved:
                routing.bound = -math.inf
            routing.spent |= method == "search" and half_time.left_s > 0
            return
        if found.objective_value > routing.value:
            routing.routes, routing.value = found.routes, found.objective_value
        routing.bound = min(routing.bound, found.upper_bound)
        routing.spent |= method == "search" and found.status is not Status.TIME_LIMIT
        stop_if_interrupted(found)
