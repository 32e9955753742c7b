"""A child's life, with real processes."""

import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from pyqroute.processes.child import Child, ChildDiedError

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

CHORES = Path(__file__).with_name("chores.py")
PATIENCE_S = 120

PARENT = """
import os, sys, time
from pathlib import Path
from pyqroute.processes.child import Child

child = Child(Path(sys.argv[1]), os.environ)
child.send(["start_helper"])
child.receive(120)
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


def ask(child, *request):
    child.send(request)
    return child.receive(PATIENCE_S)


def family(child):
    """The child's process, its guard, and a process that the child has started."""
    return [psutil.Process(pid) for pid in (*ask(child, "identify"), ask(child, "start_helper"))]


@pytest.fixture
def child():
    started = Child(CHORES, os.environ)
    yield started
    started.kill()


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


def test_one_process_apart_from_ours_answers_every_request(child):
    first, second = ask(child, "identify"), ask(child, "identify")
    assert first == second
    assert first[0] != os.getpid()
    assert first[1] != os.getpgrp()


def test_a_child_starts_without_pyqroute_or_numpy(child):
    assert not ask(child, "loaded") & {"pyqroute", "numpy"}


def test_a_message_larger_than_a_pipe_crosses_unchanged(child):
    sent = {"reals": [number / 7 for number in range(100_000)], "limit": math.inf, "text": "two\nlines, γ"}
    assert ask(child, "echo", sent) == sent


def test_noise_reaches_neither_the_answer_nor_our_output(capfd, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('a banner\\nwith no end of line', end='', flush=True)")
    child = Child(CHORES, {**os.environ, "PYTHONPATH": str(tmp_path)})
    try:
        for word in ("first", "second"):
            assert ask(child, "chatter", word) == (word, "")
    finally:
        child.kill()
    assert capfd.readouterr() == ("", "")


def test_a_child_that_ignores_signals_misses_its_deadline_and_is_killed(child):
    processes, ticks = family(child), []
    child.send(["block"])
    with pytest.raises(TimeoutError, match=r"0\.3 s"):
        child.receive(0.3, lambda: ticks.append(child.alive))
    assert ticks
    assert child.alive
    child.kill()
    assert not child.alive
    wait_until_gone(processes)


def test_deadline_holds_when_the_child_does_not_read(child):
    family(child)[0].suspend()
    child.send(["echo", bytes(2_000_000)])
    with pytest.raises(TimeoutError):
        child.receive(0.3)


@pytest.mark.parametrize(
    ("chore", "how", "output"),
    [("crash", "was killed by SIGKILL", "last words"), ("fail", "exited with status 1", "cannot be done")],
)
def test_a_death_is_reported_with_the_last_output(child, chore, how, output):
    processes = family(child)
    with pytest.raises(ChildDiedError, match=how) as death:
        ask(child, chore)
    assert death.value.output.endswith(output)
    assert not child.alive
    wait_until_gone(processes)


def test_messages_sent_before_a_death_still_arrive(child):
    child.send(["count_and_exit", 3])
    wait_for(lambda: not child.alive)
    assert [child.receive(PATIENCE_S) for _ in range(3)] == [0, 1, 2]
    for _ in range(2):
        with pytest.raises(ChildDiedError, match="exited with status 3"):
            child.receive(PATIENCE_S)


def test_a_missing_script_leaves_no_process(tmp_path):
    before = set(psutil.Process().children())
    child = Child(tmp_path / "missing.py", os.environ)
    with pytest.raises(ChildDiedError) as death:
        child.receive(PATIENCE_S)
    assert "missing.py" in death.value.output
    assert set(psutil.Process().children()) <= before


def test_a_missing_interpreter_is_reported(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    with pytest.raises(ChildDiedError, match="could not be created"):
        Child(CHORES, os.environ)


def test_ctrl_c_between_calls_spares_the_child(busy_parent):
    parent, _ = busy_parent("""
try:
    Path(sys.argv[2]).touch()
    time.sleep(600)
except KeyboardInterrupt:
    child.send(["echo", "spared"])
    print(child.receive(120), flush=True)
""")
    os.killpg(parent.pid, signal.SIGINT)
    assert parent.stdout.readline() == "spared\n"


def test_killed_parent_leaves_no_orphan(busy_parent):
    parent, processes = busy_parent('child.send(["block", sys.argv[2]]); child.receive(600)')
    assert len(processes) == 3
    parent.kill()
    wait_until_gone(processes)


def test_forked_copy_neither_uses_the_child_nor_keeps_it_alive(busy_parent):
    parent, processes = busy_parent("""
if os.fork() == 0:
    print(os.getpid(), child.alive, flush=True)
    child.kill()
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
