"""Running tasks on a Dask cluster.

Each Dask thread hands its task to a worker process of its own, as a local sweep does. A case that hangs
or crashes therefore costs the cluster no worker, and no solver blocks a Dask worker's heartbeat.
"""

from __future__ import annotations

import contextlib
import logging
import pickle
import platform
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any
from uuid import uuid4

from pyqroute.model.errors import EngineError, InputError
from pyqroute.study.sweep.process import Abandoned, Worker
from pyqroute.study.sweep.progress import notify
from pyqroute.study.sweep.task import Outcome, Task, describe
from pyqroute.version import __version__

_LEAST_WINDOW = 256
_CENSUS_EVERY_S = 5.0
_of_this_thread = threading.local()


class _Mismatch(EngineError):
    """Ends the sweep, since that machine would fail every case that it took. Its two arguments pickle."""

    def __str__(self) -> str:
        fault, wanted = self.args
        return f"{fault}; start it with {wanted}, as here, then run the sweep again. Finished cases are kept."


def check_scheduler(scheduler: object) -> None:
    """Refuses a missing Dask, and anything that is neither an address, a client nor a cluster."""
    try:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        raise InputError(
            "A scheduler needs Dask; in pyqroute's source folder, run: pip install '.[cluster]'"
        ) from None
    if isinstance(scheduler, Client) or hasattr(scheduler, "scheduler_address"):
        return
    with contextlib.suppress(ValueError, NotImplementedError):
        if isinstance(scheduler, str):
            host, port = get_address_host_port(scheduler)
            if host and 0 < port < 2**16:
                return
    raise InputError(
        f"The scheduler is {scheduler!r}; give the address that `dask scheduler` prints, as tcp://HOST:PORT."
    )


@contextlib.contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A client of the scheduler. One that the user passed stays open afterwards."""
    from distributed import Client

    if isinstance(scheduler, Client):
        yield scheduler
        return
    try:
        client = Client(scheduler, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, RuntimeError, TypeError) as error:
        raise EngineError(
            f"Cannot reach the Dask scheduler at {scheduler!r}; check the address, and that "
            f"`dask scheduler` runs there. ({describe(error)})"
        ) from None
    try:
        yield client
    finally:
        # Closing a client that is trying to reconnect logs a traceback, which adds nothing to our error.
        logger = logging.getLogger("distributed.client")
        was_disabled, logger.disabled = logger.disabled, True
        try:
            client.close()  # type: ignore[no-untyped-call]
        finally:
            logger.disabled = was_disabled


def run_on_cluster(
    tasks: Iterator[Task],
    keep: Callable[[Task, Outcome], None],
    stop: threading.Event,
    *,
    client: Any,
    most_at_once: int | None,
) -> None:
    """Hands each task's outcome to `keep`, until the tasks run out or `stop` is set."""
    running: dict[Any, Task] = {}
    again: deque[Task] = deque()
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    census = _Census(client)

    def collect(future: Any) -> None:
        task = running.pop(future)
        if outcome := _outcome(future):
            keep(task, outcome)
        else:
            again.append(task)

    try:
        while not stop.is_set():
            # Only a window of the study is ever on the scheduler, whatever the study's size.
            window = max(_LEAST_WINDOW, 4 * census.threads())
            while len(running) < min(window, most_at_once or window):
                if (task := again.popleft() if again else next(tasks, None)) is None:
                    break
                with _scheduler_needed():
                    future = client.submit(
                        pickle.loads, pickle.dumps(_Call(task)), key=f"pyqroute-{uuid4().hex}"
                    )
                running[future] = task
                future.add_done_callback(ended.put)
            if not running:
                return
            with contextlib.suppress(queue.Empty):
                collect(ended.get(timeout=0.1))
    finally:
        with contextlib.suppress(EngineError), _scheduler_needed():
            for future in [future for future in running if future.status == "finished"]:
                collect(future)
            if running and client.status == "running":
                client.cancel(list(running))


