"""The long search: it shares its time between better routings and a better bound."""

from collections.abc import Generator, Iterator
from functools import partial
from inspect import GEN_CLOSED, getgeneratorstate

from pyqroute.search.frontier import Frontier
from pyqroute.search.kernels.crowding_verdicts import follow_usage
from pyqroute.search.kernels.routings import settle
from pyqroute.search.relaxation import MAX_SLOTS, new_crowding, twin
from pyqroute.search.run import Run
from pyqroute.search.sizes import choose_sizes
from pyqroute.search.team import Job, Team
from pyqroute.search.tree import Brancher
from pyqroute.search.worker import CALL_WORK

_ROUNDS_PER_HINT = 4
_SHIFTS_PER_WANDER = 6  # once better routings have dried up


class Payoff:
    """Whether the local search still finds better routings often enough to deserve a worker."""

    def __init__(self, team: Team) -> None:
        self._team, self._value, self._kicks = team, team.run.worker.best.value, 0

    def is_recent(self, kicks_per_demand: int) -> bool:
        """True until the kicks since the last gain outnumber those before it, plus an allowance."""
        best = self._team.run.worker.best
        kicks = sum(worker.moves.kicks for worker in self._team.workers)
        if best.value > self._value + self._team.run.gap:
            self._value, self._kicks = best.value, kicks
        return kicks < 2 * self._kicks + kicks_per_demand * best.demands


def wander_until_stuck(run: Run) -> Iterator[None]:
    """Iterated local search on both workers, for a few seconds' work at most."""
    with Team(run) as team:
        yield from _wander(team, 8, 1000 * CALL_WORK)


def close_the_gap(run: Run, branch: bool = True) -> Iterator[None]:
    """Local search, then the crowding bound at the root, and then, with `branch`, the tree."""
    with Team(run) as team:
        first, second = team.workers
        slots = first.best.demands * first.links
        if slots > MAX_SLOTS:
            if branch:
                yield from _wander(team, 8, 1 << 62)
            return
        # The bound is built around the best routing, so that should be a good one first.
        yield from _wander(team, 2, min(10_000 * slots, 300 * CALL_WORK))
        if run.proved:
            return
        settle(first.best)
        lead = Brancher(first, new_crowding(first.best, first.lanes, *choose_sizes(first.best)), run.gap)
        wander, root = Job(second.wander()), _tighten_root(lead, run.bound, branch)
        while getgeneratorstate(root) != GEN_CLOSED:
            team.shift(Job(root), wander)
            run.bound = min(run.bound, lead.bound) if lead.crowding.steps else run.bound
            yield
        if branch and not run.proved:
            yield from _branch(team, lead, wander)


def _wander(team: Team, kicks_per_demand: int, work: int) -> Iterator[None]:
    payoff, jobs = Payoff(team), [Job(worker.wander()) for worker in team.workers]
    while payoff.is_recent(kicks_per_demand) and team.workers[1].work < work and not team.run.proved:
        team.shift(*jobs)
        yield


def _tighten_root(lead: Brancher, bound: float, branch: bool) -> Generator[None, None, None]:
    """Now and then, the routes that the demands choose in the bound seed a descent."""
    rounds = 0
    for round_ended in lead.tighten_root(bound, branch):
        rounds += round_ended
        if round_ended and rounds % _ROUNDS_PER_HINT == 0:
            follow_usage(lead.crowding, lead.worker.rates)
            yield from lead.worker.descend()
        yield


def _branch(team: Team, lead: Brancher, wander: Job) -> Iterator[None]:
    run, second = team.run, team.workers[1]
    branchers = lead, Brancher(second, twin(lead.crowding, second.lanes), run.gap)
    jobs = [Job(brancher.steps(), partial(getattr, brancher, "busy")) for brancher in branchers]
    frontier, payoff, shifts = Frontier(), Payoff(team), 0
    while not run.proved and (frontier or lead.busy or branchers[1].busy):
        shifts += 1
        wanders = shifts % (2 if payoff.is_recent(20) else _SHIFTS_PER_WANDER) == 0
        frontier.deal(branchers[:1] if wanders else branchers)
        team.shift(jobs[0], wander if wanders or not branchers[1].busy else jobs[1])
        for brancher in branchers:
            frontier.collect(brancher)
        run.bound = min(run.bound, max(frontier.bound, lead.bound, branchers[1].bound))
        run.details["crowding_nodes"] = lead.nodes + branchers[1].nodes
        yield
