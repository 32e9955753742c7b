"""How a study shares its time among many solves, and merges what they find."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Self, TypeVar

from pyqroute.model.answer import Progress, Settings
from pyqroute.model.problem import Problem
from pyqroute.model.solution import Solution, Status
from pyqroute.solve import allocate, solve
from pyqroute.study.plan.chains import Routes

Item = TypeVar("Item")

SHORTLIST = 8
"""However long the queue, the trial at its head may take one part in this many of the time left."""


@dataclass(frozen=True)
class Budget:
    """The time up to a deadline, which may be infinite."""

    deadline: float

    @classmethod
    def of(cls, seconds: float) -> Self:
        return cls(perf_counter() + seconds)

    @property
    def left_s(self) -> float:
        return max(self.deadline - perf_counter(), 0.0)

    def share(self, fraction: float) -> Self:
        """A part of what is left. Whatever the part does not use stays in the whole."""
        return self.of(self.left_s * fraction)

    def turns(self, queue: Sequence[Item]) -> Iterator[tuple[Item, float]]:
        """Each item with the seconds that it may take, until the time is up."""
        for index, item in enumerate(queue):
            if not self.left_s:
                return
            yield item, self.left_s / min(len(queue) - index, SHORTLIST)


@dataclass(frozen=True)
class Solver:
    """The solves of one study.

    Attributes:
        tell: Takes a line that says where the study stands.
    """

    settings: Settings
    tell: Callable[[str], None]

    def solve(
        self, problem: Problem, method: str, seconds: float, start: Routes | None = None, gap: float = 0.0
    ) -> Solution:
        """One solve, to `gap` or the study's gap, whichever is wider."""
        return solve(
            problem,
            method,
            time_limit_s=seconds,
            gap=max(gap, self.settings.gap),
            seed=self.settings.seed,
            start=start,
            threads=self.settings.threads,
        )

    def closed(self, value: float, bound: float) -> bool:
        """Whether `bound` proves `value` to within the gap."""
        return bound == -math.inf or bound - value <= self.settings.gap

    def bounded(self, solution: Solution, bound: float = math.inf) -> Solution:
        """`solution` with a bound proved elsewhere, and the status that it earns at the study's gap."""
        bound = max(min(bound, solution.upper_bound), solution.objective_value)
        finished = solution.method == "search" and solution.status is Status.FEASIBLE
        unproved = Status.FEASIBLE if finished else Status.TIME_LIMIT
        return replace(
            solution,
            upper_bound=bound,
            status=Status.OPTIMAL if self.closed(solution.objective_value, bound) else unproved,
            method="search",
            target_gap=self.settings.gap,
            seed=self.settings.seed,
            trace=(*solution.trace[:-1], Progress(solution.seconds, solution.objective_value, bound)),
        )

    def improved(self, solution: Solution, routes: Routes) -> Solution:
        """`solution` itself, unless it is unproved and `routes`, met while solving a variant, do better.

        Without this, a luckier search in a variant would pass for a gain of the variant.
        """
        if solution.status is Status.OPTIMAL or routes == solution.routes:
            return solution
        other = allocate(solution.problem, routes)
        if other.objective_value <= solution.objective_value + rounding_error(solution):
            return solution
        kept = {name: getattr(solution, name) for name in ("status", "method", "seconds", "trace", "details")}
        return self.bounded(replace(other, **kept), solution.upper_bound)


def rounding_error(solution: Solution) -> float:
    """How far two values of this problem's objective may differ and still be the same."""
    weight = sum(solution.problem.weights) if solution.problem.objective == "log" else 100
    return 1e-9 * weight + 1e-12 * abs(solution.objective_value)


def stop_if_interrupted(solution: Solution) -> None:
    """Passes on the Ctrl-C that a solve has absorbed, once its result has been recorded."""
    if solution.interrupted:
        raise KeyboardInterrupt
