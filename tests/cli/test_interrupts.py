"""A real SIGINT while the command starts ends it with the status 130, and without a traceback."""

import os
import signal
import subprocess
import sys
import time

import pytest

from pyqroute.interrupts import clean_interrupts

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

ENDLESS = ["solve", "topohub:sndlib/germany50", "--random-demands", "80", "--time-limit", "3000"]

# The child says when it has come to a module, and waits there for the signal to be sent.
PAUSED_AT_AN_IMPORT = """
import os, runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
moment = [sys.argv.pop(1)]
def pause(event, arguments):
    if event == "import" and arguments[0] in moment:
        moment.clear()
        os.write(1, b"!")
        os.read(0, 1)
sys.addaudithook(pause)
runpy.run_module("pyqroute", run_name="__main__")
"""


@pytest.mark.parametrize(
    "module",
    [
        *("pyqroute.cli", "pyqroute.interrupts", "typer", "pyqroute.model.problem"),
        *("pyqroute.io.drafts.draft", "numpy.linalg", "llvmlite.binding"),
    ],
)
def test_ctrl_c_during_an_import(module):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", PAUSED_AT_AN_IMPORT, module, *ENDLESS], **pipes) as child:
        try:
            assert child.stdout.read(1) == b"!"
            child.send_signal(signal.SIGINT)
            _, errors = child.communicate(timeout=300)
        finally:
            child.kill()
    assert b"Traceback" not in errors
    assert child.returncode == 130


@pytest.fixture
def usual_handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def interrupted(action):
    """Whether `action`, or a long wait after it, ends in a KeyboardInterrupt."""
    try:
        with clean_interrupts(until_exit=False):
            action()
            time.sleep(60)
    except KeyboardInterrupt:
        return True
    return False


def test_an_import_cannot_turn_ctrl_c_into_another_error(usual_handler, tmp_path, monkeypatch):
    (tmp_path / "touchy.py").write_text(
        "import signal\ntry:\n    signal.raise_signal(signal.SIGINT)\n"
        "except BaseException:\n    raise ImportError from None\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert interrupted(lambda: __import__("touchy"))


def test_ctrl_c_in_a_finaliser_is_not_lost(usual_handler):
    class Fleeting:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    assert interrupted(Fleeting)