class _Call:
    """Its pickle, once loaded, is the result of `solve_case`.

    The scheduler then sees only `pickle.loads` and bytes, and needs no pyqroute. A worker that lacks it
    reports so, where a function that it cannot import would shut it down, as would another Python's code.
    """

    def __init__(self, task: Task) -> None:
        self._task = task

    def __reduce__(self) -> tuple[Callable[..., object], tuple[str, bytes]]:
        return solve_case, (_installation(), pickle.dumps(self._task))


def solve_case(wanted: str, task: bytes) -> tuple[str | None, str | None] | None:
    """Runs on a Dask worker. Returns an `Outcome`'s fields, or None if the scheduler withdrew the task."""
    from distributed import get_worker

    dask_worker = get_worker()
    if _installation() != wanted:  # also one that joined since the last census
        raise _Mismatch(f"The Dask worker {dask_worker.address} has {_installation()}", wanted)
    state = dask_worker.state.tasks.get(dask_worker.get_current_task())
    if not hasattr(_of_this_thread, "worker"):
        _of_this_thread.worker = Worker()

    def unwanted() -> bool:
        # Dask cannot stop a running task. It marks it, when the sweep cancels it or is itself killed.
        closing = dask_worker.status.name in ("closing", "closed")
        return closing or (state is not None and state.state == "cancelled")

    try:
        record, error = _of_this_thread.worker.solve(pickle.loads(task), unwanted)
    except Abandoned:
        return None
    return record, error


def _outcome(future: Any) -> Outcome | None:
    from distributed import KilledWorker

    with _scheduler_needed():
        if future.status == "lost":  # its worker died with the result, and another is computing it again
            return None
        if future.status != "error":
            fields = future.result()
            return Outcome(*fields) if fields else None
        error = future.exception()
    if isinstance(error, KilledWorker):
        return Outcome(error="Dask gave the case up, after several of its workers died while running it.")
    if isinstance(error, ImportError):
        raise _Mismatch(f"A Dask worker cannot load pyqroute ({error})", _installation())
    if isinstance(error, _Mismatch):
        raise error
    return Outcome(error=describe(error))


@contextlib.contextmanager
def _scheduler_needed() -> Iterator[None]:
    try:
        yield
    except (EngineError, InputError):
        raise
    except Exception as error:
        raise EngineError(
            "The Dask scheduler was lost; check that it runs, then run the sweep again. "
            f"Finished cases are kept. ({describe(error)})"
        ) from None


def _installation() -> str:
    """What must be alike wherever a case runs."""
    return f"pyqroute {__version__} on Python {_minor(platform.python_version())}"


def _minor(python: str) -> str:
    return ".".join(python.split(".")[:2])


class _Census:
    """Now and then counts the cluster's threads, and checks the Python of each worker that is new."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._threads = -1
        self._due = 0.0
        self._checked: set[str] = set()

    def threads(self) -> int:
        if time.monotonic() >= self._due:
            self._take()
        return self._threads

    def _take(self) -> None:
        with _scheduler_needed():
            threads = self._client.nthreads()
            if self._threads < 0 or threads.keys() - self._checked:
                versions = self._client.get_versions()
                _check_pythons(versions)
                self._checked |= versions["workers"].keys()
        before, self._threads = self._threads, sum(threads.values())
        if before and not self._threads:
            notify("The Dask scheduler has no workers; waiting for one to join.")
        self._due = time.monotonic() + _CENSUS_EVERY_S


def _check_pythons(versions: dict[str, Any]) -> None:
    """Takes what `Client.get_versions` gives. Dask itself only warns of another Python."""
    wanted = _minor(platform.python_version())
    workers = {f"worker {address}": worker for address, worker in versions["workers"].items()}
    for machine, reported in {"scheduler": versions["scheduler"], **workers}.items():
        if (found := _minor(reported["host"]["python"])) != wanted:
            raise _Mismatch(f"The Dask {machine} runs on Python {found}", f"Python {wanted}")
