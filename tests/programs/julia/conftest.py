import os
import shutil

import pytest

from pyqroute.programs.julia import installation
from pyqroute.programs.julia.session import close_session


def lack(what):
    """Skips the test, or fails it if PYQROUTE_REQUIRE_JULIA is set."""
    (pytest.fail if os.environ.get("PYQROUTE_REQUIRE_JULIA") else pytest.skip)(f"no Julia: {what}")


@pytest.fixture(scope="session")
def julia_engine():
    """Julia with JuMP and the solvers."""
    status = installation.status()
    if not status.ready:
        lack(status.reason)


@pytest.fixture(scope="session")
def bare_julia():
    """The command that runs a Julia with its standard library alone."""
    names = (os.environ.get("PYTHON_JULIACALL_EXE"), os.environ.get("PYTHON_JULIAPKG_EXE"), "julia")
    found = next(filter(None, map(shutil.which, filter(None, names))), None)
    if found is None:
        lack("there is none on the path")
    # These runs are short, so optimising their code would take longer than it saves.
    return [found, "--startup-file=no", "--optimize=0"]


@pytest.fixture
def without_julia(monkeypatch, tmp_path):
    """Hides any Julia from juliapkg, and gives the folder that a download would go to."""
    for name in ("JULIAPKG_EXE", "JULIACALL_EXE", "JULIACALL_PROJECT", "JULIACALL_BINDIR"):
        monkeypatch.delenv(f"PYTHON_{name}", raising=False)
    monkeypatch.setenv("PYTHON_JULIAPKG_OFFLINE", "yes")
    monkeypatch.setenv("PATH", str(tmp_path / "no-programs"))
    monkeypatch.setenv("PYTHON_JULIAPKG_PROJECT", str(tmp_path / "project"))
    close_session()
    return tmp_path / "project"
