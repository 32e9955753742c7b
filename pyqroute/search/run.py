"""One solve's best routing and bound, and the clock, the trace and Ctrl-C around its steps."""

import math
from collections.abc import Generator
from contextlib import closing
from time import perf_counter

from pyqroute.model.answer import Answer, Progress, Settings
from pyqroute.model.problem import Problem
from pyqroute.search.allocator import Allocator
from pyqroute.search.rates.final import settle
from pyqroute.search.rates.routing import keep_better, new_routing, value_of
from pyqroute.search.rates.shortest_routes import route_by_length
from pyqroute.search.team import OutOfTime
from pyqroute.search.warmup import ensure_compiled

_TRACE_SPACING = 1.01  # a new bound is recorded once the time has grown by this factor


class Run:
    """Whenever its steps yield, `best` is the best routing so far and `bound` is valid.

    Attributes:
        gap, bound: In the graph's unit of weight.
        counts: The sizes of the search, for `Solution.details`.
    """

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._began, self._compiling_s, self.settings = perf_counter(), 0.0, settings
        self._allocator = allocator = Allocator(problem)
        self.graph = graph = allocator.graph
        # A little inside the gap asked for, so that the audit's own rounding cannot undo a proof.
        self.gap = max(0.99 * settings.gap / allocator.scale, 1e-13 * graph.total_weight)
        self.bound, self.timed_out, self.interrupted = math.inf, False, False
        self.counts: dict[str, int] = {}
        self._trace: list[Progress] = []

        self.best = new_routing(graph)
        route_by_length(graph, self.best)
        settle(graph, self.best)
        self._baseline = allocator.scale * value_of(self.best)
        if settings.start is not None:
            start = allocator.routing(settings.start)
            settle(graph, start)
            keep_better(start, self.best)

    @property
    def seconds(self) -> float:
        """Since it began, but for compiling."""
        return perf_counter() - self._began - self._compiling_s

    @property
    def deadline(self) -> float:
        """By `perf_counter`."""
        return self._began + self._compiling_s + self.settings.time_limit_s

    @property
    def proved(self) -> bool:
        return self.bound <= self.cutoff()

    def cutoff(self) -> float:
        """A routing that is worth no more than this need not be found."""
        return value_of(self.best) + self.gap

    def lower_bound_to(self, bound: float) -> None:
        self.bound = min(self.bound, bound)

    def load_kernels(self) -> None:
        """Stops the clock while the long search compiles or loads."""
        began = perf_counter()
        try:
            ensure_compiled()
        finally:
            self._compiling_s += perf_counter() - began

    def follow(self, steps: Generator[None, None, None]) -> None:
        """Takes the steps until they end, the gap is met, the time is up, or Ctrl-C is pressed."""
        try:
            with closing(steps):
                for _ in steps:
                    proved = self.proved
                    self._report(proved)
                    if proved:
                        break
                    if perf_counter() >= self.deadline:
                        raise OutOfTime
        except OutOfTime:
            self.timed_out = True
        except KeyboardInterrupt:
            self.interrupted = True

    def answer(self) -> Answer:
        return Answer(
            self._allocator.allocation(self.best),
            self._allocator.scale * self.bound,
            shortest_path_log_utility=self._baseline,
            details=self.counts,
            interrupted=self.interrupted,
            timed_out=self.timed_out,
            trace=self._trace if len(self._trace) > 1 else (),
            compiling_s=self._compiling_s,
        )

    def _report(self, proved: bool) -> None:
        if proved and not self.settings.on_progress:
            return
        scale, value = self._allocator.scale, value_of(self.best)
        point = Progress(self.seconds, scale * value, scale * max(self.bound, value))
        if self._trace:
            seconds, last_value, last_bound = self._trace[-1]
            is_due = point.upper_bound < last_bound and point.seconds > _TRACE_SPACING * seconds
        if not proved and (not self._trace or is_due or point.log_utility > last_value):
            self._trace.append(point)
        if self.settings.on_progress:
            self.settings.on_progress(point)
