import json
import re
from pathlib import Path

import pytest

import pyqroute as qr
from pyqroute.io.saved.solutions import parse_solution
from tests.cases import PAPER_CASES


def solved(cli, *arguments):
    status, out, err = cli("solve", *arguments, "--json")
    assert status == 0, err
    return parse_solution(out)


def test_prints_the_papers_hardest_case_with_notes_apart(cli):
    status, out, err = cli("solve", "ARNES")
    assert status == 0
    assert all(words in out for words in ("-24.5030", "optimal", "Koper"))
    assert "TopologyBench" in err
    assert "Note:" not in out


def test_json_is_the_saved_form_and_nothing_else(cli):
    status, out, _ = cli("solve", "bren", "--measure", "de", "--json", "--out", "a.json", "--out", "a.csv")
    assert status == 0
    assert json.loads(out) == json.loads(Path("a.json").read_text(encoding="utf-8"))
    assert json.loads(out)["log_utility"] == pytest.approx(PAPER_CASES["BREN-8-de"]["optimum"], abs=1e-4)
    assert len(Path("a.csv").read_text(encoding="utf-8").splitlines()) == 1 + 8


def test_the_three_ways_to_give_demands(cli):
    Path("pairs.csv").write_text("source,target\nKoper,Bled\n2,Novo Mesto\n")
    from_file = solved(cli, "ARNES", "--demands", "pairs.csv")
    named = solved(cli, "ARNES", "--demand", "Koper", "Bled", "--demand", 2, "Novo Mesto")
    assert [(demand.source, demand.target) for demand in named.problem.demands] == [(17, 13), (2, 9)]
    assert from_file.routes == named.routes
    drawn = solved(cli, "ARNES", "--random-demands", 3, "--seed", 7)
    assert list(drawn.problem.demands) == qr.random_demands(qr.load_network("ARNES"), 3, seed=7)


def test_hardware_options_reach_the_closed_form_for_one_link(cli):
    Path("one.csv").write_text("source,target,length\na,b,25000\n")
    hardware = ["--efficiency", 0.5, "--attempt-period", 1e-5, "--loss-db-per-km", 0.4, "--length-unit", "m"]
    solution = solved(cli, "one.csv", "--demand", "a", "b", "--measure", "negativity", *hardware)
    assert solution.rates[0] == pytest.approx(3 * 0.5 * 0.1 / (2 * 1e-5) / 3)


def test_max_span_adds_repeaters_but_leaves_the_random_demands(cli):
    plain = solved(cli, "BREN", "--random-demands", 3)
    cut = solved(cli, "BREN", "--random-demands", 3, "--max-span", 50)
    assert cut.problem.demands == plain.problem.demands
    assert max(link.length_km for link in cut.problem.network.links) <= 50
    assert cut.log_utility > plain.log_utility


def test_every_setting_reaches_solve(cli, monkeypatch):
    seen = {}

    def spy(problem, method, **settings):
        seen.update(settings, method=method)
        return qr.solve(problem, "shortest-path")

    monkeypatch.setattr("pyqroute.cli.solve.solve", spy)
    line = "--method rounding --engine julia --time-limit inf --gap 0.5 --seed 3 --samples 7 --threads 1"
    solved(cli, "BREN", *line.split(), "--estimator", "underestimator", "--julia-solver", "pavito")
    assert seen == {
        **{"method": "rounding", "engine": "julia", "time_limit_s": float("inf"), "gap": 0.5, "seed": 3},
        **{"samples": 7, "threads": 1, "estimator": "underestimator", "julia_solver": "pavito"},
        **{"start": None, "progress": True, "certify": False},
    }


def test_the_time_limit_is_an_answer_and_a_start_is_kept(cli):
    best = solved(cli, "ARNES", "--out", "best.json")
    hasty = solved(cli, "ARNES", "--time-limit", 0)
    assert hasty.status == "time-limit"
    assert hasty.log_utility <= best.log_utility + 1e-9 <= hasty.upper_bound
    resumed = solved(cli, "ARNES", "--time-limit", 0, "--start", "best.json", "--out", "best.json")
    assert resumed.routes == best.routes
    status, _, err = cli("solve", "BREN", "--start", "best.json")
    assert status == 2
    assert "--start 'best.json' does not fit" in err


def test_a_failed_write_loses_neither_the_result_nor_the_other_files(cli, monkeypatch, tmp_path):
    def solve_while_the_folder_goes(*arguments, **settings):
        Path("gone").rmdir()
        return qr.solve(*arguments, **settings)

    Path("gone").mkdir()
    monkeypatch.setattr("pyqroute.cli.solve.solve", solve_while_the_folder_goes)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    status, out, err = cli("solve", "BREN", "--out", "gone/a.json", "--out", "b.csv")
    assert status == 2
    assert "Cannot write 'gone/a.json'" in err
    assert Path("b.csv").exists()
    kept = qr.load_solution(re.search("kept in (.*)", err)[1])
    assert out.strip() == str(kept).strip()


def test_check_tells_a_sound_file_from_an_altered_one(cli):
    solved(cli, "BREN", "--out", "a.json")
    status, out, _ = cli("check", "a.json")
    assert (status, "is sound" in out) == (0, True)
    saved = json.loads(Path("a.json").read_text(encoding="utf-8"))
    saved["log_rates"][0] -= 0.1
    Path("a.json").write_text(json.dumps(saved))
    status, out, _ = cli("check", "a.json")
    assert (status, "is wrong" in out, "log_utility" in out) == (1, True, True)
