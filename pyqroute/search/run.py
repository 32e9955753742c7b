"""One solve: its clock, its threads, its trace and Ctrl-C, around the phases of a search."""

import math
from collections.abc import Callable, Iterator
from time import perf_counter

from pyqroute.interrupts import interrupts_deferred
from pyqroute.model.answer import Answer, Detail, Progress, Settings
from pyqroute.model.problem import Problem
from pyqroute.model.shortfall import infeasible_error
from pyqroute.processes.cores import usable_cores
from pyqroute.search.allocator import Allocator
from pyqroute.search.anytime import Search
from pyqroute.search.graph.routes import Routes, packed, unpacked
from pyqroute.search.incumbent import Incumbent
from pyqroute.search.parameters import checked_parameters
from pyqroute.search.rates.routing import Routing
from pyqroute.search.shortfall import MET, shortfall_graph
from pyqroute.search.team import OutOfTime, Team
from pyqroute.search.tree.certificate import certificate
from pyqroute.search.warmup import ensure_compiled

_TRACE_SPACING = 1.01  # a new bound is recorded once the time has grown by this factor
_FINISHING = 3.0  # the answer's audit takes about this many times as long as building the graph
_STEPS_ONCE_INFEASIBLE = 60  # how long a search that has proved a shortfall goes on to measure it

OUT_OF_MEMORY = "The search ran out of memory, and gave the best routing and bound that it had by then."


