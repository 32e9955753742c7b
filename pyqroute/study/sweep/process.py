"""A sweep's worker process as its parent sees it."""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

from pyqroute.model.errors import EngineError
from pyqroute.processes.child import Child, ChildDiedError
from pyqroute.study.sweep.task import Outcome, Task

START_LIMIT_S = 3600.0
"""How long loading an engine may take. Julia's first start may have to compile its packages."""

_START_ATTEMPTS = 3
_JOB_ENDS_WITHIN_S = 0.5
"""A batch system signals each process of a job in turn. A worker that dies of that is no failed case."""
_SCRIPT = Path(__file__).with_name("worker.py")
_THREAD_POOLS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class Abandoned(Exception):
    """The case was given up unfinished, because its result is no longer wanted."""


class Worker:
    """Solves one case at a time in a process of its own, and replaces that process if it dies or hangs."""

    def __init__(self) -> None:
        self._child: Child | None = None

    def solve(self, task: Task, unwanted: Callable[[], bool]) -> Outcome:
        """The case's outcome, which is an error if the case failed, hung or killed the process.

        Raises:
            Abandoned: Soon after `unwanted` turns true.
            EngineError: If no process gets as far as starting the case.
        """

        def abandon_if_unwanted() -> None:
            if unwanted():
                raise Abandoned

        limit_s = START_LIMIT_S
        try:
            child, reply = self._begin(task, abandon_if_unwanted)
            if not isinstance(reply, Outcome):
                limit_s = task.kill_after_s
                reply = child.receive(limit_s, abandon_if_unwanted)
            assert isinstance(reply, Outcome)
            return reply
        except ChildDiedError as death:
            fault = f"The worker {_cause(death)}"
            self.close()
            time.sleep(_JOB_ENDS_WITHIN_S)
            abandon_if_unwanted()
        except TimeoutError:
            fault = f"The case hung: it gave no answer in {limit_s:g} s, so its worker was killed."
        except BaseException:
            self.close()
            raise
        self.close()
        return Outcome(error=fault)

    def close(self) -> None:
        """Kills the process, if there is one."""
        if self._child:
            self._child.kill()
            self._child = None

    def _begin(self, task: Task, meanwhile: Callable[[], None]) -> tuple[Child, object]:
        """The first reply to `task`. A death before it is not the case's fault, and is tried again."""
        for _ in range(_START_ATTEMPTS):
            try:
                self._child = self._child or Child(_SCRIPT, _environment())
                self._child.send(task)
                return self._child, self._child.receive(START_LIMIT_S, meanwhile)
            except ChildDiedError as death:
                fault = f"It {_cause(death)}"
                self.close()
        raise EngineError(f"A worker process could not start, in {_START_ATTEMPTS} attempts. {fault}")


def _environment() -> dict[str, str]:
    """Ours, with our import path and one thread for each numerical library."""
    path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
    return os.environ | dict.fromkeys(_THREAD_POOLS, "1") | {"PYTHONPATH": path}


def _cause(death: ChildDiedError) -> str:
    return " Its last words: ".join([f"{death}.", *death.output[-500:].splitlines()[-1:]])
