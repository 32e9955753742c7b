"""A worker script that serves chores, so that the worker's life can be tested with real processes.

It does no mathematics: nothing here stands in for Julia's answers.
"""

import ctypes
import os
import runpy
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace


def echo(**arguments):
    return SimpleNamespace(**arguments)


def identify():
    return SimpleNamespace(pid=os.getpid(), group=os.getpgrp())


def block(flag=None):
    """Waits as a Julia call does: in C, with the interpreter's lock held and deaf to polite signals."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if flag:
        Path(flag).touch()
    ctypes.PyDLL(None).sleep(600)


def start_helper():
    return SimpleNamespace(pid=subprocess.Popen(["sleep", "600"]).pid)


def crash():
    os.write(2, b"last words\n")
    os.kill(os.getpid(), signal.SIGKILL)


def fail():
    raise ValueError("this chore cannot be done")


def chatter(word):
    print('\x1epyqroute {"result": {"word": "stray"}}', flush=True)
    for descriptor in (1, 2):
        os.write(descriptor, b"\xff\x00 noise\n" * 100_000)
    return SimpleNamespace(word=word, heard=sys.stdin.read())


def return_object():
    return SimpleNamespace(thing=object())


def solve_arrays(**_):
    """Hangs, dies or fails, and so never returns."""
    {"block": block, "crash": crash, "fail": fail}[os.environ["CHORES_INSTEAD"]]()


def load():
    start = os.environ.get("CHORES_START")
    if start == "fail":
        raise RuntimeError("nothing to load")
    if start == "block":
        block()
    if start == "exit":
        os._exit(3)
    return sys.modules[__name__]


if __name__ == "__main__":
    print("a banner\nwith no end of line", end="", flush=True)
    runpy.run_path(str(Path(__file__).parents[3] / "pyqroute/programs/julia/child.py"))["serve"](load)
