"""Two workers in step with each other, so that the answer is the same on one thread or two."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from time import perf_counter
from types import TracebackType
from typing import NamedTuple, Self

from pyqroute.model.settings import usable_cores
from pyqroute.search.kernels.routings import copy
from pyqroute.search.run import Run
from pyqroute.search.worker import CALL_WORK, Worker


class Job(NamedTuple):
    """Steps for a worker to take while there is something to do."""

    steps: Iterator[object]
    wanted: Callable[[], bool] = lambda: True


class Team:
    """The workers share nothing during a shift, and their best routing after it."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.workers = run.worker, Worker(run.problem, run.settings.seed + 1_000_003)
        threads = run.settings.threads or usable_cores()
        self._pool = ThreadPoolExecutor(1, "pyqroute") if threads > 1 else None
        self._stopping = False
        self._shift_work = CALL_WORK // 2
        self._share_best()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._stopping = True
        if self._pool:
            self._pool.shutdown()
        self._share_best()
        if "tree_nodes" in self.run.details:
            self.run.details["tree_nodes"] = sum(worker.tree.nodes for worker in self.workers)

    def shift(self, first: Job, second: Job) -> None:
        """Lets each worker do a like amount of work on its job. Shifts grow to a few tens of milliseconds."""
        finish_second: Callable[[], None] = partial(self._work, self.workers[1], second)
        if self._pool:
            with suppress(RuntimeError):  # a pool takes no work once the main thread has ended
                finish_second = self._pool.submit(finish_second).result
        self._work(self.workers[0], first)
        finish_second()
        self._shift_work = min(self._shift_work * 9 // 8, 12 * CALL_WORK)
        self._share_best()

    def _work(self, worker: Worker, job: Job) -> None:
        end = worker.work + self._shift_work
        while (
            job.wanted() and worker.work < end and not self._stopping and perf_counter() < self.run.deadline
        ):
            if next(job.steps, self) is self:
                return

    def _share_best(self) -> None:
        worse, better = sorted(self.workers, key=lambda worker: worker.best.value)
        if better.best.value > worse.best.value:
            copy(better.best, worse.best)
