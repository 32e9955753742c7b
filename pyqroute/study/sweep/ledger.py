"""The results of a run so far, and the work that is left."""

import math
import threading
from collections import Counter
from collections.abc import Sequence
from time import monotonic

from pyqroute.study.sweep.cases import Case
from pyqroute.study.sweep.folder import Folder, Result
from pyqroute.study.sweep.progress import Tally
from pyqroute.study.sweep.task import Outcome, Task


class Ledger:
    """Knows each case's result. Any thread may call `keep`.

    Attributes:
        missing: The cases to run, seed by seed. A sweep that is cut short then covers all its other
            lists evenly, and the pace so far is a fair guide to the time left.
    """

    def __init__(self, folder: Folder, cases: Sequence[Case], seeds: Sequence[int]) -> None:
        self._folder = folder
        self._copies = Counter(case.row.key for case in cases)
        distinct = {case.row.key: case for case in reversed(cases)}
        self.results: dict[str, Result] = {
            key: folder.result(distinct[key].row.kind, key) for key in self._copies
        }
        turns = {seed: turn for turn, seed in enumerate(seeds)}
        self.missing = sorted(
            (distinct[key] for key, result in self.results.items() if not result.finished),
            key=lambda case: turns[case.row.seed],
        )
        self._total = len(cases)
        self._reused = self._total - sum(self._copies[case.row.key] for case in self.missing)
        self._solved = self._failed = self._ended = 0
        self._began = self._working_since = self._last_end = monotonic()
        self._counting = threading.Lock()

    def keep(self, task: Task, outcome: Outcome) -> None:
        """Stores a case's outcome in the folder, and then counts it."""
        result = self._folder.store(task.kind, task.key, outcome)
        with self._counting:
            self.results[task.key] = result
            self._solved += result.finished * self._copies[task.key]
            self._failed += (not result.finished) * self._copies[task.key]
            self._ended += 1
            self._last_end = monotonic()
            if self._ended == 1 and result.finished:
                # Compiling, or waiting in a cluster's queue, happens once and says nothing of the pace.
                self._working_since = max(self._began, self._last_end - result.seconds)

    def tally(self) -> Tally:
        """The progress up to now."""
        with self._counting:
            now, left = monotonic(), len(self.missing) - self._ended
            pace_s = (self._last_end - self._working_since) / self._ended if self._ended else math.inf
            # The running cases use up the estimate as time passes, but by no more than one case's share.
            seconds_left = left and max(left * pace_s - (now - self._last_end), max(left - 1, 0.5) * pace_s)
            return Tally(
                self._total, self._reused, self._solved, self._failed, now - self._began, seconds_left
            )
