"""The clock, the trace and Ctrl-C, around a search that pauses often."""

import math
from collections.abc import Generator, Iterator
from time import perf_counter

from pyqroute.model.answer import Answer, Detail, Progress, Settings
from pyqroute.model.problem import Problem
from pyqroute.search.kernels.graph import working_gap
from pyqroute.search.kernels.routings import copy, route_alone, settle
from pyqroute.search.worker import Worker

_TRACE_SPACING = 1.01  # a new bound is recorded once the time has grown by this factor


class Run:
    """One solve. Whenever its steps yield, `worker.best` is the best routing and `bound` is valid.

    Attributes:
        gap, bound: In the kernels' unit of weight.
    """

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.began = perf_counter()
        self.deadline = self.began + settings.time_limit_s
        self.problem, self.settings = problem, settings
        self.worker = worker = Worker(problem, settings.seed)
        self.gap = working_gap(worker.graph, settings.gap)
        self.bound = math.inf
        self.timed_out = self.interrupted = False
        self.details: dict[str, Detail] = {}
        self._trace: list[Progress] = []

        route_alone(worker.best, True)
        self._baseline = settle(worker.best)
        if settings.start is not None:
            worker.load(worker.rates, settings.start)
            if settle(worker.rates) >= self._baseline:
                copy(worker.rates, worker.best)

    @property
    def proved(self) -> bool:
        return self.bound <= self.worker.best.value + self.gap

    def first_descent(self) -> Iterator[None]:
        """Descends from the start, or else from each demand's quietest route."""
        if self.settings.start is None:
            route_alone(self.worker.rates, False)
        return self.worker.descend()

    def follow(self, steps: Generator[None, None, None]) -> None:
        """Takes the steps until they end, the time is up, or Ctrl-C is pressed."""
        try:
            self._report(perf_counter())
            for _ in steps:
                now = perf_counter()
                self._report(now)
                if now >= self.deadline:
                    self.timed_out = True
                    break
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            steps.close()

    def answer(self) -> Answer:
        return Answer(
            self.worker.allocation(self.worker.best),
            self.worker.scale * self.bound,
            timed_out=self.timed_out,
            interrupted=self.interrupted,
            trace=self._trace,
            details=self.details,
            shortest_path_log_utility=self._baseline,
        )

    def _report(self, now: float) -> None:
        scale, value = self.worker.scale, self.worker.best.value
        point = Progress(now - self.began, scale * value, scale * max(self.bound, value))
        if self._trace:
            seconds, last_value, last_bound = self._trace[-1]
            is_due = point.upper_bound < last_bound and point.seconds > _TRACE_SPACING * seconds
        if not self._trace or is_due or point.log_utility > last_value:
            self._trace.append(point)
        if self.settings.on_progress:
            self.settings.on_progress(point)
