"""How far a sweep has come, and its display on standard error."""

import contextlib
import math
import sys
from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import NamedTuple

from pyqroute.report.safety import printable


class Tally(NamedTuple):
    """A sweep's progress, counted in rows of its table.

    Attributes:
        reused: Finished by earlier runs.
        solved, failed: In this run.
        seconds: Since this run began its cases.
        seconds_left: An estimate from this run's pace; infinite until a case has ended.
    """

    total: int
    reused: int
    solved: int
    failed: int
    seconds: float
    seconds_left: float

    @property
    def done(self) -> int:
        """The cases that this run has no more work on."""
        return self.reused + self.solved + self.failed

    def __str__(self) -> str:
        parts = [f"{self.done:,} of {self.total:,} cases"]
        parts += [
            f"{count:,} {kind}" for count, kind in ((self.reused, "reused"), (self.failed, "failed")) if count
        ]
        parts.append(f"{_clock(self.seconds)} so far")
        if self.done < self.total and self.seconds_left < math.inf:
            parts.append(f"about {_clock(self.seconds_left)} left")
        return ", ".join(parts)


def notify(text: str) -> None:
    """Prints a remark on standard error. A closed terminal must not end a night's work."""
    with contextlib.suppress(OSError, ValueError):
        print(printable(text), file=sys.stderr, flush=True)


@contextlib.contextmanager
def display(progress: bool | Callable[[Tally], None]) -> Iterator[Callable[[Tally], None]]:
    """What to call with each tally: the user's function, a bar on a terminal, or lines for a log."""
    if callable(progress):
        yield progress
    elif not progress:
        yield lambda _: None
    else:
        yield from _on_standard_error()


def _on_standard_error() -> Iterator[Callable[[Tally], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    from pyqroute.report.progress import redraws

    console = Console(stderr=True, force_jupyter=False)
    if not redraws(console):
        yield _Lines()
        return
    columns = (BarColumn(bar_width=20), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=console, auto_refresh=False, redirect_stdout=False) as bar:
        line = bar.add_task("")
        yield lambda tally: bar.update(
            line, total=tally.total, completed=tally.done, description=str(tally), refresh=True
        )


class _Lines:
    """Prints often at first and later every five minutes, so that a night's log stays short."""

    def __init__(self) -> None:
        self._next_s = 0.0

    def __call__(self, tally: Tally) -> None:
        if tally.done == tally.total and self._next_s < math.inf:
            notify(str(tally))
            self._next_s = math.inf
        elif tally.seconds >= self._next_s:
            notify(str(tally))
            self._next_s = tally.seconds + min(max(5.0, tally.seconds / 5), 300.0)


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))
