"""The one Julia worker that a Python process keeps, started on first use and again after it is lost."""

import atexit
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter

from pyqroute.model.errors import EngineError
from pyqroute.programs.julia.worker import Worker
from pyqroute.version import __version__

WORKER_SCRIPT = Path(__file__).with_name("child.py")
COMPONENTS = ("julia", "PyQRoute", "JuMP", "Pajarito", "Pavito", "HiGHS", "Clarabel", "Ipopt")
START_LIMIT_S = 1200.0
"""Julia may have to precompile every package again before it answers."""


class NotReadyError(EngineError):
    """Julia or its packages could not be loaded.

    Attributes:
        reason: The cause, without the remedy.
    """

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason

    def __str__(self) -> str:
        return (
            f"The Julia engine is not ready: {self.reason}\n"
            "Run `pyqroute julia setup`, which downloads Julia and its solvers, or use the embedded engine."
        )


@dataclass
class Session:
    """A running Julia with the bundled package loaded.

    Attributes:
        startup_seconds: The time that loading and compiling have taken so far.
        compiled: The solvers whose programs have been compiled.
    """

    worker: Worker
    versions: dict[str, str]
    startup_seconds: float
    compiled: set[str] = field(default_factory=set)


_current: Session | None = None
_turn = threading.Lock()


@contextmanager
def shared_session() -> Iterator[Session]:
    """The running session, for one thread at a time. It never downloads anything."""
    global _current
    with _turn:
        if _current is None or not _current.worker.alive:
            close_session()
            _current = _open()
        yield _current


@atexit.register
def close_session() -> None:
    """Ends the worker, if there is one."""
    global _current
    ending, _current = _current, None
    if ending is not None:
        ending.worker.stop()


def worker_environment() -> dict[str, str]:
    """Ours, but offline whatever it says: juliacall would otherwise download Julia without asking."""
    return {
        **os.environ,
        "PYTHON_JULIAPKG_OFFLINE": "yes",
        "JULIA_PKG_OFFLINE": "true",
        "PYTHON_JULIACALL_THREADS": "1",
        "PYTHON_JULIACALL_HANDLE_SIGNALS": "yes",
        "PYTHON_JULIACALL_STARTUP_FILE": "no",
        "OPENBLAS_NUM_THREADS": "1",
    }


def _open() -> Session:
    began = perf_counter()
    worker = Worker(WORKER_SCRIPT, worker_environment())
    try:
        worker.wait_until_ready(START_LIMIT_S)
        versions = worker.call("versions", {}, COMPONENTS, START_LIMIT_S)
        if versions["PyQRoute"] != __version__:
            raise EngineError(f"its package is of release {versions['PyQRoute']}, not {__version__}")
    except (EngineError, TimeoutError) as error:
        worker.stop()
        raise NotReadyError(str(error)) from None
    return Session(worker, versions, perf_counter() - began)


def _renew_turn() -> None:
    """A fork may copy the lock while another thread holds it."""
    global _turn
    _turn = threading.Lock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_renew_turn)
