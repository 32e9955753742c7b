import os
import shutil
import subprocess
import sys
from pathlib import Path

import llvmlite.binding
import pytest

import pyqroute
from pyqroute.jit import cache
from pyqroute.jit.loops import plain_loops

INTERPRETED = """
import pyqroute as qr
from tests.enumeration import random_problem
from tests.search.trials import SEARCHES, Trial

for seed in range(4):
    problem = random_problem(seed, planner=seed % 2, most_routings=12)
    assert qr.solve(problem).status == "optimal"
    assert qr.solve(problem, "local-search", threads=1).log_utility <= qr.solve(problem).upper_bound + 1e-9
    assert Trial(problem, seed).crowding_margin() > -1e-9
    assert Trial(problem, seed).congestion_margin() > -1e-9
    for search in SEARCHES:
        assert min(Trial(problem, seed).depth_first_margins(search, 1e-6)[:2]) > -1e-9
"""


def test_the_kernels_keep_within_their_arrays_when_run_as_plain_python():
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    root = Path(__file__).parents[2]
    done = subprocess.run(
        [sys.executable, "-c", INTERPRETED], env=environment, cwd=root, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def test_a_change_to_any_kernel_file_changes_the_cache(tmp_path):
    sources = tmp_path / "pyqroute"
    shutil.copytree(Path(pyqroute.__file__).parent, sources)
    seen = {cache.fingerprint(sources)}
    files = [*sources.glob("search/kernels/*.py"), *sources.glob("jit/*.py"), sources / "audit/recompute.py"]
    files += [sources / "model/measures.py", sources / "model/table.py"]
    for path in files:
        path.write_text(path.read_text() + "\n")
        seen.add(cache.fingerprint(sources))
    assert len(seen) == len(files) + 1 > 20


def test_with_no_writable_cache_a_temporary_folder_serves(tmp_path, monkeypatch, capsys):
    blocked = tmp_path / "file"
    blocked.touch()
    monkeypatch.setenv("PYQROUTE_CACHE_DIR", str(blocked / "cache"))
    monkeypatch.setattr(cache, "user_cache_dir", lambda name: str(blocked / name))
    folder = cache.folder.__wrapped__()
    assert folder.is_dir()
    assert tmp_path not in folder.parents
    assert "PYQROUTE_CACHE_DIR" in capsys.readouterr().err


def test_the_loop_settings_end_with_their_block():
    usual = llvmlite.binding.create_pass_builder
    with pytest.raises(ZeroDivisionError), plain_loops():
        raise ZeroDivisionError
    assert llvmlite.binding.create_pass_builder is usual


def test_cached_kernels_load_with_no_notice_and_leave_numbas_settings_alone():
    code = (
        "import numba, pyqroute.search.kernels, pyqroute.audit.recompute\nprint(repr(numba.config.CACHE_DIR))"
    )
    environment = {**os.environ, "NUMBA_CACHE_DIR": ""}
    subprocess.run([sys.executable, "-c", code], env=environment, check=True, capture_output=True)
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("''\n", "")
