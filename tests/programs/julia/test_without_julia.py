"""Without Julia the engine says so, downloads nothing and does not fall back."""

import json
import os
import subprocess
import sys

import psutil
import pytest

import pyqroute as qr
from pyqroute.cli import main
from pyqroute.programs.julia import installation
from pyqroute.programs.julia.session import located, worker_environment

pytestmark = pytest.mark.usefixtures("without_julia")

SOLVE = """
import sys
from pyqroute.cli import main
status = main(["solve", "BREN", "--engine", "julia"])
sys.exit(f"loaded {loaded}" if (loaded := {"juliacall", "juliapkg"} & sys.modules.keys()) else status)
"""


def test_solve_exits_with_the_remedy_and_loads_juliacall_only_in_the_worker(without_julia):
    done = subprocess.run([sys.executable, "-c", SOLVE], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout) == (1, "")
    assert "could not find Julia" in done.stderr
    assert "pyqroute julia setup" in done.stderr
    assert "Traceback" not in done.stderr
    assert "loaded {" not in done.stderr
    assert {path.name for path in without_julia.rglob("*")} <= {"lock.pid"}


@pytest.mark.parametrize(
    "command",
    [
        "solve BREN --method rounding --julia-solver pavito",
        "solve BREN --method min-congestion --time-limit 0",
        "bound BREN --method relaxation",
        "bound BREN --method min-congestion",
        "bound BREN --method min-congestion-relaxed",
        "compare BREN",
        "reproduce --out paper",
    ],
)
def test_no_command_falls_back(command, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    before = set(psutil.Process().children())
    assert main([*command.split(), "--engine", "julia"]) == 1
    printed = capsys.readouterr()
    assert printed.out == ""
    assert "pyqroute julia setup" in printed.err
    assert set(psutil.Process().children()) <= before


def test_worker_is_offline_whatever_the_user_has_set(monkeypatch):
    monkeypatch.setenv("PYTHON_JULIAPKG_OFFLINE", "no")
    assert worker_environment()["PYTHON_JULIAPKG_OFFLINE"] == "yes"


def test_a_wrong_executable_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHON_JULIAPKG_EXE", str(tmp_path / "missing"))
    with pytest.raises(qr.EngineError, match="missing is not a Julia executable"):
        qr.solve(qr.Problem(qr.load_network("BREN")), engine="julia")


def test_status_gives_the_reason_and_the_remedy(capsys):
    assert main(["julia", "status"]) == 0
    assert "pyqroute julia setup" in capsys.readouterr().out
    assert main(["julia", "status", "--json"]) == 0
    status = json.loads(capsys.readouterr().out)
    assert (status["ready"], status["versions"]) == (False, {})
    assert status["reason"].startswith("could not find Julia")


def test_setup_respects_the_offline_switch(capsys, monkeypatch):
    monkeypatch.setattr(installation, "_install", lambda: pytest.fail("setup tried to install"))
    assert main(["julia", "setup"]) == 1
    assert "PYTHON_JULIAPKG_OFFLINE is set; unset it" in capsys.readouterr().err


def test_a_failed_install_shows_its_cause(capfd, monkeypatch):
    # The environment stays offline, so juliapkg fails without trying a download.
    monkeypatch.setattr(installation, "_download_ban", lambda: None)
    assert main(["julia", "setup"]) == 1
    printed = capfd.readouterr()
    assert printed.out == ""
    assert "could not find Julia" in printed.err
    assert "could not be installed" in printed.err
    assert "Traceback" not in printed.err


@pytest.mark.parametrize("name", ["PYTHON_JULIACALL_EXE", "PYTHON_JULIACALL_PROJECT"])
def test_half_of_an_own_project_is_refused_before_any_download(name, capsys, monkeypatch, tmp_path):
    monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setenv("PYTHON_JULIAPKG_OFFLINE", "no")
    monkeypatch.setattr(installation, "_install", lambda: pytest.fail("setup tried to install"))
    assert installation.status().reason.startswith(f"{name} is set without")
    assert main(["julia", "setup"]) == 1
    assert f"{name} is set without" in capsys.readouterr().err


@pytest.fixture
def lookalike(tmp_path):
    """A program that answers juliapkg's two questions as a fitting Julia would, and can do nothing else."""
    if sys.platform == "win32":
        pytest.skip("needs a shell")
    path = tmp_path / "own" / "julia"
    path.parent.mkdir()
    path.write_text('#!/bin/sh\n[ "$1" = --version ] && echo julia version 1.10.4 || printf "lib\\0bin"\n')
    path.chmod(0o755)
    return path


def test_a_chosen_julia_is_remembered_and_found_without_the_lock(lookalike, without_julia, monkeypatch):
    monkeypatch.setenv("PYTHON_JULIAPKG_EXE", str(lookalike))
    assert located() == (str(lookalike), str(without_julia))
    monkeypatch.delenv("PYTHON_JULIAPKG_EXE")
    (without_julia / "lock.pid").unlink(missing_ok=True)
    (without_julia / "lock.pid").mkdir()  # which nobody can lock
    assert located() == (str(lookalike), str(without_julia))


def test_setup_holds_juliapkg_to_an_installed_julia_that_fits(lookalike, capfd, monkeypatch):
    monkeypatch.setenv("PATH", os.fspath(lookalike.parent))
    monkeypatch.setattr(installation, "_INSTALL", "import os; print(os.environ['PYTHON_JULIAPKG_EXE'])")
    installation._install()
    assert capfd.readouterr().err.strip() == str(lookalike)
