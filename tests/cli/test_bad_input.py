"""Bad input exits 2, with a message that names the item and the remedy."""

import json
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import pyqroute as qr


@pytest.fixture(autouse=True)
def files(tmp_path):
    header = "source,target,length_km\n"
    for name, text in {
        "islands.csv": header + "a,b,10\nc,d,10\n",
        "negative.csv": header + "a,b,-5\n",
        "infinite.csv": header + "a,b,inf\n",
        "nan.csv": header + "a,b,nan\n",
        "empty.csv": "",
        "pairs.csv": "source,target\nKoper,Bled\n",
        "weight.csv": "source,target,weight\nKoper,Bled,0\n",
        "floor.csv": "source,target,min_fidelity\nKoper,Bled,1\n",
    }.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "folder.json").mkdir()


REFUSALS = {
    "solve ARNES --demand Kopper Bled": ["'Kopper'", "did you mean 'Koper'"],
    "solve ARNES --demand Koper 17": ["'Koper'", "choose two different nodes"],
    "solve islands.csv --demand a d": ["'a'", "'d'", "no route", "Add a link"],
    "solve negative.csv --demand a b": ["'a'", "'b'", "-5", "not negative"],
    "solve infinite.csv --demand a b": ["'a'", "'b'", "inf", "finite"],
    "solve nan.csv --demand a b": ["'a'", "'b'", "nan", "finite"],
    "solve ARNES --measure fidelity": ["'fidelity'", "skf, de, negativity"],
    "solve empty.csv": ["empty.csv", "is empty"],
    "solve missing.csv": ["missing.csv", "path"],
    "solve ARNES --demands empty.csv": ["empty.csv", "is empty"],
    "solve ARNES --demands missing.csv": ["missing.csv", "path"],
    "solve BREN --random-demands 46": ["46", "at most 45"],
    "solve BREN --random-demands 0": ["random demands is 0", "at least 1"],
    "solve ARNES --time-limit -1": ["time limit is -1", "not negative"],
    "solve ARNES --time-limit nan": ["time limit is nan", "not negative"],
    "solve ARNES --gap -1": ["gap is -1", "not negative"],
    "solve ARNES --seed -1": ["seed is -1", "at least 0"],
    "solve ARNES --samples 0": ["samples is 0", "at least 1"],
    "solve ARNES --threads 0": ["threads is 0", "at least 1"],
    "solve ARNES --method best": ["'best'", "search, local-search"],
    "solve ARNES --engine gurobi": ["'gurobi'", "embedded, julia"],
    "solve ARNES --engine julia --method search": ["'search'", "use the embedded engine"],
    "solve ARNES --estimator upper": ["'upper'", "envelope, underestimator"],
    "solve ARNES --julia-solver ipopt": ["'ipopt'", "pajarito, pavito"],
    "solve ARNES --max-span 0": ["--max-span", "above 0"],
    "solve ARNES --max-span 1e-6": ["--max-span", "100,000 nodes", "longer spans"],
    "solve ARNES --efficiency 10": ["efficiency is 10", "at most 1"],
    "solve ARNES --attempt-period 0": ["attempt_period", "above 0"],
    "solve ARNES --loss-db-per-km -1": ["loss_db_per_km is -1", "not negative"],
    "solve ARNES --demands weight.csv": ["weight", "above 0"],
    "solve ARNES --demands floor.csv": ["min_fidelity", "below, 1"],
    "solve ARNES --demands pairs.csv --random-demands 2": ["--demands and --random-demands", "only one"],
    "solve ARNES --demand Koper": ["--demand", "2 arguments"],
    "solve ARNES --seed many": ["--seed", "integer"],
    "solve ARNES --start missing.json": ["missing.json", "path"],
    "solve islands.csv": ["no demands", "--random-demands K"],
    "info islands.csv --length-unit furlong": ["'furlong'", "km"],
    "info islands.csv --parallel longest": ["'longest'", "pool"],
    "info ARNS": ["ARNS", "ARNES"],
    "check pairs.csv": ["pairs.csv", "JSON"],
    "networks atlantis-on-sea": ["'atlantis-on-sea'", "shorter"],
    "plan ARNES --repeaters -1": ["repeaters is -1", "at least 0"],
    "plan ARNES --repeaters 1000000": ["1,000,000 repeaters", "fewer"],
    "solv ARNES": ["'solv'", "'solve'"],
}


@pytest.mark.parametrize("line", REFUSALS)
def test_is_refused_by_name_with_a_remedy(cli, line):
    status, out, err = cli(*line.split())
    assert (status, out) == (2, "")
    message = err[err.index("Error: ") :]
    assert [words for words in REFUSALS[line] if words not in message] == []


@pytest.mark.parametrize("command", ["solve", "plan"])
@pytest.mark.parametrize("out", ["result.docx", "nowhere/result.json", "folder.json", "pairs.csv", ""])
def test_every_output_is_checked_before_the_work_starts(cli, monkeypatch, command, out):
    monkeypatch.setattr("pyqroute.cli.inputs.ProblemOptions.load", lambda _: pytest.fail("The work began."))
    status, _, err = cli(command, "ARNES", "--demands", "pairs.csv", "--out", "good.json", "--out", out)
    assert status == 2
    assert repr(out) in err
    assert not Path("good.json").exists()
    assert Path("pairs.csv").read_text() == "source,target\nKoper,Bled\n"


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (qr.EngineError("The solver gave up."), 1, "Error: The solver gave up."),
        (MemoryError(), 1, "Out of memory"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_other_endings_have_their_own_status(cli, monkeypatch, error, status, words):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr("pyqroute.cli.solve.solve", fail)
    outcome = cli("solve", "BREN")
    assert (outcome.status, outcome.out) == (status, "")
    assert words in outcome.err


def test_a_message_cannot_carry_terminal_controls(cli):
    nodes = [{"id": "a\x1b[2J"}, {"id": "[/red]"}]
    edges = [{"source": "a\x1b[2J", "target": "[/red]", "length_km": 5}]
    Path("odd.json").write_text(
        json.dumps({"graph": {"name": "\x1b]0;x\x07"}, "nodes": nodes, "edges": edges})
    )
    for line in (
        ["info", "--nodes"],
        ["solve", "--random-demands", 1],
        ["solve", "--demand", "\x1b[1m", "b"],
    ):
        _, out, err = cli(line[0], "odd.json", *line[1:])
        assert "\\x1b" in out + err
        assert "\x1b" not in out + err


NUMBERS = ["0", "1", "-1", "3", "0.5", "1e-320", "1e308", "inf", "-inf", "nan", "9" * 400, "", "x", "\udcff"]
OPTIONS = [
    *["--detour", "--efficiency", "--attempt-period", "--loss-db-per-km", "--max-span", "--length-unit"],
    *["--measure", "--seed", "--time-limit", "--gap", "--samples", "--threads", "--start", "--out"],
]


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(st.dictionaries(st.sampled_from(OPTIONS), st.sampled_from(NUMBERS), min_size=1, max_size=2))
def test_any_values_give_an_answer_or_a_refusal(cli, values):
    status, out, err = cli(
        "solve", "islands.csv", "--demand", "a", "b", *(f"{k}={v}" for k, v in values.items())
    )
    assert (status == 0 and "Log utility" in out) or (status == 2 and "Error: " in err and not out)
