import signal

import pandas as pd
import pytest

import pyqroute as qr
from pyqroute.model.measures import MEASURES
from pyqroute.model.settings import checked_settings
from pyqroute.programs import embedded
from pyqroute.study.reproduce import figures
from pyqroute.study.reproduce.cases import DEMAND_COUNTS, evaluate_case, paper_problems
from pyqroute.study.reproduce.claims import claims_table
from tests.cases import PAPER_CASES, paper_problem

TABLES = {"results.csv", "approximation_errors.csv", "claims.csv"}
FIGURES = ("topologies", "performance", "approximation_errors", "estimators")


def test_the_cases_are_the_papers():
    assert paper_problems(DEMAND_COUNTS, MEASURES) == [paper_problem(name) for name in PAPER_CASES]


def test_tables_and_figures_hold_the_reference_values(tmp_path):
    out = tmp_path / "new" / "folder"
    results = qr.reproduce(out, networks="bren", measures=["skf"], samples=30)
    pictures = {f"{name}.{suffix}" for name in FIGURES for suffix in ("png", "pdf")}
    assert {path.name for path in out.iterdir()} == TABLES | pictures
    saved = pd.read_csv(out / "results.csv")
    pd.testing.assert_frame_equal(saved, results)
    assert list(saved["demands"]) == [4, 6, 8]
    for row in saved.to_dict("records"):
        case = PAPER_CASES[f"BREN-{row['demands']}-skf"]
        shared = case.keys() & row.keys() - {"network", "measure", "demands"}
        assert len(shared) == 6
        assert {key: row[key] for key in shared} == pytest.approx(
            {key: case[key] for key in shared}, abs=5e-4
        )
        for heuristic in ("rounding", "min_congestion"):
            assert row[f"{heuristic}_mean"] <= row[f"{heuristic}_best"] + 1e-9 <= row["optimum"] + 1e-4
        assert (row["samples"], row["finished"]) == (30, True)
    plotted = {
        line.get_label(): list(line.get_ydata()) for line in figures.performance(results).axes[0].lines
    }
    assert plotted["Optimum"] == list(results["optimum"])
    assert plotted["Min-congestion bound"] == list(results["min_congestion_bound"])
    assert "0.028 % (BREN, skf, 4 demands)" in list(pd.read_csv(out / "claims.csv")["computed"])


def test_the_micp_can_give_the_optimum():
    case = PAPER_CASES["BREN-4-de"]
    found = evaluate_case(paper_problem(case["name"]), checked_settings(samples=5), micp=True)
    assert (found.optimum_from, found.finished) == ("micp", True)
    assert found.optimum == pytest.approx(case["optimum"])
    assert found.optimum_envelope == pytest.approx(case["optimum_envelope"], abs=2e-4)


def test_a_case_cut_short_is_marked_and_judges_no_claim():
    found = evaluate_case(paper_problem("BREN-4-de"), checked_settings(time_limit_s=0), micp=True)
    results = pd.DataFrame([found])
    assert not found.finished
    assert claims_table(results)["claim"].str.startswith("The estimators").all()
    assert "cut short 1 of 1" in figures.performance(results).get_suptitle()


def test_ctrl_c_keeps_the_finished_cases_and_an_earlier_run(tmp_path, monkeypatch):
    (tmp_path / "results.csv").write_text("earlier")
    program = embedded.congestion_micp

    def pressed_in_the_second_case(instance, request):
        if len(instance.shared_loads) == 6:
            signal.raise_signal(signal.SIGINT)
        return program(instance, request)

    monkeypatch.setattr(embedded, "congestion_micp", pressed_in_the_second_case)
    with pytest.raises(KeyboardInterrupt):
        qr.reproduce(tmp_path, networks=["BREN"], measures=["de"], samples=5)
    assert list(pd.read_csv(tmp_path / "results.partial.csv")["demands"]) == [4]
    assert (tmp_path / "results.csv").read_text() == "earlier"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"networks": ["GEANT"]}, "Unknown network 'GEANT'"), ({"measures": []}, "list of measures is empty")],
)
def test_a_bad_request_makes_no_folder(tmp_path, arguments, message):
    with pytest.raises(qr.InputError, match=message):
        qr.reproduce(tmp_path / "out", **arguments)
    assert not any(tmp_path.iterdir())
