"""The threads of one solve.

Work is cut into tasks by counts, never by the clock or the number of threads, and no task sees what
another does. So one seed gives one answer on any number of threads, unless the time limit cuts in.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import islice, pairwise
from time import perf_counter
from typing import TypeVar

Result = TypeVar("Result")


class OutOfTime(Exception):
    """Ends a search from wherever it is."""


class Team:
    """Runs tasks on up to `threads` threads, until `deadline` by `perf_counter`."""

    def __init__(self, threads: int, deadline: float) -> None:
        self.threads, self.deadline = threads, deadline
        self._pool = ThreadPoolExecutor(threads, "pyqroute") if threads > 1 else None

    def close(self) -> None:
        """Stops the tasks that are running, and waits for them."""
        self.deadline = 0.0
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def check_time(self) -> None:
        """Raises OutOfTime once the deadline has passed. A task calls this every few milliseconds."""
        if perf_counter() >= self.deadline:
            raise OutOfTime

    def run(self, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
        """The results of all these tasks, in order."""
        results: dict[int, Result] = {}

        def run_one(number: int) -> None:
            self.check_time()
            results[number] = tasks[number]()

        if self._pool and len(tasks) > 1:
            try:
                futures = [self._pool.submit(run_one, number) for number in range(len(tasks))]
            except RuntimeError:  # the main thread has ended, or no more threads may start
                self._pool.shutdown()
                self._pool, futures = None, []
            for future in futures:
                future.result()
        for number in range(len(tasks)):
            if number not in results:
                run_one(number)
        return [results[number] for number in range(len(tasks))]

    def split(self, function: Callable[[int, int], None], count: int, pieces: int) -> None:
        """Calls `function` on ranges that cover the numbers below `count`. The cuts must not matter."""
        pieces = min(max(pieces, 2 * self.threads), count)
        self.run(
            [partial(function, *ends) for ends in pairwise(count * at // pieces for at in range(pieces + 1))]
        )

    def advance(self, steps: Iterator[object], count: int) -> bool:
        """Takes up to `count` of these steps. False once they have ended."""
        taken = 0
        for _ in islice(steps, count):
            taken += 1
            self.check_time()
        return taken == count
