"""Installing Julia with its packages, and finding out whether that has been done."""

import os
import subprocess
import sys
from contextlib import suppress
from typing import NamedTuple

from pyqroute.model.errors import EngineError
from pyqroute.model.settings import JULIA_SOLVERS
from pyqroute.programs.julia.backend import compile_programs
from pyqroute.programs.julia.session import (
    NotReadyError,
    close_session,
    has_own_project,
    located,
    shared_session,
)

# Forced, because juliapkg's record of an earlier install outlives the packages themselves.
_INSTALL = """
import sys, juliapkg
try:
    juliapkg.resolve(force=True)
except Exception as error:
    sys.exit(f"{type(error).__name__}: {error}")
"""


class JuliaStatus(NamedTuple):
    """Whether Julia starts with the bundled package: its versions if so, and the reason if not."""

    ready: bool
    versions: dict[str, str]
    reason: str | None


def status() -> JuliaStatus:
    """Tries to start Julia, and downloads nothing."""
    try:
        with shared_session() as session:
            return JuliaStatus(True, dict(session.versions), None)
    except NotReadyError as error:
        return JuliaStatus(False, {}, error.reason)


def setup() -> JuliaStatus:
    """Downloads what is missing, unless the environment forbids it, and runs each program once.

    Raises:
        EngineError: If the download fails, Julia does not start, or a program fails.
    """
    close_session()
    try:
        ban = _download_ban()
    except NotReadyError as error:
        raise EngineError(error.reason) from None
    if ban is None:
        _install()
    found = status()
    if not found.ready:
        remedy = ban or "The install reported success, so please report this as a bug."
        raise EngineError(f"The Julia engine is not ready: {found.reason}\n{remedy}")
    with shared_session() as session:
        faults = [fault for solver in JULIA_SOLVERS for fault in compile_programs(session, solver)]
    if faults:
        raise EngineError("\n".join(["Julia starts, but some programs fail. Please report this.", *faults]))
    return found


def _download_ban() -> str | None:
    """Why nothing may be downloaded, with the remedy."""
    if has_own_project():
        return (
            "Nothing was downloaded, because PYTHON_JULIACALL_PROJECT names a Julia project of your own; "
            "add PyQRoute and PythonCall to it, or unset that and PYTHON_JULIACALL_EXE."
        )
    if os.environ.get("PYTHON_JULIAPKG_OFFLINE", "no") != "no":
        return "Nothing was downloaded, because PYTHON_JULIAPKG_OFFLINE is set; unset it and run this again."
    return None


def _install() -> None:
    environment = dict(os.environ)
    # Left to itself, juliapkg has juliaup install the newest Julia even if the user's fits.
    with suppress(NotReadyError):
        environment["PYTHON_JULIAPKG_EXE"] = located()[0]
    # Like `located` it runs with -P, so that both find the same juliapkg.json files.
    command = [sys.executable, "-P", "-c", _INSTALL]
    if subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, stdout=2, check=False).returncode:
        raise EngineError(
            "Julia or its packages could not be installed; the cause is printed above. Check the network "
            "and the free disk space, or run this again with PYTHON_JULIAPKG_EXE set to a Julia of yours."
        )
