"""A real signal ends a command with the status 130, with what it has saved, and without a traceback."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

import pyqroute as qr
from pyqroute.audit.check import check_solution
from pyqroute.interrupts import clean_interrupts, ending_signal, interrupts_postponed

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


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGXCPU"])
def test_a_signal_to_end_interrupts_once_even_where_ctrl_c_is_ignored(name):
    number, steps = getattr(signal, name), []
    before = signal.signal(signal.SIGINT, signal.SIG_IGN), signal.signal(number, signal.SIG_DFL)
    try:
        with clean_interrupts(until_exit=False):
            try:
                with interrupts_postponed():
                    signal.raise_signal(number)
                    steps.append("postponed")
            except KeyboardInterrupt:
                signal.raise_signal(number)
                steps.append(ending_signal())
        assert (signal.getsignal(number), ending_signal()) == (signal.SIG_DFL, None)
    finally:
        signal.signal(signal.SIGINT, before[0])
        signal.signal(number, before[1])
    assert steps == ["postponed", name]


@pytest.mark.parametrize("command", ["solve", "plan", "compare"])
def test_sigterm_saves_the_answer_and_says_so(cli, monkeypatch, command):
    from pyqroute import engines

    def terminated(problem, settings, search=engines.METHODS["search"]):
        def tick(_):
            assert callable(signal.getsignal(signal.SIGTERM)), "it would end the tests"
            signal.raise_signal(signal.SIGTERM)

        return search(problem, settings._replace(on_progress=tick))

    monkeypatch.setitem(engines.METHODS, "search", terminated)
    status, _, err = cli(command, *ENDLESS[1:], "--out", "best.json")
    assert (status, "Interrupted by SIGTERM" in err) == (130, True)
    if command == "compare":
        with open("best.json") as file:
            assert [row["status"] for row in json.load(file)][:2] == ["time-limit", "not run"]
    else:
        saved = qr.load_solution("best.json")
        assert (saved.interrupted, saved.details["stopped_by"]) == (True, "SIGTERM")
        assert check_solution("best.json") == []


@pytest.mark.parametrize("command", ["solve", "compare"])
def test_an_engine_that_died_exits_1_once_its_answer_is_saved(cli, monkeypatch, command):
    from pyqroute import engines

    def died(problem, settings, search=engines.METHODS["search"]):
        answer = search(problem, settings)
        answer.details = {"failure": "The engine died."}
        return answer

    monkeypatch.setitem(engines.METHODS, "search", died)
    status, out, err = cli(command, "BREN", "--method", "search", "--out", "best.json")
    assert (status, "The engine died." in out + err) == (1, True)
    with open("best.json") as file:
        assert "The engine died." in file.read()
