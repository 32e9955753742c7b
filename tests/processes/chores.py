"""A child's script that does chores, so that its life can be tested with real processes."""

import ctypes
import os
import signal
import subprocess
import sys
from pathlib import Path


def echo(thing):
    return thing


def identify():
    return os.getpid(), os.getpgrp()


def loaded():
    return set(sys.modules)


def block(flag=None):
    """Waits as a solver does: in C, with the interpreter's lock held and deaf to polite signals."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if flag:
        Path(flag).touch()
    ctypes.PyDLL(None).sleep(600)


def start_helper():
    return subprocess.Popen(["sleep", "600"]).pid


def crash():
    os.write(2, b"last words\n")
    os.kill(os.getpid(), signal.SIGKILL)


def fail():
    raise ValueError("this chore cannot be done")


def chatter(word):
    for descriptor in (1, 2):
        os.write(descriptor, b"\x1epyqroute\n\xff\x00 noise\n" * 100_000)
    return word, sys.stdin.read()


def serve(parent):
    while True:
        chore, *arguments = parent.receive()
        if chore == "count_and_exit":
            for number in range(*arguments):
                parent.send(number)
            os._exit(3)
        parent.send(globals()[chore](*arguments))
