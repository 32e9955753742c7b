"""The program of a worker process: it solves the tasks that its parent sends, one at a time."""

import os
import threading

from pyqroute.processes.bootstrap import Parent
from pyqroute.study.sweep.execution import execute, warm_up
from pyqroute.study.sweep.task import STARTED, Outcome, describe

IDLE_S = 120
"""A worker left without tasks for this long ends, so that a Dask cluster gets its memory back."""


def serve(parent: Parent) -> None:
    """Answers each task with `STARTED`, once its engine is loaded, and then with its outcome."""
    while True:
        idle = threading.Timer(IDLE_S, os._exit, [0])
        idle.daemon = True
        idle.start()
        task = parent.receive()
        idle.cancel()
        try:
            warm_up(task)
            parent.send(STARTED)
            outcome = execute(task)
        except Exception as error:
            outcome = Outcome(error=describe(error))
        parent.send(outcome)
