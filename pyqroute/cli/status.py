"""The exit statuses, which every command shares."""

from enum import IntEnum
from typing import NoReturn

from pyqroute.cli.streams import notice
from pyqroute.interrupts import ending_signal


class Exit(IntEnum):
    """How a command ended. A command that does not end with an answer raises `SystemExit` with one."""

    ANSWER = 0
    FAILURE = 1
    BAD_INPUT = 2
    INTERRUPTED = 130


def exit_interrupted(kept: str) -> NoReturn:
    """Ends a command that Ctrl-C or another signal has stopped, and says what is `kept`."""
    name = ending_signal()
    notice(f"Interrupted{f' by {name}' if name else ''}; {kept}")
    raise SystemExit(Exit.INTERRUPTED)
