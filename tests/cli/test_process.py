"""What only a real process shows: terminals, Ctrl-C, closed pipes and encodings."""

import json
import os
import re
import select
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import pyqroute as qr
from pyqroute.audit.check import check_solution
from pyqroute.cli.app import COMMANDS

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX terminals and signals")

PYQROUTE = [sys.executable, "-m", "pyqroute"]
ENDLESS = ["topohub:sndlib/germany50", "--random-demands", "80", "--time-limit", "3000"]
PATIENCE_S = 300

# The child takes the terminal as its own, so that the key, and not this test, raises the signal.
ON_TERMINAL = """
import os, signal, sys
os.login_tty(0)
signal.signal(signal.SIGINT, signal.SIG_DFL)
os.execv(sys.executable, [sys.executable, "-m", "pyqroute", *sys.argv[1:]])
"""


def until_ctrl_c(arguments, cue):
    """Runs pyqroute on a terminal, presses Ctrl-C once `cue` shows, and returns its status and screen."""
    keyboard, terminal = os.openpty()
    settings = {"TERM": "xterm", "COLUMNS": "120", "TTY_INTERACTIVE": "", "TTY_COMPATIBLE": ""}
    process = subprocess.Popen(
        [sys.executable, "-c", ON_TERMINAL, *arguments], stdin=terminal, env={**os.environ, **settings}
    )
    screen, pressed, deadline = b"", False, time.monotonic() + PATIENCE_S
    try:
        while time.monotonic() < deadline:
            ended = process.poll() is not None
            if select.select([keyboard], [], [], 0.1)[0]:
                screen += os.read(keyboard, 65536)
            elif ended:
                break
            if not pressed and re.search(cue, screen.decode(errors="replace"), re.DOTALL):
                pressed = bool(os.write(keyboard, b"\x03"))
    finally:
        process.kill()
        os.close(keyboard)
        os.close(terminal)
    assert pressed, screen.decode()
    return process.wait(), screen.decode()


def test_a_terminal_shows_live_figures_and_ctrl_c_keeps_the_best(tmp_path):
    out = tmp_path / "best.json"
    figures = r"value -\d+\.\d+ +bound -?\d+\.\d+ +\S*gap \d"
    status, screen = until_ctrl_c(["solve", *ENDLESS, "--out", out], cue=rf"{figures}.*\r\x1b\[2K.*{figures}")
    assert status == 130
    assert "Traceback" not in screen
    assert "Stopped by Ctrl-C" in screen
    assert screen.rindex("\x1b[?25h") > screen.rindex("\x1b[?25l"), "the cursor stays hidden"
    saved = qr.load_solution(out)
    assert saved.interrupted
    assert saved.log_utility < saved.upper_bound < float("inf")
    assert f"{saved.log_utility:.6f}"[:-1] in screen[screen.index("Log utility") :]
    assert check_solution(out) == []


def test_ctrl_c_while_saving_loses_no_file(cli, monkeypatch):
    save = qr.Solution.save

    def impatient(solution, path, **choices):
        signal.raise_signal(signal.SIGINT)
        save(solution, path, **choices)

    monkeypatch.setattr(qr.Solution, "save", impatient)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        status, out, _ = cli("solve", "BREN", "--out", "a.json", "--out", "b.json")
    finally:
        assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert (status, "optimal" in out) == (130, True)
    assert qr.load_solution("a.json") == qr.load_solution("b.json")


def test_closed_pipes_cost_nothing(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    out = tmp_path / "a.json"
    with open(writer, "wb") as pipe:
        both = subprocess.run([*PYQROUTE, "solve", "BREN", "--out", out], stdout=pipe, stderr=pipe)
        one = subprocess.run([*PYQROUTE, "networks", "topohub"], stdout=pipe, stderr=subprocess.PIPE)
    assert (both.returncode, qr.load_solution(out).status) == (0, "optimal")
    assert (one.returncode, one.stderr) == (0, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_under_standard_output_is_reported_and_the_result_kept(tmp_path):
    with open("/dev/full", "wb") as full:
        done = subprocess.run(
            [*PYQROUTE, "solve", "BREN", "--json"],
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            env={**os.environ, "TMPDIR": str(tmp_path)},
        )
    assert done.returncode == 2
    assert "Cannot write to standard output" in done.stderr
    assert "Traceback" not in done.stderr
    assert qr.load_solution(re.search("kept in (.*)", done.stderr)[1]).status == "optimal"


def test_an_ascii_terminal_gets_readable_text_and_exact_json():
    def run(*arguments):
        settings = {**os.environ, "PYTHONIOENCODING": "ascii:strict"}
        return subprocess.run([*PYQROUTE, *arguments], capture_output=True, check=True, env=settings).stdout

    text = run("info", "ARNES", "--nodes").decode("ascii")
    assert "Celje - Lasko" in text
    assert "Ko\\u010devje" in text
    assert {"id": 10, "name": "Kočevje"} in json.loads(run("info", "ARNES", "--nodes", "--json"))["node_list"]


def test_help_lists_every_command_and_loads_no_heavy_library():
    script = (
        "import sys; from pyqroute.cli import main; main(['--help']); print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert all(f"\n  {command} " in done.stdout for command in COMMANDS)
    heavy = {"numpy", "numba", "llvmlite", "pandas", "networkx", "matplotlib", "highspy", "juliacall", "dask"}
    assert heavy & set(done.stderr.split()) == set()


def test_a_terminal_shows_where_a_plan_stands_and_ctrl_c_keeps_it(tmp_path):
    out = tmp_path / "plan.json"
    status, screen = until_ctrl_c(["plan", *ENDLESS, "--out", out], cue=r"[2-9] s  Solving the network")
    assert status == 130
    assert "Traceback" not in screen
    assert screen.rindex("\x1b[?25h") > screen.rindex("\x1b[?25l"), "the cursor stays hidden"
    saved = qr.load_solution(out)
    assert (saved.interrupted, saved.plan.complete) == (True, False)


# The search takes all the address space that there is, in pieces that it never gives back.
GREEDY = """
import resource, sys
from pyqroute import engines
from pyqroute.cli import main

def greedy(problem, settings, search=engines.METHODS["search"], hoard=[]):
    answer = search(problem, settings)
    answer.details = {"failure": "It ran out of memory."}
    with open("/proc/self/statm") as pages:
        used = int(pages.read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used, used))
    try:
        while True:
            hoard.append(bytearray(1 << 12))
    except MemoryError:
        return answer

engines.METHODS["search"] = greedy
sys.exit(main())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on address space")
def test_a_search_that_uses_up_the_memory_leaves_enough_to_check_and_save_its_answer(tmp_path):
    problem = ["topohub:sndlib/germany50", "--random-demands", "400", "--time-limit", "0", "--threads", "1"]
    command = [sys.executable, "-c", GREEDY, "solve", *problem, "--out", tmp_path / "a.json"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr, "ran out of memory" in done.stdout) == (
        1,
        False,
        True,
    )
    assert qr.load_solution(tmp_path / "a.json").failure == "It ran out of memory."
    assert check_solution(tmp_path / "a.json") == []
