"""The threads of one solve.

Work is cut into tasks by counts, never by the clock or the number of threads, and no task sees what
another does. So one seed gives one answer on any number of threads, unless the time limit cuts in.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from time import perf_counter
from typing import TypeVar

Result = TypeVar("Result")


class OutOfTime(Exception):
    """Ends a search from wherever it is."""


class Team:
    """Runs tasks on up to `threads` threads, until `deadline` by `perf_counter`.

    `threads` may be a function that counts them, which is not called until two tasks could run at once.
    """

    def __init__(self, threads: int | Callable[[], int], deadline: float) -> None:
        self.deadline, self._threads = deadline, threads
        self._pool: ThreadPoolExecutor | None = None
        self._leader = self

    def alone(self) -> "Team":
        """For use within a task: it has one thread, and this team's deadline."""
        single = Team(1, self.deadline)
        single._leader = self._leader
        return single

    def close(self) -> None:
        """Stops the tasks that are running, and waits for them."""
        self.deadline = -math.inf
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def has_time(self) -> bool:
        return perf_counter() < self._leader.deadline

    def check_time(self) -> bool:
        """Raises OutOfTime once the deadline has passed. A task calls this every few milliseconds."""
        if not self.has_time():
            raise OutOfTime
        return True

    def run(self, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
        """The results of all these tasks, in order."""
        results: dict[int, Result] = {}

        def run_one(number: int) -> None:
            self.check_time()
            results[number] = tasks[number]()

        if len(tasks) > 1 and self._threads != 1 and not self._pool:
            self._threads = self._threads() if callable(self._threads) else self._threads
            self._pool = ThreadPoolExecutor(self._threads, "pyqroute") if self._threads > 1 else None
        if self._pool and len(tasks) > 1:
            try:
                futures = [self._pool.submit(run_one, number) for number in range(len(tasks))]
            except RuntimeError:  # the main thread has ended, or no more threads may start
                self._pool.shutdown()
                self._pool, self._threads, futures = None, 1, []
            for future in futures:
                future.result()
        for number in range(len(tasks)):
            if number not in results:
                run_one(number)
        return [results[number] for number in range(len(tasks))]

    def split(self, function: Callable[[int, int], None], count: int, pieces: int) -> None:
        """Calls `function` on about so many ranges that cover the numbers below `count`."""
        pieces = min(max(pieces, 1), count)
        self.run(
            [partial(function, *ends) for ends in pairwise(count * at // pieces for at in range(pieces + 1))]
        )
