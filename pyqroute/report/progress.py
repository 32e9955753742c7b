"""The value, bound and gap of a running solve, on standard error."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import TYPE_CHECKING

from pyqroute.model.answer import Progress
from pyqroute.report import numerals

if TYPE_CHECKING:
    from rich.console import Console

_QUIET_S = 0.3  # a solve that ends sooner leaves the terminal untouched
_FIRST_LINE_S = 2.0
_LONGEST_PAUSE_S = 30.0


@contextmanager
def live_progress(method: str, time_limit_s: float) -> Iterator[Callable[[Progress], None]]:
    """Yields the function that an engine reports to.

    A terminal gets one line that updates in place and is wiped at the end. A log or a notebook gets
    plain lines, ever further apart. A quick solve shows nothing.
    """
    if console := _terminal():
        with _in_place(console, method, time_limit_s) as show:
            yield show
    else:
        yield _plain_lines(method, time_limit_s)


def _terminal() -> Console | None:
    """Standard error, if a line can update in place there. Only then is rich, which loads slowly, needed."""
    with suppress(AttributeError, ValueError):  # it may be missing or closed
        if sys.stderr.isatty():
            from rich.console import Console

            console = Console(stderr=True, force_jupyter=False)
            return console if redraws(console) else None
    return None


def redraws(console: Console) -> bool:
    """Whether a line can update in place. Jupyter sets FORCE_COLOR, which rich takes for a terminal."""
    return console.is_interactive and console.file.isatty()


def progress_line(method: str, time_limit_s: float, progress: Progress) -> str:
    """Such as "search  2.0/60 s  value -24.503015  bound -24.101000  gap 0.403"."""
    seconds, value, bound = progress
    clock = f"{seconds:.1f}/{time_limit_s:g} s" if math.isfinite(time_limit_s) else f"{seconds:.1f} s"
    parts = [method, clock, f"value {numerals.nats(value)}" if math.isfinite(value) else "no routing yet"]
    parts.append(f"bound {numerals.nats(bound)}" if math.isfinite(bound) else "no bound yet")
    if math.isfinite(bound - value):
        parts.append(f"gap {numerals.at_most(max(bound - value, 0.0), 3)}")
    return "  ".join(parts)


@contextmanager
def _in_place(console: Console, method: str, time_limit_s: float) -> Iterator[Callable[[Progress], None]]:
    from rich.live import Live
    from rich.text import Text

    latest: tuple[Progress, float] | None = None

    def render() -> Text:
        if latest is None:
            return Text()
        progress, heard = latest
        # The clock runs on between two reports, which a solver may leave far apart.
        now = progress._replace(seconds=progress.seconds + monotonic() - heard)
        if now.seconds < _QUIET_S:
            return Text()
        line = Text(progress_line(method, time_limit_s, now), no_wrap=True, overflow="ellipsis")
        line.highlight_regex(r"gap \S+", "bold")
        hint = "  (Ctrl-C keeps the best so far)"
        return line.append(hint, "dim") if len(line) + len(hint) < console.width else line

    live = Live(
        console=console, get_renderable=render, refresh_per_second=5, transient=True, redirect_stdout=False
    )

    def show(progress: Progress) -> None:
        nonlocal latest
        latest = progress, monotonic()
        if not live.is_started:
            live.start(refresh=True)

    try:
        yield show
    finally:
        latest = None
        live.stop()


def _plain_lines(method: str, time_limit_s: float) -> Callable[[Progress], None]:
    due_s = _FIRST_LINE_S

    def show(progress: Progress) -> None:
        nonlocal due_s
        if progress.seconds >= due_s and sys.stderr is not None:
            due_s = progress.seconds + min(progress.seconds, _LONGEST_PAUSE_S)
            with suppress(OSError, ValueError):  # a closed log must not cost the user the solve
                print(progress_line(method, time_limit_s, progress), file=sys.stderr, flush=True)

    return show
