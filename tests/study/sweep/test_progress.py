import json
import math
import sys

import pytest

from pyqroute.study.sweep import ledger
from pyqroute.study.sweep.cases import expand
from pyqroute.study.sweep.folder import Folder
from pyqroute.study.sweep.progress import Tally, display
from pyqroute.study.sweep.spec_file import read_spec
from pyqroute.study.sweep.task import Outcome


def test_the_time_left_follows_the_pace_of_this_run(tmp_path, monkeypatch):
    now = 100.0
    monkeypatch.setattr(ledger, "monotonic", lambda: now)
    spec = read_spec({"networks": "BREN", "seed_count": 10})
    book = ledger.Ledger(Folder(tmp_path), expand(spec)[0], spec.seeds)
    assert book.tally().seconds_left == math.inf
    first, second = (case.task(spec, 1) for case in book.missing[:2])
    record = {"status": "optimal", "log_utility": 1, "upper_bound": 1, "seconds": 30, "problem": {}}
    now += 600 + 30  # the workers took ten minutes to start
    book.keep(first, Outcome(json.dumps(record | {"sweep": {"key": first.key, "versions": {}}})))
    now += 30
    book.keep(second, Outcome(error="no luck"))
    assert str(book.tally()) == "2 of 10 cases, 1 failed, 0:11:00 so far, about 0:04:00 left"
    now += 10
    assert book.tally().seconds_left == pytest.approx(230)
    now += 1000
    assert book.tally().seconds_left == pytest.approx(210)


def test_a_nights_log_stays_short_and_ends_with_the_total(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")  # as in Jupyter
    with display(True) as show:
        for second in range(36_001):
            show(Tally(36_000, 0, second, 0, second, 36_000 - second))
    lines = capsys.readouterr().err.splitlines()
    assert 100 < len(lines) < 200
    assert lines[-1] == "36,000 of 36,000 cases, 10:00:00 so far"


def test_a_terminal_gets_one_line_that_is_redrawn(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with display(True) as show:
        for solved in range(3):
            show(Tally(5, 1, solved, 0, solved, 9))
    shown = capsys.readouterr().err
    assert "3 of 5 cases, 1 reused" in shown
    assert shown.count("\n") == 1
