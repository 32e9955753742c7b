"""A worker process as its parent sees it.

The pools of the standard library do not fit: they import the user's main script again in each worker,
cannot kill one hung task, and lose all running tasks when one worker dies.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from typing import IO

from pyqroute.model.errors import EngineError
from pyqroute.study.sweep.task import Outcome, Task

START_LIMIT_S = 3600.0
"""How long loading an engine may take. Julia's first start installs and compiles its packages."""

_START_ATTEMPTS = 3
_POLL_S = 0.1
_PROGRAM = "from pyqroute.study.sweep.worker import serve; serve()"
_THREAD_POOLS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class Abandoned(Exception):
    """The case was given up unfinished, because its result is no longer wanted."""


class _Died(Exception):
    """The process ended. The message says how."""


class Worker:
    """Solves one case at a time in a process of its own, and replaces that process if it dies or hangs.

    Use it from one thread only: on Linux the process is killed when the thread that started it ends.
    """

    def __init__(self) -> None:
        self._process: _Process | None = None

    def solve(self, task: Task, unwanted: Callable[[], bool]) -> Outcome:
        """The case's outcome, which is an error if the case failed, hung or killed the process.

        Raises:
            Abandoned: Soon after `unwanted` turns true.
            EngineError: If no process gets as far as starting the case.
        """
        try:
            process, reply = self._begin(task, unwanted)
            if not isinstance(reply, Outcome):
                reply = process.receive(task.kill_after_s, unwanted)
            assert isinstance(reply, Outcome)
            return reply
        except _Died as death:
            fault = f"The worker {death}"
        except TimeoutError as timeout:
            fault = f"The case hung: it gave no answer in {timeout} s, so its worker was killed."
        except BaseException:
            self.close()
            raise
        self.close()
        return Outcome(error=fault)

    def close(self) -> None:
        """Kills the process, if there is one."""
        if self._process:
            self._process.kill()
            self._process = None

    def _begin(self, task: Task, unwanted: Callable[[], bool]) -> tuple["_Process", object]:
        """The first reply to `task`. A death before it is not the case's fault, and is tried again."""
        for _ in range(_START_ATTEMPTS):
            try:
                self._process = self._process or _Process()
                self._process.send(task)
                return self._process, self._process.receive(START_LIMIT_S, unwanted)
            except _Died as death:
                fault = f"It {death}"
                self.close()
        raise EngineError(f"A worker process could not start, in {_START_ATTEMPTS} attempts. {fault}")


class _Process:
    """The process, its log, and a thread that does all the blocking on its pipes."""

    def __init__(self) -> None:
        environment = os.environ | dict.fromkeys(_THREAD_POOLS, "1")
        environment["PYTHONPATH"] = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
        try:
            self._log = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115 (closed in `kill`)
            self._popen = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                env=environment,
                # Ctrl-C must reach the parent alone, and not cut a solve short.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise _Died(f"could not be created: {error}.") from None
        self._tasks: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[object] = queue.SimpleQueue()
        pipes = (self._popen.stdin, self._popen.stdout)
        threading.Thread(target=self._converse, args=pipes, daemon=True).start()

    def send(self, task: Task) -> None:
        self._log.truncate(0)
        self._tasks.put(task)

    def receive(self, limit_s: float, unwanted: Callable[[], bool]) -> object:
        waited_s = 0.0
        while waited_s < limit_s:
            began = time.monotonic()
            try:
                reply = self._replies.get(timeout=_POLL_S)
            except queue.Empty:
                if unwanted():
                    raise Abandoned from None
                # A long pause of this process, as after Ctrl-Z, says nothing about the worker.
                waited_s += min(time.monotonic() - began, 10 * _POLL_S)
                continue
            if reply is None:
                raise _Died(self._cause_of_death())
            return reply
        raise TimeoutError(f"{limit_s:g}")

    def kill(self) -> None:
        if sys.platform != "win32" and self._popen.returncode is None:
            with contextlib.suppress(OSError):
                os.killpg(self._popen.pid, signal.SIGKILL)  # with whatever the engine has started
        self._popen.kill()
        self._popen.wait()
        self._tasks.put(None)
        self._log.close()

    def _converse(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        with contextlib.suppress(Exception), requests, replies:
            while task := self._tasks.get():
                requests.write(pickle.dumps(task))
                requests.flush()
                reply = None
                while not isinstance(reply, Outcome):
                    self._replies.put(reply := pickle.load(replies))
        self._replies.put(None)

    def _cause_of_death(self) -> str:
        try:
            status = self._popen.wait(timeout=10)
        except subprocess.TimeoutExpired:
            return "sent a reply that could not be read."
        if status >= 0:
            cause = f"exited with status {status}."
        else:
            names = {number.value: number.name for number in signal.Signals}
            name = names.get(-status, f"signal {-status}")
            cause = f"was killed by {name}{', perhaps for lack of memory' if name == 'SIGKILL' else ''}."
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - 500))
        last_lines = self._log.read().decode(errors="replace").strip().splitlines()[-1:]
        return " Its last words: ".join([cause, *last_lines])
