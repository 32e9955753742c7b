"""scripts/run and scripts/test, in a miniature project.

The virtual environments are real. A stand-in for pip, which records its calls, keeps the tests quick
and needs no index.
"""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the scripts need a POSIX shell")

SCRIPTS = Path(__file__).parent.parent / "scripts"
LOCKS = "pyqroute/processes/locks.py"

# Runs the helper, with `python -m venv` made to plant the stand-in where it would have installed pip.
PYTHON3 = """
import runpy, shutil, subprocess, sys
from pathlib import Path

def call(command, call=subprocess.call, **settings):
    if "venv" not in command:
        return call(command, **settings)
    status = call([*command, "--without-pip"], **settings)
    site = next(Path(command[-1]).glob("lib/*/site-packages"))
    shutil.copy(Path(__file__).with_name("pip.txt"), site / "pip.py")
    return status

subprocess.call = call
exec(Path(__file__).with_name("machine.txt").read_text())
sys.argv = sys.argv[2:]
runpy.run_path(sys.argv[0], run_name="__main__")
"""
PIP = """
import os, sys, time
from pathlib import Path

control = Path(os.environ["CONTROL"])
with (control / "calls").open("a") as calls:
    print(sys.argv[-1], file=calls)
print("chatter")
while (control / "hold").exists():
    time.sleep(0.02)
if (control / "fail").exists():
    sys.exit(1)
package = "import os, sys; print(os.getcwd(), sys.argv[1:]); sys.exit(7)"
Path(__file__).with_name("pyqroute.py").write_text(package)
for tool in ["ruff", "mypy", "lint-imports", "fatou", "pytest"] if "dev" in sys.argv[-1] else []:
    script = Path(sys.executable).with_name(tool)
    script.write_text(f'#!/bin/sh\\necho {tool} ran\\ntest ! -e "$CONTROL/{tool}-fails"\\n')
    script.chmod(0o755)
"""


class Project:
    def __init__(self, folder):
        self.control, self.checkout = folder / "control", folder / "a checkout"
        self.control.mkdir()
        (self.checkout / "scripts").mkdir(parents=True)
        for name in ("run", "test", "python", "environment.py"):
            shutil.copy(SCRIPTS / name, self.checkout / "scripts")
        (self.checkout / LOCKS).parent.mkdir(parents=True)
        shutil.copy(SCRIPTS.parent / LOCKS, self.checkout / LOCKS)
        (self.checkout / "pyproject.toml").write_text("# first")
        (self.control / "pip.txt").write_text(PIP)
        (self.control / "calls").touch()
        (self.control / "machine.txt").touch()  # code that makes this machine look like another
        (self.control / "python3.txt").write_text(PYTHON3)
        (self.control / "python3").write_text(
            f'#!/bin/sh\n[ "$1" = -c ] && exit\nexec {shlex.quote(sys.executable)} -I "$0.txt" "$@"\n'
        )
        (self.control / "python3").chmod(0o755)

    def start(self, script, *arguments):
        path = f"{self.control}{os.pathsep}{os.environ['PATH']}"
        return subprocess.Popen(
            [self.checkout / "scripts" / script, *arguments],
            cwd=self.control,
            env={**os.environ, "PATH": path, "CONTROL": str(self.control)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )

    def run(self, script, *arguments):
        return finish(self.start(script, *arguments))

    def start_and_hold_in_pip(self):
        (self.control / "hold").touch()
        process, deadline = self.start("run"), time.monotonic() + 120
        while not self.installs:
            assert process.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return process

    @property
    def installs(self):
        return (self.control / "calls").read_text().split()


def finish(process):
    out, err = process.communicate(timeout=120)
    return process.returncode, out, err


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path.resolve())
    yield project
    (project.control / "hold").unlink(missing_ok=True)


def test_run_sets_up_once_and_passes_everything_through(project):
    (project.control / "pyqroute.py").write_text("print('a file of the user, not the package')")
    status, out, err = project.run("run", "two words", "--dev")
    assert (status, out) == (7, f"{project.control} ['two words', '--dev']\n")
    assert "chatter" in err
    assert project.run("run", "two words", "--dev") == (7, out, "")
    assert project.installs == ["."]
    assert {path.name for path in project.checkout.iterdir()} == {
        ".environment",
        "pyproject.toml",
        "pyqroute",
        "scripts",
    }
    assert (project.checkout / ".environment/.gitignore").read_text() == "*\n"


def test_the_environment_follows_the_project_and_keeps_its_tools(project):
    project.run("run")
    project.run("test")
    project.run("run")
    assert project.installs == [".", ".[dev]"]
    (project.checkout / "pyproject.toml").write_text("# second")
    assert "Updating" in project.run("run")[2]
    project.checkout = project.checkout.rename(project.checkout.with_name("moved"))
    assert "Setting up" in project.run("run")[2]
    assert project.installs == [".", ".[dev]", ".[dev]", "."]


def test_two_first_runs_share_one_set_up(project):
    first, second = project.start_and_hold_in_pip(), project.start("run")
    assert "Waiting" in second.stderr.readline()
    (project.control / "hold").unlink()
    assert (finish(first)[0], finish(second)[0], project.installs) == (7, 7, ["."])


def test_a_killed_or_failed_set_up_starts_afresh(project):
    process = project.start_and_hold_in_pip()
    os.killpg(process.pid, signal.SIGKILL)
    finish(process)
    (project.control / "hold").unlink()
    debris = project.checkout / ".environment/venv/half-installed"
    debris.touch()
    (project.control / "fail").touch()
    status, out, err = project.run("run")
    assert (status, out, "pip could not install" in err, debris.exists()) == (1, "", True, False)
    (project.control / "fail").unlink()
    assert project.run("run")[0] == 7


def test_test_runs_every_check_and_fails_if_any_does(project):
    status, passing, _ = project.run("test")
    ran = [line.split()[0] for line in passing.splitlines() if line.endswith(" ran")]
    assert (status, ran) == (0, ["ruff", "ruff", "mypy", "lint-imports", "fatou", "pytest"])
    assert passing.endswith("pytest ran\n")
    for tool in ("ruff", "mypy", "lint-imports", "fatou", "pytest"):
        (project.control / f"{tool}-fails").touch()
        status, out, err = project.run("test")
        assert (status, out, tool in err) == (1, passing, True)
        (project.control / f"{tool}-fails").unlink()


def test_set_up_goes_on_where_there_are_no_locks(project):
    (project.control / "machine.txt").write_text(
        "import errno, fcntl\ndef fail(*_): raise OSError(errno.ENOLCK, 'none')\nfcntl.flock = fail"
    )
    assert project.run("run")[0] == 7


def test_python_serves_where_python3_only_points_to_a_store(project):
    (project.control / "python3").rename(project.control / "python")
    (project.control / "python3.txt").rename(project.control / "python.txt")
    (project.control / "python3").write_text("#!/bin/sh\necho Python was not found >&2\nexit 49\n")
    (project.control / "uname").write_text("#!/bin/sh\necho MINGW64_NT-10.0\n")
    for name in ("python3", "uname"):
        (project.control / name).chmod(0o755)
    status, _, err = project.run("run")
    assert (status, "not found" in err) == (7, False)


def test_an_intel_mac_is_told_which_python_has_numba(project):
    (project.control / "machine.txt").write_text(
        "import platform\nplatform.system, platform.machine = lambda: 'Darwin', lambda: 'x86_64'\n"
        "sys.version_info = (3, 14, 0)"
    )
    status, _, err = project.run("run")
    assert (status, "put Python 3.13 first" in err, project.installs) == (1, True, [])
