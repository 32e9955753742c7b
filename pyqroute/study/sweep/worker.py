"""The program of a worker process: it solves the tasks on its standard input, one at a time."""

import contextlib
import ctypes
import os
import pickle
import queue
import signal
import sys
import threading
from typing import BinaryIO

from pyqroute.study.sweep.execution import execute, warm_up
from pyqroute.study.sweep.task import STARTED, Outcome, Task, describe

IDLE_S = 120
"""A worker left without tasks for this long ends, so that a Dask cluster gets its memory back."""

_PR_SET_PDEATHSIG = 1


def serve() -> None:
    """Answers each task with `STARTED`, once its engine is loaded, and then with its outcome."""
    if sys.platform == "linux":
        # The system's signal also ends a solver that holds the interpreter lock, which `_listen` cannot.
        with contextlib.suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    requests, replies = _private_streams()
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, tasks), daemon=True).start()

    def reply(message: object) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    while True:
        try:
            task = tasks.get(timeout=IDLE_S)
        except queue.Empty:
            os._exit(0)
        try:
            warm_up(task)
            reply(STARTED)
            outcome = execute(task)
        except Exception as error:
            outcome = Outcome(error=describe(error))
        reply(outcome)


def _private_streams() -> tuple[BinaryIO, BinaryIO]:
    """Standard input and output, moved to where no solver can read from them or print to them."""
    streams = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return streams


def _listen(requests: BinaryIO, tasks: queue.SimpleQueue[Task]) -> None:
    """Ends the process, even in the middle of a solve, as soon as the parent's end of the pipe closes."""
    try:
        while True:
            tasks.put(pickle.load(requests))
    finally:
        os._exit(0)
