"""The exit statuses, which every command shares."""

from enum import IntEnum


class Exit(IntEnum):
    """How a command ended. A command that does not end with an answer raises `SystemExit` with one."""

    ANSWER = 0
    FAILURE = 1
    BAD_INPUT = 2
    INTERRUPTED = 130
