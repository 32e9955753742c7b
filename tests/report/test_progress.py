import io
import math
import sys
import time

import pytest

from pyqroute import Progress
from pyqroute.report.progress import live_progress, progress_line

SHOW_CURSOR, WIPE_LINE = "\x1b[?25h", "\x1b[2K"


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE"):
        monkeypatch.delenv(name, raising=False)


def test_a_line_gives_the_time_value_bound_and_gap():
    line = progress_line("search", 60, Progress(2, -24.5, -24.0))
    assert line == "search  2.0/60 s  value -24.500000  bound -24.000000  gap 0.5"
    assert (
        progress_line("micp", math.inf, Progress(1, -math.inf, math.inf))
        == "micp  1.0 s  no routing yet  no bound yet"
    )


def test_a_terminal_gets_a_live_line_that_is_wiped_even_on_ctrl_c(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())

    def interrupted_solve():
        with live_progress("search", 60) as show:
            show(Progress(1, -3, -1))
            show(Progress(2, -2, -1.5))
            deadline = time.monotonic() + 60
            while "gap 0.5" not in terminal.getvalue() and time.monotonic() < deadline:
                time.sleep(0.02)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted_solve()
    shown = terminal.getvalue()
    assert "value -3.000000" in shown
    after_last_line = shown[shown.rindex("gap 0.5") :]
    assert WIPE_LINE in after_last_line
    assert SHOW_CURSOR in after_last_line
    assert sys.stderr is terminal


def test_a_solve_that_never_reports_leaves_the_terminal_alone(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with live_progress("search", 60):
        pass
    assert terminal.getvalue() == ""


def test_a_log_gets_plain_lines_ever_further_apart(capsys):
    with live_progress("search", 100) as show:
        for tenth in range(1000):
            show(Progress(tenth / 10, -3, -1))
    out, err = capsys.readouterr()
    assert [line.split()[1] for line in err.splitlines()] == [f"{s}.0/100" for s in (2, 4, 8, 16, 32, 62, 92)]
    assert "\x1b" not in err
    assert out == ""
