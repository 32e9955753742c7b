"""The cache of compiled code."""

import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import pyqroute
from pyqroute.jit import cache

ROOT = Path(__file__).parents[2]
PACKAGE = Path(pyqroute.__file__).parent

# One small kernel stands in for the search's, which take a while to compile.
ONE_KERNEL = """
from pyqroute.jit import entry
from pyqroute.jit.stages import load_stage

@entry
def double(x):
    return 2 * x

def exercise():
    yield "doubling"
    double(1)

load_stage("one kernel", exercise)
print(double(21))
"""


def start(*arguments, **settings):
    command, pipe = [sys.executable, *map(str, arguments)], subprocess.PIPE
    return subprocess.Popen(command, env=os.environ | settings, cwd=ROOT, stdout=pipe, stderr=pipe, text=True)


def run(*arguments, **settings):
    process = start(*arguments, **settings)
    out, err = process.communicate()
    assert process.returncode == 0, err
    return out, err


def test_compiled_code_uses_only_numbas_documented_interface():
    imports = {
        line.strip()
        for path in PACKAGE.rglob("*.py")
        for line in path.read_text(encoding="utf-8").splitlines()
        if re.match(r"\s*(from|import) (numba|llvmlite)", line)
    }
    assert imports == {"import numba", "from numba.extending import register_jitable"}


def test_a_change_to_any_file_with_a_kernel_changes_the_cache(tmp_path):
    package = shutil.copytree(PACKAGE, tmp_path / "pyqroute", ignore=shutil.ignore_patterns("__pycache__"))
    is_kernel = re.compile(rb"^@(kernel|inlined|summing|entry)\b", re.MULTILINE).search
    files = [path for path in package.rglob("*.py") if is_kernel(path.read_bytes())]
    seen = {cache.fingerprint(package)}
    for path in files:
        path.write_bytes(path.read_bytes() + b"\n")
        seen.add(cache.fingerprint(package))
    assert len(seen) == len(files) + 1 > 20


@pytest.fixture
def one_kernel(tmp_path):
    """Runs the stand-in, with its cache in `tmp_path`, and says whether it compiled."""
    script = tmp_path / "kernel.py"
    script.write_text(ONE_KERNEL)

    def compiles():
        out, err = run(script, PYQROUTE_CACHE_DIR=str(tmp_path / "cache"))
        assert (out, "Traceback" in err) == ("42\n", False)
        return "compiling one kernel" in err

    return compiles


def truncate(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def make_unreadable(path):
    """Permissions would not stop root."""
    path.unlink()
    path.mkdir()


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("*.nbi", truncate),
        ("*.nbc", truncate),
        ("*.nbc", make_unreadable),
        ("*.nbc", Path.unlink),
        ("checksum", truncate),
    ],
)
def test_a_damaged_cache_heals(one_kernel, tmp_path, pattern, damage):
    assert one_kernel()
    [path] = (tmp_path / "cache").rglob(pattern)
    damage(path)
    assert [one_kernel(), one_kernel()] == [True, False]


def test_a_full_disk_costs_only_the_cache(tmp_path):
    script = tmp_path / "kernel.py"
    script.write_text("import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))\n" + ONE_KERNEL)
    for _ in range(2):
        out, err = run(script, PYQROUTE_CACHE_DIR=str(tmp_path / "cache"), PYTHONDONTWRITEBYTECODE="1")
        assert (out, "cannot write" in err) == ("42\n", True)


def test_with_no_writable_cache_a_temporary_folder_serves(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "kernel.py").write_text(ONE_KERNEL)
    blocked = str(tmp_path / "file/cache")
    out, err = run(tmp_path / "kernel.py", PYQROUTE_CACHE_DIR=blocked, XDG_CACHE_HOME=blocked, HOME=blocked)
    assert (out, "set PYQROUTE_CACHE_DIR" in err) == ("42\n", True)


def test_the_first_compile_survives_ctrl_c_and_four_processes_at_once(tmp_path):
    command, settings = ("-m", "pyqroute", "solve", "BREN"), {"PYQROUTE_CACHE_DIR": str(tmp_path)}
    first = start(*command, **settings)
    assert any("the rates" in line for line in first.stderr)
    first.send_signal(signal.SIGINT)
    assert ("Traceback" in first.communicate()[1], first.returncode) == (False, 130)

    processes = [start(*command, **settings) for _ in range(4)]
    results = [(*process.communicate(), process.returncode) for process in processes]
    assert [("optimal" in out.lower(), status) for out, _, status in results] == [(True, 0)] * 4
    assert sum("compiling" in err for _, err, _ in results) == 1
    assert "compiling" not in run(*command, **settings)[1]


def test_numbas_cache_setting_is_left_as_it_was():
    code = "import numba, pyqroute.search.warmup\nprint(repr(numba.config.CACHE_DIR))"
    assert run("-c", code, NUMBA_CACHE_DIR="") == ("''\n", "")
