"""Running tasks in processes on this machine."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from pyqroute.study.sweep.process import Abandoned, Worker
from pyqroute.study.sweep.task import Outcome, Task


def run_locally(
    tasks: Iterator[Task],
    keep: Callable[[Task, Outcome], None],
    stop: threading.Event,
    *,
    workers: int,
) -> None:
    """Hands each task's outcome to `keep`, until the tasks run out or `stop` is set."""
    turn = threading.Lock()

    def drive() -> None:
        with contextlib.closing(Worker()) as worker, contextlib.suppress(Abandoned):
            while not stop.is_set():
                with turn:
                    task = next(tasks, None)
                if task is None:
                    return
                keep(task, worker.solve(task, stop.is_set))

    def drive_or_stop_all() -> None:
        try:
            drive()
        except BaseException:
            stop.set()
            raise

    with ThreadPoolExecutor(workers, "pyqroute-sweep") as pool:
        for driver in [pool.submit(drive_or_stop_all) for _ in range(workers)]:
            driver.result()
