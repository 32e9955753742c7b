"""What one of the paper's methods has found so far, kept so that it can be stopped at any moment."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from pyqroute.model.answer import Allocation, Answer, Detail, Progress, Settings
from pyqroute.model.errors import EngineError, InfeasibleError
from pyqroute.model.problem import Path, Problem
from pyqroute.model.shortfall import infeasible_error
from pyqroute.programs.instance import LinkInstance
from pyqroute.programs.outcome import OUT_OF_MEMORY, Outcome, Request
from pyqroute.programs.run import Run
from pyqroute.programs.shortfall import log_share_bound
from pyqroute.search.allocator import Allocator

_TIE = 1e-9  # nats, by which two solves of equally good routings may differ


class Tally(Run):
    """A run with its routing and bound. The attributes are those of `Answer`."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        super().__init__(problem, settings)
        self.allocator = Allocator(problem)
        self.allocation: Allocation | None = None
        self.bound = math.inf
        self.timed_out = self.interrupted = False
        self.model_value: float | None = None
        self.samples: list[float] | None = None
        self.details: dict[str, Detail] = {}
        self._baseline: float | None = None
        self._trace: list[Progress] = []
        self._nearest: tuple[float, Sequence[Path]] = (-math.inf, problem.quietest_paths)

    @contextmanager
    def until_stopped(self) -> Iterator[None]:
        """Ctrl-C or a lack of memory ends the block, and is noted."""
        try:
            yield
        except KeyboardInterrupt:
            self.interrupted = True
        except MemoryError:
            self.details["failure"] = OUT_OF_MEMORY

    @property
    def cut_short(self) -> bool:
        """Whether the time limit, Ctrl-C or a failure has kept the method from finishing."""
        return self.timed_out or self.interrupted or "failure" in self.details

    def follow(
        self,
        program: Callable[[LinkInstance, Request], Outcome],
        instance: LinkInstance,
        take: Callable[[Outcome], None],
        share: float = 1.0,
    ) -> Outcome:
        """Solves a program, and hands `take` each outcome on the way and the last."""

        def update(outcome: Outcome) -> None:
            take(outcome)
            self.report()

        outcome = self.solve(program, instance, share=share, on_update=update)
        self.timed_out, self.interrupted = outcome.timed_out, outcome.interrupted
        self.details.update(outcome.details)
        take(outcome)
        return outcome

    def best_rates(self, paths: Sequence[Path]) -> Allocation | None:
        """The routing with its best rates, or None if it cannot meet every `min_utility`."""
        try:
            return self.allocator.allocate(paths)
        except InfeasibleError as error:
            if error.share > self._nearest[0]:
                self._nearest = error.share, paths
            return None

    def record(self) -> Progress:
        """The state now, which joins the trace if it is news."""
        value = -math.inf if self.allocation is None else self.allocation.log_utility
        now = Progress(self.seconds, value, self.bound)
        if now[1:] != (self._trace[-1][1:] if self._trace else (-math.inf, math.inf)):
            self._trace.append(now)
        return now

    def report(self) -> None:
        """Records the state, and tells whoever listens."""
        now = self.record()
        if self.settings.on_progress:
            self.settings.on_progress(now)

    def keep_up_with_shortest_paths(self) -> None:
        """Takes the shortest paths unless the method has something as good, and says so."""
        try:
            shortest = self.allocator.shortest_paths()
        except InfeasibleError:
            return
        self._baseline = shortest.log_utility
        if self.allocation is None or shortest.log_utility > self.allocation.log_utility + _TIE:
            self.allocation = shortest
            self.details["fallback"] = "shortest-path"

    def answer(self, prover: Callable[[LinkInstance, Request], Outcome]) -> Answer:
        """All that has been found.

        Raises:
            InfeasibleError: If no routing met every `min_utility`. The program `prover` tries to prove that
                none can.
        """
        return Answer(
            self.allocation or self._last_resort(prover),
            upper_bound=self.bound,
            shortest_path_log_utility=self._baseline,
            timed_out=self.timed_out,
            interrupted=self.interrupted,
            model_value=self.model_value,
            samples=self.samples,
            trace=self._trace,
            details=self.details,
        )

    def _last_resort(self, prover: Callable[[LinkInstance, Request], Outcome]) -> Allocation:
        if quietest := self.best_rates(self.problem.quietest_paths):
            self.details["routes_from"] = "quietest paths"
            return quietest
        if "failure" in self.details:
            raise EngineError(f"{self.details['failure']} No routing so far had met every min_utility.")
        bound = math.inf if self.interrupted else log_share_bound(self, prover)
        raise infeasible_error(self.problem, self.allocator.nearest(self._nearest[1]), bound)
