"""Running tasks on a Dask cluster.

Each Dask thread hands its task to a worker process of its own, as a local sweep does. A case that hangs
or crashes therefore costs the cluster no worker, and no solver blocks a Dask worker's heartbeat.
"""

from __future__ import annotations

import contextlib
import logging
import pickle
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from pyqroute.model.errors import EngineError, InputError
from pyqroute.study.sweep.process import Abandoned, Worker
from pyqroute.study.sweep.progress import notify
from pyqroute.study.sweep.task import Outcome, Task, describe
from pyqroute.version import __version__

_LEAST_WINDOW = 256
_CENSUS_EVERY_S = 5.0
_of_this_thread = threading.local()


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

    def sweep_case(version: str, task: bytes) -> object:
        # A nested function travels by value. The scheduler then needs no pyqroute, and a worker that lacks
        # it reports so, where a reference that it cannot resolve would shut it down.
        from pyqroute.study.sweep.cluster import solve_case

        return solve_case(version, task)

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
                    future = client.submit(sweep_case, __version__, pickle.dumps(task), pure=False)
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


def solve_case(version: str, task: bytes) -> tuple[str | None, str | None] | None:
    """Runs on a Dask worker. Returns an `Outcome`'s fields, or None if the scheduler withdrew the task."""
    from distributed import get_worker

    if version != __version__:
        raise EngineError(f"A Dask worker has pyqroute {__version__}; install {version} there as well.")
    dask_worker = get_worker()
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
        return Outcome(error=f"{describe(error)}; install pyqroute {__version__} where the Dask workers run.")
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


class _Census:
    """Counts the cluster's threads now and then, and says so when it has none."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._threads = -1
        self._due = 0.0

    def threads(self) -> int:
        if time.monotonic() >= self._due:
            with _scheduler_needed():
                before, self._threads = self._threads, sum(self._client.nthreads().values())
            if before and not self._threads:
                notify("The Dask scheduler has no workers; waiting for one to join.")
            self._due = time.monotonic() + _CENSUS_EVERY_S
        return self._threads
