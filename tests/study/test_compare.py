import math
import signal
from dataclasses import replace

import pytest

import pyqroute as qr
from pyqroute.model.settings import BOUNDS, METHODS
from pyqroute.programs import embedded
from tests.cases import PAPER_CASES, paper_problem

CASE = PAPER_CASES["BREN-4-negativity"]


def raising(error):
    def program(*_):
        raise error

    return program


def test_every_method_and_bound_has_a_row():
    table = qr.compare(paper_problem(CASE["name"]), samples=20)
    methods, bounds = (table[table["kind"] == kind].set_index("method") for kind in ("method", "bound"))
    assert (list(methods.index), list(bounds.index)) == (list(METHODS), list(BOUNDS))
    assert methods.loc[["search", "micp"], "status"].eq("optimal").all()
    assert methods.loc["micp", "log_utility"] == pytest.approx(CASE["optimum"])
    assert list(methods["mean_log_utility"].dropna().index) == ["rounding", "min-congestion"]
    assert methods["from_best"].max() == 0
    assert bounds["from_best"].min() >= 0
    looseness = CASE["relaxation_bound"] - CASE["optimum"]
    assert bounds.loc["relaxation", "from_best"] == pytest.approx(looseness, abs=1e-3)
    assert not table.attrs["interrupted"]


def test_weights_floors_and_mixed_measures_reach_every_row():
    plain = paper_problem("BREN-4-skf")
    first, second, *rest = plain.demands
    demands = [replace(first, weight=4.0, measure="de"), replace(second, min_fidelity=0.99), *rest]
    table = qr.compare(qr.Problem(plain.network, demands), samples=20)
    best = table["log_utility"].max()
    assert best < PAPER_CASES["BREN-4-skf"]["optimum"] - 10
    assert table.loc[table["method"] == "micp", "log_utility"].item() == pytest.approx(best)
    assert table["upper_bound"].min() >= best - 1e-9


def test_a_refusal_or_a_failure_is_a_row_with_its_reason(monkeypatch):
    monkeypatch.setattr(embedded, "link_micp", raising(qr.InputError("too large")))
    monkeypatch.setattr(embedded, "link_relaxation", raising(qr.EngineError("broke down")))
    table = qr.compare(paper_problem(CASE["name"]), ["micp", "shortest-path"], "relaxation")
    assert list(table["status"]) == ["refused", "feasible", "failed"]
    assert list(table["reason"]) == ["too large", "", "broke down"]
    assert math.isnan(table["log_utility"][0])


def test_ctrl_c_keeps_the_finished_rows(monkeypatch):
    monkeypatch.setattr(embedded, "link_micp", lambda *_: signal.raise_signal(signal.SIGINT))
    table = qr.compare(paper_problem(CASE["name"]), ["search", "micp", "rounding"], ["solo"])
    assert list(table["status"]) == ["optimal", "time-limit", "not run", "not run"]
    assert "shortest paths" in table["reason"][1]
    assert table.attrs["interrupted"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"methods": ["serch"]}, "Unknown method 'serch'"),
        ({"bounds": ["micp"]}, "Unknown bound 'micp'"),
        ({"methods": [], "bounds": []}, "nothing to compare"),
        ({"samples": 0}, "number of samples"),
    ],
)
def test_a_bad_request_is_refused_before_anything_runs(arguments, message):
    with pytest.raises(qr.InputError, match=message):
        qr.compare(paper_problem(CASE["name"]), **arguments)
