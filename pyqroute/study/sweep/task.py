"""What travels between a sweep and its workers."""

from collections.abc import Sequence
from typing import NamedTuple

from pyqroute.model.answer import Settings
from pyqroute.model.demand import Demand
from pyqroute.model.errors import EngineError, InputError
from pyqroute.study.sweep.question import Question

STARTED = "started"
"""A worker's word that its engine is loaded and compiled, and that the case's clock may start."""


class Task(NamedTuple):
    """One case with all its inputs, so that a worker reads no file of the user's.

    Attributes:
        key: Names the result.
        network: Pickled.
        demands: The demands, or how many to draw with the settings' seed.
        kind: "method" or "bound".
        function: An own method, pickled.
    """

    key: str
    network: bytes
    demands: Sequence[Demand] | int
    question: Question
    kind: str
    method: str
    settings: Settings
    kill_after_s: float
    skip_unservable: bool = False
    function: bytes | None = None


class Outcome(NamedTuple):
    """The text of a finished case's file, or else why the case failed."""

    record: str | None = None
    error: str | None = None


def describe(error: BaseException) -> str:
    """An error in one line, for the table."""
    text = str(error) if isinstance(error, InputError | EngineError) else f"{type(error).__name__}: {error}"
    return " ".join(text.split())[:1000]
