"""Cutting each link in turn."""

import math
from dataclasses import dataclass, replace

from pyqroute.model.plan import LinkFailure
from pyqroute.model.problem import Problem, unservable_demands
from pyqroute.model.solution import Solution, Status
from pyqroute.solve import allocate
from pyqroute.study.plan.chains import Chain, Routes, chains_of, serving_routes
from pyqroute.study.plan.detours import Detours
from pyqroute.study.plan.effort import Budget, Solver, stop_if_interrupted


@dataclass(frozen=True)
class _Aftermath:
    """The best routing found for the demands that can still be served after a cut.

    Attributes:
        spent: Whether searching again would change nothing.
    """

    cut_off: tuple[int, ...]
    routes: Routes
    value: float
    bound: float
    spent: bool = False


class FailureSearch:
    """Re-routes around a cut of each link. It can be stopped at any point, and asked for its result.

    Attributes:
        before: The best solution with no cut, which the trials may improve if it is unproved.
    """

    def __init__(self, before: Solution, solver: Solver) -> None:
        self.before, self._solver = before, solver
        # A cut anywhere in a row of links has one effect, even where towns lie between, so one trial serves.
        self._chains = chains_of(before.problem, through_sites=True)
        self._detours = Detours(before.problem.network)
        self._tried: dict[Chain, _Aftermath] = {}
        self._priced: dict[Chain, Routes] = {}

    def run(self, budget: Budget) -> None:
        """Gives each cut a first detour, then re-routes by local search, then proves what time allows."""
        self._price(budget)
        for chain, seconds in budget.share(1 / 2).turns(self._queue()):
            self._visit(chain, "local-search", seconds)
        proving = budget.share(0.8)
        while proving.left_s and (queue := self._queue()):
            for chain, seconds in proving.turns(queue):
                self._visit(chain, "search", seconds)
        self._price(budget)  # `before` may have improved on the way

    def result(self) -> tuple[tuple[LinkFailure, ...], bool]:
        """The cuts, worst first, and whether every link is among them."""
        before, failures, used = self.before, [], self._used_links()
        sure = before.status is Status.OPTIMAL
        terms = [
            weight * term
            for weight, term in zip(before.problem.weights, before.evaluation.terms, strict=True)
        ]
        tried = {link: after for chain, after in self._tried.items() for link in chain.links}
        fibres = chains_of(before.problem)
        for chain in fibres:
            ends = chain.stops[0], chain.stops[-1]
            if chain.links[0] not in used:
                # The routing survives the cut of an idle link, and no cut can raise the optimum.
                failures.append(LinkFailure(*ends, (), before.log_utility, 0.0, sure))
            elif after := tried.get(chain.links[0]):
                had = math.fsum(term for index, term in enumerate(terms) if index not in after.cut_off)
                proved = sure and self._solver.closed(after.value, after.bound)
                failures.append(LinkFailure(*ends, after.cut_off, after.value, had - after.value, proved))
        failures.sort(key=lambda failure: (-len(failure.cut_off), -failure.loss))
        return tuple(failures), len(failures) == len(fibres)

    def _used_links(self) -> set[int]:
        return {link for route in self.before.evaluation.route_links for link in route}

    def _used_chains(self) -> list[Chain]:
        """The chains that carry a demand, with those that matter most at the present routes first."""
        used, worth = self._used_links(), self.before.upgrade_values
        chains = (chain for chain in self._chains if chain.links[0] in used)
        return sorted(chains, key=lambda chain: -sum(worth[link] for link in chain.links))

    def _open(self, after: _Aftermath | None) -> bool:
        return after is None or not (after.spent or self._solver.closed(after.value, after.bound))

    def _queue(self) -> list[Chain]:
        return [chain for chain in self._used_chains() if self._open(self._tried.get(chain))]

    def _price(self, budget: Budget) -> None:
        """Gives each open cut detours from the present routes, lest older routes overstate its loss."""
        while budget.left_s:
            stale = [chain for chain in self._queue() if self._priced.get(chain) is not self.before.routes]
            if not stale:
                return
            for chain, _ in budget.turns(sorted(stale, key=lambda chain: chain in self._tried)):
                self._visit(chain)

    def _visit(self, chain: Chain, method: str | None = None, seconds: float = 0.0) -> None:
        settled = sum(not self._open(after) for after in self._tried.values())
        self._solver.tell(f"Cuts of links in use: {len(self._tried)} tried, {settled} settled")
        base, self._priced[chain] = self.before.problem, self.before.routes
        network = base.network.without_links(chain.links)
        cut_off = tuple(entry.number - 1 for entry in unservable_demands(network, base.demands, base.measure))
        kept = [index for index in range(len(base.demands)) if index not in cut_off]
        if not kept:
            self._tried[chain] = _Aftermath(cut_off, (), 0.0, 0.0)
            return
        problem = Problem(network, [base.demands[index] for index in kept], base.measure)
        found = allocate(problem, serving_routes(problem, self._detours.routes(self.before, chain, kept)))
        # With every demand kept, each routing after the cut is also one before it, so the bound carries over.
        bound = math.inf if cut_off else self.before.upper_bound
        after = _better(self._tried.get(chain, _Aftermath(cut_off, (), -math.inf, bound)), found)
        self._tried[chain] = after
        if method is not None and self._open(after):
            found = self._solver.solve(problem, method, seconds, after.routes)
            spent = method == "search" and found.status is not Status.TIME_LIMIT
            self._tried[chain] = after = replace(_better(after, found), spent=spent)
        if not cut_off:
            self.before = self._solver.improved(self.before, after.routes)
        stop_if_interrupted(found)


def _better(after: _Aftermath, found: Solution) -> _Aftermath:
    if found.log_utility > after.value:
        after = replace(after, routes=found.routes, value=found.log_utility)
    return replace(after, bound=min(after.bound, found.upper_bound))
