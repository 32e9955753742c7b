import json
import signal
from pathlib import Path

import pandas as pd
import pytest

from pyqroute.programs import embedded
from pyqroute.study.reproduce import run
from tests.cases import PAPER_CASES

CASE = PAPER_CASES["BREN-8-skf"]


def press_ctrl_c(*_):
    signal.raise_signal(signal.SIGINT)


def test_bound_prints_a_figure_that_is_rounded_up(cli):
    saved = json.loads(cli("bound", "BREN", "--method", "relaxation", "--json").out)
    assert saved["value"] == pytest.approx(CASE["relaxation_bound"], abs=5e-4)
    assert (saved["method"], saved["timed_out"]) == ("relaxation", False)
    printed = cli("bound", "BREN", "--method", "relaxation")
    assert printed.status == 0
    assert 0 <= float(printed.out.split("above ")[1].split()[0]) - saved["value"] <= 1e-6


def test_bound_says_when_it_has_proved_nothing(cli):
    command = ("bound", "BREN", "--method", "relaxation", "--time-limit", 0)
    assert cli(*command).out.startswith("No bound was proved")
    assert json.loads(cli(*command, "--json").out)["value"] is None


def test_compare_prints_and_saves_the_named_rows(cli):
    command = ("compare", "BREN", "--method", "search", "--method", "min-congestion", "--bound", "solo")
    printed = cli(*command, "--out", "table.csv", "--out", "table.json")
    assert printed.status == 0
    assert [line.split()[1] for line in printed.out.splitlines()[2:]] == ["search", "min-congestion", "solo"]
    assert pd.read_csv("table.csv")["log_utility"][0] == pytest.approx(CASE["optimum"], abs=1e-4)
    for text in (Path("table.json").read_text(), cli(*command, "--json").out):
        bounds = [row["upper_bound"] for row in json.loads(text, parse_constant=pytest.fail)]
        assert bounds[1:] == [None, pytest.approx(CASE["solo_bound"], abs=1e-3)]


def test_reproduce_prints_its_cases_and_the_claims(cli, monkeypatch):
    monkeypatch.setattr(run, "write_figure", lambda *_: None)
    printed = cli("reproduce", "--out", "paper", "--network", "BREN", "--measure", "skf", "--samples", 10)
    assert printed.status == 0
    assert f"{CASE['optimum']:.4f}" in printed.out
    assert "tighter in 0 of 3 cases" in printed.out


@pytest.mark.parametrize(
    "command",
    [
        ("bound", "BREN", "--method", "relaxation"),
        ("compare", "BREN", "--bound", "relaxation"),
        ("reproduce", "--out", "paper"),
    ],
)
def test_ctrl_c_exits_with_130(cli, monkeypatch, command):
    monkeypatch.setattr(embedded, "link_relaxation", press_ctrl_c)
    printed = cli(*command)
    assert (printed.status, "Interrupted" in printed.err) == (130, True)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (("bound", "BREN", "--method", "micp"), "Unknown bound 'micp'"),
        (("compare", "BREN", "--out", "table.png"), "end the name in .csv or .json"),
        (("compare", "BREN", "--out", "missing/table.csv"), "folder does not exist"),
        (("reproduce", "--out", "file"), "Cannot make the folder 'file'"),
    ],
)
def test_bad_input_exits_with_2(cli, command, message):
    Path("file").write_text("mine")
    printed = cli(*command)
    assert (printed.status, printed.out, message in printed.err) == (2, "", True)
    assert Path("file").read_text() == "mine"
