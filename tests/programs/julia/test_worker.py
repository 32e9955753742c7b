"""The worker's life, with real processes."""

import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from pyqroute import EngineError
from pyqroute.programs.julia.worker import Worker

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

CHORES = Path(__file__).with_name("chores.py")
PATIENCE_S = 120

PARENT = """
import os, sys, time
from pathlib import Path
from pyqroute.programs.julia.worker import Worker

worker = Worker(Path(sys.argv[1]), os.environ)
worker.wait_until_ready(120)
worker.call("start_helper", {}, [], 120)
"""


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_until_gone(processes):
    wait_for(lambda: not any(map(running, processes)))


def family(worker):
    """The worker's process, its guard, and a process that the worker has started."""
    who = worker.call("identify", {}, ["pid", "group"], PATIENCE_S)
    helper = worker.call("start_helper", {}, ["pid"], PATIENCE_S)
    return [psutil.Process(pid) for pid in (who["pid"], who["group"], helper["pid"])]


@pytest.fixture
def worker():
    started = Worker(CHORES, os.environ)
    started.wait_until_ready(PATIENCE_S)
    yield started
    started.stop()


@pytest.fixture
def busy_parent(tmp_path):
    """Runs a script in a terminal-like group of its own; gives it and its descendants once it flags."""
    parents = []

    def run(script):
        flag = tmp_path / "busy"
        command = [sys.executable, "-c", PARENT + script, CHORES, flag]
        parent = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            process_group=0,
            # A test run in the background would hand down an ignored SIGINT.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        parents.append(parent)
        wait_for(flag.exists)
        return parent, psutil.Process(parent.pid).children(recursive=True)

    yield run
    for parent in parents:
        with parent:
            parent.kill()


def test_one_process_apart_from_ours_serves_every_call(worker):
    first, second = (worker.call("identify", {}, ["pid", "group"], PATIENCE_S) for _ in range(2))
    assert first == second
    assert first["pid"] != os.getpid()
    assert first["group"] != os.getpgrp()


def test_arrays_numbers_and_strings_cross_unchanged(worker):
    sent = {
        "reals": np.append(np.random.default_rng(0).normal(size=50_000), [-math.inf, 5e-324, math.nan]),
        "whole_reals": np.ones(3),
        "indices": np.arange(10, dtype=np.int32)[::2],
        "none": np.zeros(0, dtype=np.int64),
        "limit": math.inf,
        "text": "two\nlines, γ",
    }
    back = worker.call("echo", sent, list(sent), PATIENCE_S)
    for name, thing in sent.items():
        np.testing.assert_array_equal(back[name], thing)
    kinds = [back[name].dtype for name in ("reals", "whole_reals", "indices", "none")]
    assert kinds == [np.float64, np.float64, np.int64, np.int64]


def test_nothing_else_crosses(worker):
    with pytest.raises(TypeError, match="flat array"):
        worker.call("echo", {"table": np.eye(2)}, [], PATIENCE_S)
    with pytest.raises(EngineError, match="flat array"):
        worker.call("return_object", {}, ["thing"], PATIENCE_S)
    assert worker.alive


def test_noise_reaches_neither_the_answer_nor_our_output(capfd, worker):
    for word in ("first", "second"):
        assert worker.call("chatter", {"word": word}, ["word", "heard"], PATIENCE_S) == {
            "word": word,
            "heard": "",
        }
    assert capfd.readouterr() == ("", "")


def test_worker_outlives_an_error_in_a_call(worker):
    with pytest.raises(EngineError, match="this chore cannot be done"):
        worker.call("fail", {}, [], PATIENCE_S)
    assert worker.call("echo", {"a": 1}, ["a"], PATIENCE_S) == {"a": 1}


def test_deadline_kills_a_worker_that_ignores_signals(worker):
    processes = family(worker)
    with pytest.raises(TimeoutError, match=r"0\.3 s"):
        worker.call("block", {}, [], 0.3)
    assert not worker.alive
    wait_until_gone(processes)


def test_deadline_holds_when_the_worker_does_not_read(worker):
    processes = family(worker)
    processes[0].suspend()
    with pytest.raises(TimeoutError):
        worker.call("echo", {"large": np.zeros(200_000)}, [], 0.3)
    wait_until_gone(processes)


def test_crash_is_reported_with_the_last_output(worker):
    processes = family(worker)
    with pytest.raises(EngineError, match=r"(?s)died of signal 9.*last words"):
        worker.call("crash", {}, [], PATIENCE_S)
    assert not worker.alive
    wait_until_gone(processes)


@pytest.mark.parametrize(
    ("start", "timeout_s", "error", "message"),
    [
        ("fail", PATIENCE_S, EngineError, "nothing to load"),
        ("exit", PATIENCE_S, EngineError, "ended with status 3"),
        ("block", 0.3, TimeoutError, "no answer"),
    ],
)
def test_failed_start_leaves_no_process(start, timeout_s, error, message):
    before = set(psutil.Process().children())
    worker = Worker(CHORES, {**os.environ, "CHORES_START": start})
    processes = set(psutil.Process().children()) - before
    with pytest.raises(error, match=message):
        worker.wait_until_ready(timeout_s)
    assert len(processes) == 2
    assert not any(process.is_running() for process in processes)


def test_ctrl_c_ends_the_worker_while_the_parent_lives_on(busy_parent):
    parent, processes = busy_parent("""
try:
    worker.call("block", {"flag": sys.argv[2]}, [], 600)
except KeyboardInterrupt:
    print("interrupted", worker.alive, flush=True)
    sys.stdin.read()
""")
    os.killpg(parent.pid, signal.SIGINT)
    assert parent.stdout.readline() == "interrupted False\n"
    assert len(processes) == 3
    wait_until_gone(processes)
    assert parent.poll() is None


def test_ctrl_c_between_calls_spares_the_worker(busy_parent):
    parent, _ = busy_parent("""
try:
    Path(sys.argv[2]).touch()
    time.sleep(600)
except KeyboardInterrupt:
    print(worker.call("echo", {"a": 1}, ["a"], 120), flush=True)
""")
    os.killpg(parent.pid, signal.SIGINT)
    assert parent.stdout.readline() == "{'a': 1}\n"


def test_killed_parent_leaves_no_orphan(busy_parent):
    parent, processes = busy_parent('worker.call("block", {"flag": sys.argv[2]}, [], 600)')
    assert len(processes) == 3
    parent.kill()
    wait_until_gone(processes)


def test_forked_copy_neither_uses_the_worker_nor_keeps_it_alive(busy_parent):
    parent, processes = busy_parent("""
if os.fork() == 0:
    print(os.getpid(), worker.alive, flush=True)
    worker.stop()
    Path(sys.argv[2]).touch()
    sys.stdin.read()
    os._exit(0)
time.sleep(600)
""")
    copy, alive = parent.stdout.readline().split()
    others = [process for process in processes if process.pid != int(copy)]
    assert alive == "False"
    assert [running(process) for process in others] == [True] * 3
    parent.kill()
    wait_until_gone(others)
    assert running(psutil.Process(int(copy)))
