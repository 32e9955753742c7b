"""Installed outside the checkout, the package is whole. Its dependencies are borrowed, not fetched."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cases import PAPER_CASES

ROOT = Path(__file__).parent.parent
PIP = [sys.executable, "-m", "pip", "install", "-q", "--no-index", "--no-deps", "--no-build-isolation"]


def run(*command, **settings):
    done = subprocess.run(command, capture_output=True, text=True, **settings)
    assert done.returncode == 0, done.stderr
    return done


def content(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder): path.read_bytes() for path in paths}


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_wheel_and_a_git_url_install_one_package_that_solves_arnes(tmp_path):
    # The repository is a snapshot of the working tree, less what git ignores.
    repository, clone = tmp_path / "repository", tmp_path / "clone"
    run("git", "init", "-q", "--bare", repository)
    git = ["git", "--git-dir", repository, "--work-tree", ROOT, "-c", "user.name=test", "-c", "user.email="]
    run(*git, "add", "--all", cwd=ROOT)
    run(*git, "commit", "-q", "--no-verify", "--no-gpg-sign", "-m", "Snapshot")
    run("git", "clone", "-q", repository, clone)
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, cwd=clone)

    site, from_git = tmp_path / "site", tmp_path / "from-git"
    run(*PIP, "--no-compile", "--target", site, *tmp_path.glob("*.whl"))
    run(*PIP, "--no-compile", "--target", from_git, f"git+{repository.as_uri()}")
    assert content(ROOT / "pyqroute").keys() <= content(site / "pyqroute").keys()
    assert content(site / "pyqroute") == content(from_git / "pyqroute")

    settings = {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1", "PYQROUTE_CACHE_DIR": str(tmp_path)}
    outside = {"cwd": tmp_path, "env": {**os.environ, **settings}}
    before = sorted(site.rglob("*")), content(site)
    found = run(sys.executable, "-c", "import pyqroute; print(pyqroute.__file__)", **outside)
    assert found.stdout.startswith(str(site))
    first, second = (run(site / "bin/pyqroute", "solve", "ARNES", "--json", **outside) for _ in range(2))
    assert ("compiling" in first.stderr, "compiling" in second.stderr) == (True, False)
    for answer in (json.loads(first.stdout), json.loads(second.stdout)):
        assert answer["status"] == "optimal"
        assert answer["log_utility"] == pytest.approx(PAPER_CASES["ARNES-10-skf"]["optimum"], abs=1e-4)
    # Root ignores file modes, so a read-only install is shown to work by nothing having been written.
    assert (sorted(site.rglob("*")), content(site)) == before
