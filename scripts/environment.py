"""Runs Python in the checkout's own environment, which it first makes or refreshes if need be.

    python3 scripts/environment.py [--dev] ARGUMENTS...

The arguments go to the environment's Python; --dev adds the tools that the tests need. This file
uses the standard library alone, and syntax that an old Python can read far enough to be turned away.
"""

import fcntl
import hashlib
import json
import os
import shutil
import sys
from pathlib import Path
from typing import IO, Any, NoReturn

CHECKOUT = Path(__file__).resolve().parent.parent
OLDEST_PYTHON = (3, 11)


class Environment:
    """A virtual environment, and a record of its content that exists only while that is complete."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.venv = folder / "venv"
        self.python = self.venv / "bin" / "python"
        self.record = folder / "installed.json"

    def ensure(self, dev: bool) -> None:
        """Returns once the environment serves. Of several callers one installs, and the others wait."""
        if self._serves(dev):
            return
        self.folder.mkdir(parents=True, exist_ok=True)
        with (self.folder / "lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                say("Waiting for another command that is setting up the environment.")
                fcntl.flock(lock, fcntl.LOCK_EX)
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

    def _install(self, dev: bool, lock: IO[str]) -> None:
        installed, digest = self._installed(), pyproject_digest()
        dev = dev or installed.get("dev", False)
        if not installed and sys.version_info < OLDEST_PYTHON:
            fail(
                "python3 is {}.{}; put Python {}.{} or newer first on PATH.".format(
                    *sys.version_info[:2], *OLDEST_PYTHON
                )
            )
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
        if not succeeds(
            [str(self.python), "-I", "-m", "pip", "install", "--quiet", "--editable", project], lock
        ):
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


def pyproject_digest() -> str:
    return hashlib.sha256((CHECKOUT / "pyproject.toml").read_bytes()).hexdigest()


def succeeds(command: "list[str]", lock: IO[str]) -> bool:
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
        pass_fds=[lock.fileno()],
    )
    return status == 0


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
    os.execv(environment.python, [str(environment.python), *(arguments[1:] if dev else arguments)])


if __name__ == "__main__":
    main(sys.argv[1:])
