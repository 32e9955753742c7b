"""Runs a solver on a thread of its own, so that the caller stays awake for Ctrl-C and the time limit."""

import atexit
import threading
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

from pyqroute.model.errors import EngineError
from pyqroute.programs.outcome import OUT_OF_MEMORY, Outcome, Request

THREAD_NAME = "pyqroute solver"

_TICK_S = 0.1
_GRACE_S = 0.5  # how long a solver may take to stop before its last report is used instead
_EXIT_GRACE_S = 1.0


class Watch:
    """What a running solver and its caller share.

    Attributes:
        latest: The solver keeps its best outcome so far here.
        nudge: The solver may leave a function here that hastens its stop from another thread.
    """

    def __init__(self, time_limit_s: float) -> None:
        self.began = perf_counter()
        self.latest = Outcome()
        self.nudge: Callable[[], None] | None = None
        self._deadline = self.began + time_limit_s

    @property
    def seconds_left(self) -> float:
        """0 once the solver is to stop."""
        return max(self._deadline - perf_counter(), 0.0)

    def stop(self) -> None:
        """Moves the deadline to now."""
        self._deadline = min(self._deadline, perf_counter())

    def overdue(self) -> bool:
        """Whether the solver has had its time to stop."""
        return perf_counter() > self._deadline + _GRACE_S


def watched(work: Callable[[Watch], Outcome], request: Request) -> Outcome:
    """The outcome of `work`, or its latest one if it does not stop in time. It then ends unheeded.

    If the memory runs out, or the solver fails after it has found a point, the latest outcome stands
    and says so.
    """
    watch, done = Watch(request.time_limit_s), threading.Event()
    failures: list[BaseException] = []

    def run() -> None:
        try:
            watch.latest = work(watch)
        except MemoryError:
            watch.latest = watch.latest.failed(OUT_OF_MEMORY)
        except EngineError as error:
            if watch.latest.value is None:
                failures.append(error)
            else:
                watch.latest = watch.latest.failed(str(error))
        except BaseException as failure:
            failures.append(failure)
        finally:
            done.set()

    interrupted = False
    try:
        try:
            threading.Thread(target=run, name=THREAD_NAME, daemon=True).start()
        except RuntimeError as error:
            return Outcome().failed(f"The solver could not be started ({error}), perhaps for lack of memory.")
        while True:
            try:
                _wait(watch, done, None if interrupted else request.on_update)
                break
            except KeyboardInterrupt:
                interrupted = True
                watch.stop()
    finally:
        watch.stop()
        if nudge := watch.nudge:
            nudge()
    if failures:
        raise failures[0]
    if interrupted:
        return replace(watch.latest, interrupted=True, timed_out=False)
    return watch.latest if done.is_set() else replace(watch.latest, timed_out=True)


def _wait(watch: Watch, done: threading.Event, on_update: Callable[[Outcome], None] | None) -> None:
    while not done.wait(_TICK_S) and not watch.overdue():
        if not watch.seconds_left and (nudge := watch.nudge):
            nudge()
        if on_update:
            on_update(watch.latest)


@atexit.register
def _let_solvers_end() -> None:
    """A solver that calls back into Python while Python shuts down would abort the process."""
    for thread in threading.enumerate():
        if thread.name == THREAD_NAME:
            thread.join(_EXIT_GRACE_S)