class Run:
    """
    Attributes:
        timed_out, interrupted, failure: What ended it early, if anything did.
    """

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._began, self._compiling_s = perf_counter(), 0.0
        self._problem, self._settings = problem, settings
        self._parameters = checked_parameters(settings.parameters)
        self._team = Team(settings.threads or usable_cores, self._began + settings.time_limit_s)
        self._allocator = Allocator(problem, self._team.has_time)
        self._team.deadline -= _FINISHING * self.seconds
        self._baseline: float | None = None
        self._trace: list[Progress] = []
        self.timed_out = self.interrupted = False
        self.failure: str | None = None

    def solve(self, phases: Callable[[Search], Iterator[None]], proves: bool = True) -> Answer:
        """Follows the phases until they end, the gap is met, the time is up, or Ctrl-C is pressed.

        Raises:
            InfeasibleError: If no routing was found that meets every `min_utility`.
        """
        allocator, settings = self._allocator, self._settings
        try:
            routing = self._first_routing()
            # A little inside the gap asked for, so that the audit's own rounding cannot undo a proof.
            least_gap = 1e-13 * (1.0 if allocator.graph.max_min else allocator.graph.demands["weight"].sum())
            gap = max(0.99 * settings.gap / allocator.unit, least_gap)
            search = self._search(
                Incumbent(allocator.graph, routing, gap, self._team.has_time), settings.certify
            )
            self._follow(phases(search), lambda: self._report(search))
            if allocator.graph.max_min and search.is_proved and not self.interrupted:
                self._follow(search.share_what_is_left(), lambda: False)
        finally:
            self._team.close()
        with interrupts_deferred() as presses:
            written = None
            try:
                if proves:
                    search.ensure_bound()
                if settings.certify:
                    written = certificate(search.root, allocator.chains, allocator.unit)
            except MemoryError:
                self.failure = OUT_OF_MEMORY
            answer = self._answer(search)
            answer.certificate = written
        answer.interrupted |= bool(presses)
        return answer

    def _search(self, incumbent: Incumbent, certify: bool) -> Search:
        return Search(
            incumbent, self._parameters, self._team, self._settings.seed, certify, self._load_kernels
        )

    def _first_routing(self) -> Routing:
        """The better of shortest paths and the user's start; failing those, any that meets the terms."""
        allocator = self._allocator
        starts = [allocator.shortest_routes()]
        if self._settings.start is not None:
            starts.append(self._start(starts[0]))
        outcomes = [allocator.best_rates(routes) for routes in starts]
        if outcomes[0][0]:
            self._baseline = allocator.unit * outcomes[0][0].value
        if feasible := [routing for routing, _ in outcomes if routing]:
            return max(feasible, key=lambda routing: routing.value)
        return self._meet_the_terms(
            max((missed[0] for _, missed in outcomes if missed), key=lambda routing: routing.value)
        )

    def _start(self, shortest: Routes) -> Routes:
        given = enumerate(zip(self._settings.start or (), unpacked(shortest), strict=True))
        return packed(
            [route if path is None else self._allocator.route(i, path) for i, (path, route) in given]
        )

    def _meet_the_terms(self, nearest: Routing) -> Routing:
        graph = shortfall_graph(self._allocator.graph)
        incumbent = Incumbent(graph, nearest, 1e-4, self._team.has_time, ceiling=MET)
        search = self._search(incumbent, certify=False)
        steps_left = _STEPS_ONCE_INFEASIBLE

        def is_settled() -> bool:
            nonlocal steps_left
            steps_left -= search.bound < MET
            return incumbent.routing.value >= MET or search.is_proved or not steps_left

        self._follow(search.all_phases(), is_settled)
        if incumbent.routing.value >= MET:
            return self._allocator.within_terms(incumbent.routing, may_turn=False)
        if self.interrupted:
            raise KeyboardInterrupt
        if self.failure:
            raise MemoryError
        search.ensure_bound()
        raise infeasible_error(
            self._problem, self._allocator.allocation(incumbent.routing, graph), search.bound
        )

    def _follow(self, steps: Iterator[None], is_done: Callable[[], bool]) -> None:
        try:
            if is_done():
                return
            self._team.check_time()
            for _ in steps:
                if is_done():
                    return
                self._team.check_time()
        except OutOfTime:
            self.timed_out = True
        except KeyboardInterrupt:
            self.interrupted = True
        except SystemError as error:  # how numba passes on a Ctrl-C that lands while a kernel returns
            if not isinstance(error.__cause__, KeyboardInterrupt):
                raise
            self.interrupted = True
        except MemoryError:
            self.failure = OUT_OF_MEMORY

    @property
    def seconds(self) -> float:
        """Since it began, but for compiling."""
        return perf_counter() - self._began - self._compiling_s

    def _load_kernels(self) -> None:
        """Stops the clock while the long search compiles or loads."""
        began = perf_counter()
        try:
            ensure_compiled()
        finally:
            self._compiling_s += perf_counter() - began
            self._team.deadline += perf_counter() - began

    def _report(self, search: Search) -> bool:
        """Records the value and the bound, tells whoever listens, and says whether the search is proved."""
        unit, value = self._allocator.unit, search.incumbent.routing.value
        point = Progress(self.seconds, unit * value, unit * max(search.bound, value))
        last = self._trace[-1] if self._trace else Progress(0.0, -math.inf, math.inf)
        is_due = point.upper_bound < last.upper_bound and point.seconds > _TRACE_SPACING * last.seconds
        if not search.is_proved and (is_due or point.log_utility > last.log_utility):
            self._trace.append(point)
        if self._settings.on_progress:
            self._settings.on_progress(point)
        return search.is_proved

    def _answer(self, search: Search) -> Answer:
        allocator, routing = self._allocator, search.incumbent.routing
        details: dict[str, Detail] = {**search.counts, **({"failure": self.failure} if self.failure else {})}
        # A least utility may be missed by a hair, and then the value may pass the bound by as much.
        hair = -MET * float(routing.flows["next_least_price"].sum())
        bound = max(search.bound, routing.value) if search.bound >= routing.value - 2 * hair else search.bound
        return Answer(
            allocator.allocation(routing),
            allocator.unit * bound,
            shortest_path_log_utility=self._baseline,
            details=details,
            interrupted=self.interrupted,
            timed_out=self.timed_out,
            trace=self._trace if len(self._trace) > 1 else (),
            compiling_s=self._compiling_s,
        )
