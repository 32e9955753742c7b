"""Runs Python in the checkout's own environment, which it first makes or refreshes if need be.

    python3 scripts/environment.py [--dev] ARGUMENTS...

The arguments go to the environment's Python; --dev adds the tools that the tests need. This file
uses the standard library alone, and syntax that an old Python can read far enough to be turned away.
"""

import hashlib
import json
import os
import runpy
import shutil
import sys
from pathlib import Path
from typing import Any, NoReturn

CHECKOUT = Path(__file__).resolve().parent.parent
OLDEST_PYTHON = (3, 11)
NEWEST_PYTHON_ON_INTEL_MACS = (3, 13)  # numba's last wheels for them are those of 0.62


class Environment:
    """A virtual environment, and a record of its content that exists only while that is complete."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.venv = folder / "venv"
        self.python = self.venv / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
        self.record = folder / "installed.json"

    def ensure(self, dev: bool) -> None:
        """Returns once the environment serves. Of several callers one installs, and the others wait."""
        if self._serves(dev):
            return
        if not self._installed():
            check_python()
        self.folder.mkdir(parents=True, exist_ok=True)
        file_lock = runpy.run_path(str(CHECKOUT / "pyqroute/processes/locks.py"))["file_lock"]
        waiting = "Waiting for another command that is setting up the environment."
        with file_lock(self.folder / "lock", lambda: say(waiting)) as lock:
            if not self._serves(dev):
                self._install(dev, lock)

    def _serves(self, dev: bool) -> bool:
        installed = self._installed()
        return installed.get("pyproject") == pyproject_digest() and (installed["dev"] or not dev)

    def _installed(self) -> "dict[str, Any]":
        """The record; empty after a set-up cut short, a move of the checkout, or a change of Python."""
        try:
            record = dict(json.loads(self.record.read_text()))
        except (OSError, ValueError):
            return {}
        return record if self.python.exists() and record.get("places") == self._places() else {}

    def _places(self) -> "list[str]":
        return [str(CHECKOUT), str(self.python.resolve())]

    def _install(self, dev: bool, lock: "int | None") -> None:
        installed, digest = self._installed(), pyproject_digest()
        dev = dev or installed.get("dev", False)
        self.record.unlink(missing_ok=True)
        if installed:
            say(f"Updating the environment in {self.folder}")
        else:
            say(f"Setting up an environment in {self.folder}; this happens once and takes a minute or two.")
            shutil.rmtree(self.venv, ignore_errors=True)
            (self.folder / ".gitignore").write_text("*\n")
            if not succeeds([sys.executable, "-I", "-m", "venv", str(self.venv)], lock):
                fail("python3 cannot make a virtual environment; on Debian or Ubuntu, install python3-venv.")
        project = ".[dev]" if dev else "."
        # An older wheel is better than the newest release built from source, which may need LLVM.
        pip = [str(self.python), "-I", "-m", "pip", "install", "--quiet", "--prefer-binary"]
        if not succeeds([*pip, "--editable", project], lock):
            fail("pip could not install the dependencies; mend what it reports above, then run this again.")
        # pip compiles all but an editable package, which PYTHONDONTWRITEBYTECODE would leave slow to start.
        succeeds([str(self.python), "-I", "-m", "compileall", "-qq", "pyqroute"], lock)
        self.record.write_text(json.dumps({"places": self._places(), "pyproject": digest, "dev": dev}))


def environment_folder() -> Path:
    """In the checkout, where git ignores it; in the user's cache if the checkout is read-only."""
    inside = CHECKOUT / ".environment"
    if os.access(inside if inside.exists() else CHECKOUT, os.W_OK):
        return inside
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "pyqroute" / "environments" / hashlib.sha256(os.fsencode(CHECKOUT)).hexdigest()[:16]


def check_python() -> None:
    """Turns away a Python for which the dependencies cannot be installed."""
    import platform

    version = sys.version_info[:2]
    if version < OLDEST_PYTHON:
        fail("python3 is {}.{}; put Python {}.{} or newer first on PATH.".format(*version, *OLDEST_PYTHON))
    if (platform.system(), platform.machine()) == (
        "Darwin",
        "x86_64",
    ) and version > NEWEST_PYTHON_ON_INTEL_MACS:
        fail(
            "python3 is {}.{}, for which numba does not exist on Intel Macs; put Python {}.{} first on "
            "PATH.".format(*version, *NEWEST_PYTHON_ON_INTEL_MACS)
        )


def pyproject_digest() -> str:
    return hashlib.sha256((CHECKOUT / "pyproject.toml").read_bytes()).hexdigest()


def succeeds(command: "list[str]", lock: "int | None") -> bool:
    """Runs a set-up step with all its output on standard error.

    The step shares the lock, so nobody else starts while it outlives a caller that was killed.
    """
    import subprocess

    settings = {**os.environ, "PIP_USER": "0", "PIP_DISABLE_PIP_VERSION_CHECK": "1"}
    status = subprocess.call(
        command,
        cwd=CHECKOUT,
        env=settings,
        stdin=subprocess.DEVNULL,
        stdout=sys.stderr,
        pass_fds=[] if lock is None or sys.platform == "win32" else [lock],
    )
    return status == 0


def become(command: "list[str]") -> NoReturn:
    """Hands this process over to `command`. Windows cannot: its exec would return to the shell at once."""
    if sys.platform != "win32":
        os.execv(command[0], command)
    import signal
    import subprocess

    for number in (signal.SIGINT, signal.SIGBREAK):
        signal.signal(number, lambda *_: None)  # the console tells the command too
    sys.exit(subprocess.call(command))


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def fail(text: str) -> NoReturn:
    sys.exit(f"Error: {text}")


def main(arguments: "list[str]") -> None:
    dev = arguments[:1] == ["--dev"]
    environment = Environment(environment_folder())
    for foreign in ("PYTHONHOME", "PYTHONPATH"):
        os.environ.pop(foreign, None)
    try:
        environment.ensure(dev)
    except KeyboardInterrupt:
        say("Interrupted; the next run starts the set-up again.")
        sys.exit(130)
    except OSError as error:
        fail(f"Cannot set up the environment in {environment.folder}: {error}")
    os.environ["PATH"] = os.pathsep.join([str(environment.python.parent), *os.get_exec_path()])
    become([str(environment.python), *(arguments[1:] if dev else arguments)])


if __name__ == "__main__":
    main(sys.argv[1:])
