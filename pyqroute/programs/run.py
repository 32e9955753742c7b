"""One call of a method or bound: its back end and its clock."""

import math
from collections.abc import Callable
from time import perf_counter
from typing import TypeVar

from pyqroute.model.answer import Settings
from pyqroute.model.errors import InputError
from pyqroute.model.problem import Problem
from pyqroute.processes.cores import usable_cores
from pyqroute.programs.backend import backend_of
from pyqroute.programs.instance import CongestionInstance, LinkInstance
from pyqroute.programs.outcome import OUT_OF_MEMORY, Outcome, Request

Instance = TypeVar("Instance", LinkInstance, CongestionInstance)


def require_fit(problem: Problem) -> None:
    """Refuses a problem that the paper's programs do not state."""
    if problem.protocol != "simultaneous":
        raise InputError(
            f"The paper's programs cannot take the protocol {problem.protocol!r}: they give each link one "
            "setting for all its demands, and know nothing of waiting. Use the embedded search or its bounds."
        )
    if problem.objective != "log":
        raise InputError(
            f"The paper's programs cannot take the objective {problem.objective!r}: they maximise and bound "
            "the weighted sum of log utilities. Use the embedded search or its bounds."
        )


class Run:
    """Checks the problem, starts the engine, and then the clock."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        require_fit(problem)
        self.problem = problem
        self.settings = settings
        self.backend = backend_of(settings.engine)
        self.backend.start(settings.julia_solver)
        self._began = perf_counter()

    @property
    def seconds(self) -> float:
        """The time used so far."""
        return perf_counter() - self._began

    @property
    def seconds_left(self) -> float:
        """Negative after the time limit."""
        return self.settings.time_limit_s - self.seconds

    def solve(
        self,
        program: Callable[[Instance, Request], Outcome],
        instance: Instance,
        *,
        share: float = 1.0,
        on_update: Callable[[Outcome], None] | None = None,
    ) -> Outcome:
        """Gives one of the back end's programs a `share` of the time left, and a third of the gap."""
        seconds = share * self.seconds_left
        if seconds <= 0:
            return Outcome(timed_out=True)
        settings = self.settings
        gap = settings.gap / 3 / instance.objective.weight_unit
        threads = settings.threads or usable_cores()
        try:
            return program(
                instance, Request(seconds, gap, settings.seed, threads, settings.julia_solver, on_update)
            )
        except KeyboardInterrupt:
            return Outcome(interrupted=True)
        except MemoryError:
            return Outcome().failed(OUT_OF_MEMORY)


def least_congestion(outcome: Outcome) -> int:
    """⌈c⌉ from what the min-congestion LP has proved. Some link carries at least one route."""
    return math.ceil(max(1.0, -outcome.bound - 1e-7))
