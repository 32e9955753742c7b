"""Where a study of many solves stands, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic

from rich.console import Console
from rich.live import Live
from rich.text import Text

from pyqroute.report.progress import redraws

_QUIET_S = 0.3
_PAUSE_S = 5.0


@contextmanager
def status_line(*, shown: bool = True) -> Iterator[Callable[[str], None]]:
    """Yields a function that takes the latest status.

    A terminal gets one line with a running clock, which is wiped at the end. A log or a notebook gets a
    plain line every few seconds. A quick study shows nothing.
    """
    console = Console(stderr=True, force_jupyter=False)
    in_place = shown and redraws(console)
    began, latest, due_s = monotonic(), "", _PAUSE_S

    def line() -> Text:
        seconds = monotonic() - began
        text = f"{seconds:.0f} s  {latest}" if seconds >= _QUIET_S else ""
        return Text(text, no_wrap=True, overflow="ellipsis")

    def tell(status: str) -> None:
        nonlocal latest, due_s
        latest = status
        if shown and not in_place and monotonic() - began >= due_s and sys.stderr is not None:
            due_s = monotonic() - began + _PAUSE_S
            with suppress(OSError, ValueError):  # a closed log must not cost the user the study
                print(line().plain, file=sys.stderr, flush=True)

    if in_place:
        with Live(console=console, get_renderable=line, transient=True, redirect_stdout=False):
            yield tell
    else:
        yield tell
