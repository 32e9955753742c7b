"""The one Julia worker that a Python process keeps, started on first use and again after it is lost."""

import atexit
import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from pyqroute.model.errors import EngineError
from pyqroute.processes.child import Child, ChildDiedError
from pyqroute.version import __version__

WORKER_SCRIPT = Path(__file__).with_name("worker.py")
_LOCATE_SCRIPT = Path(__file__).with_name("locate.py")
_OWN_PROJECT = ("PYTHON_JULIACALL_EXE", "PYTHON_JULIACALL_PROJECT")

START_LIMIT_S = 3000.0
"""Julia may have to precompile every package again before it answers."""

_USUAL_START_S = 30.0
_LOCATE_LIMIT_S = 120.0
_LOG_LINES = 12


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
        executable, project: The paths of Julia and of its environment.
        seconds: What it took to "start" Julia, to "load" the package and to "compile" what was left.
        compiled: The solvers that have had a first run.
    """

    worker: Child
    versions: dict[str, str]
    executable: str
    project: str
    seconds: dict[str, float]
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
        ending.worker.kill()


def worker_environment() -> dict[str, str]:
    """Ours, but offline whatever it says: juliacall would otherwise download Julia without asking."""
    return {
        **os.environ,
        "PYTHON_JULIAPKG_OFFLINE": "yes",
        "JULIA_PKG_OFFLINE": "true",
        "PYTHON_JULIACALL_THREADS": "1",
        # The programs are precompiled, so this mostly speeds the compiling of PythonCall's own glue.
        "PYTHON_JULIACALL_OPTIMIZE": "1",
        "PYTHON_JULIACALL_HANDLE_SIGNALS": "yes",
        "PYTHON_JULIACALL_STARTUP_FILE": "no",
        "OPENBLAS_NUM_THREADS": "1",
    }


def has_own_project() -> bool:
    """Whether the user manages the Julia environment, in place of juliapkg.

    Raises:
        NotReadyError: If they have named only its Julia, or only its folder.
    """
    given = [name for name in _OWN_PROJECT if name in os.environ]
    if len(given) == 1:
        (missing,) = set(_OWN_PROJECT) - set(given)
        raise NotReadyError(
            f"{given[0]} is set without {missing}; set both for a Julia project of your own, or neither. "
            "To choose only the Julia, set PYTHON_JULIAPKG_EXE."
        )
    return bool(given)


def located() -> tuple[str, str]:
    """The Julia that is set up, or else an installed one that fits, and juliapkg's project.

    Raises:
        NotReadyError: If there is none.
    """
    command = [sys.executable, "-P", str(_LOCATE_SCRIPT)]
    try:
        done = subprocess.run(
            command, env=worker_environment(), input=b"", capture_output=True, timeout=_LOCATE_LIMIT_S
        )
    except subprocess.TimeoutExpired as timeout:
        output = (timeout.stdout or b"").decode(errors="replace")  # which names the lock that it waits for
        raise NotReadyError(f"juliapkg did not answer{last_words(output)}") from None
    try:
        found = json.loads(done.stdout.splitlines()[-1])
    except (IndexError, ValueError):
        output = done.stderr.decode(errors="replace")
        raise NotReadyError(f"juliapkg ended without an answer{last_words(output)}") from None
    if done.returncode:
        raise NotReadyError(found)
    return found[0], found[1]


def last_words(output: str) -> str:
    """The two ends of a worker's output, to follow a sentence: a cause may come first or last."""
    lines = [line[:300] for line in output.splitlines()]
    if len(lines) > 2 * _LOG_LINES:
        lines[_LOG_LINES:-_LOG_LINES] = ["..."]
    return "\n".join([". Its last output:", *lines]) if lines else ""


def _open() -> Session:
    environment = worker_environment()
    if not has_own_project():
        environment.update(zip(_OWN_PROJECT, located(), strict=True))  # so juliacall leaves juliapkg alone
    try:
        worker = Child(WORKER_SCRIPT, environment)
        try:
            return _greeted(worker)
        except BaseException:
            worker.kill()
            raise
    except ChildDiedError as death:
        raise NotReadyError(f"the worker process {death}{last_words(death.output)}") from None
    except TimeoutError as timeout:
        raise NotReadyError(f"{timeout}{last_words(worker.output)}") from None


def _greeted(worker: Child) -> Session:
    try:
        greeting = worker.receive(_USUAL_START_S)
    except TimeoutError:
        print("Julia is still starting. After an upgrade it compiles for minutes, once.", file=sys.stderr)
        greeting = worker.receive(START_LIMIT_S)
    if "error" in greeting:
        worker.kill()  # which also waits for the rest of its output
        # When PythonCall does not load, juliacall's error leaves the cause to Julia's own line.
        causes = [line for line in worker.output.splitlines() if line.startswith("ERROR: ")]
        raise NotReadyError("\n".join([greeting["error"].partition("\nStacktrace:")[0].strip(), *causes[:1]]))
    if (release := greeting["versions"]["PyQRoute"]) != __version__:
        raise NotReadyError(f"its package is of release {release}, not {__version__}")
    return Session(worker, **greeting)


def _renew_turn() -> None:
    """A fork may copy the lock while another thread holds it."""
    global _turn
    _turn = threading.Lock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_renew_turn)
