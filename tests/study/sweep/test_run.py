"""Local sweeps in this process, with real workers."""

import errno
import json
import math
import os
from pathlib import Path

import pandas as pd
import pytest

import pyqroute as qr
from pyqroute.audit.check import check_solution

SPEC = {"networks": ["BREN"], "demand_counts": [3]}


def run(lab, keys, **options):
    return qr.sweep(SPEC | keys, lab.out, **{"workers": 1, "plots": False} | options)


def test_the_table_and_the_files_hold_what_direct_solves_give(lab):
    bren = qr.load_network("BREN")
    keys = {
        "networks": [qr.Network(bren.nodes, bren.links, "=1+1 \x1b[31m"), "UNIC"],
        "methods": ["search", "shortest-path"],
        "bounds": ["solo"],
        "measures": ["de"],
        "max_spans_km": [200],
        "seeds": [4, 2],
    }
    tallies = []
    table = run(lab, keys, progress=tallies.append)

    for row in table.itertuples():
        network = qr.load_network("UNIC" if row.network == "UNIC" else "BREN").with_repeaters(200)
        problem = qr.Problem(network, qr.random_demands(network, 3, row.seed), "de")
        if row.kind == "bound":
            assert (row.status, math.isnan(row.log_utility)) == ("bound", True)
            assert row.upper_bound == pytest.approx(qr.upper_bound(problem, "solo").value)
            continue
        direct, saved = qr.solve(problem, row.method, seed=row.seed), qr.load_solution(lab.out / row.file)
        assert (row.status, row.log_utility) == (direct.status, pytest.approx(direct.log_utility))
        assert (saved.log_utility, saved.gap, saved.problem.demands) == (
            row.log_utility,
            row.gap,
            problem.demands,
        )
        assert check_solution(lab.out / row.file) == []

    pd.testing.assert_frame_equal(qr.load_sweep(lab.out), table)
    written = pd.read_csv(lab.out / "results.csv")
    assert list(written["network"].unique()) == ["'=1+1 \\x1b[31m", "UNIC"]
    shared = table.columns.drop("network")
    pd.testing.assert_frame_equal(written[shared], table[shared], check_dtype=False)
    (versions,) = json.loads((lab.out / "versions.json").read_text())
    assert (versions["cases"], versions["pyqroute"]) == (12, qr.__version__)
    assert tallies[-1][:4] == (12, 0, 12, 0)
    assert lab.seeds() == [4] * 4 + [2] * 4
    assert {solve["threads"] for solve in lab.solves()} == {1}


def test_a_rerun_solves_only_what_is_new_changed_or_damaged(lab):
    network = lab.path / "net.csv"
    network.write_text("source,target,length_km\nA,B,10\nB,C,20\nA,C,45\n")
    keys = {"networks": [network], "seeds": [0, 1, 2]}
    first = run(lab, keys)
    pd.testing.assert_frame_equal(run(lab, keys), first)
    assert lab.seeds() == [0, 1, 2]

    cut_short = lab.out / first["file"][1]
    cut_short.write_bytes(cut_short.read_bytes()[:300])
    original = network.read_text()
    (lab.path / "copy.csv").write_text(original)
    network.write_text(original.replace("10", "90"))
    tallies = []
    keys = {"networks": [lab.path / "copy.csv", network], "seeds": [0, 1, 3]}
    second = run(lab, keys, progress=tallies.append)
    assert lab.seeds()[3:] == [0, 1, 1, 3, 3]
    assert tallies[-1][:4] == (6, 1, 5, 0)
    assert second["seconds"][0] == first["seconds"][0]
    assert second["log_utility"][3] < first["log_utility"][0] - 0.1

    network.write_text(original)
    assert list(run(lab, {"networks": [network], "seeds": [2]})["seconds"]) == [first["seconds"][2]]


def test_bad_cases_become_rows_and_are_tried_again(lab):
    lab.spoil({0: "raise", 1: "die", 2: "interrupt", 3: "chatter"})
    table = run(lab, {"seed_count": 5})
    assert list(table["status"]) == ["error"] * 3 + ["optimal"] * 2
    assert table["error"][0] == "ZeroDivisionError: =on purpose"
    assert "killed by SIGKILL" in table["error"][1]
    assert table["error"][1].endswith("out of luck")
    assert "interrupted" in table["error"][2]
    assert table["log_utility"][:3].isna().all()
    pd.testing.assert_frame_equal(qr.load_sweep(lab.out), table)

    lab.spoil({})
    table = run(lab, {"seed_count": 5})
    assert lab.seeds()[5:] == [0, 1, 2]
    assert set(table["status"]) == {"optimal"}
    assert table["error"].isna().all()
    assert os.listdir(lab.out / "errors") == []


def test_a_hung_case_is_killed_and_start_up_counts_towards_no_limit(lab):
    lab.spoil({"start": 3.2, 0: "raise", 1: "hang"})
    table = run(lab, {"seed_count": 2, "time_limit_s": 1, "kill_after_s": 3})
    assert table["error"][0].startswith("ZeroDivisionError")
    assert table["error"][1].startswith("The case hung: it gave no answer in 3 s")
    assert not lab.alive(lab.solves()[1]["pid"])


def test_workers_that_cannot_start_stop_the_sweep_with_the_cause(lab):
    lab.spoil({"start": "exit"})
    with pytest.raises(qr.EngineError, match=r"could not start.*status 3.*no such library"):
        run(lab, {"seed_count": 50}, workers=2)
    assert set(pd.read_csv(lab.out / "results.csv")["status"]) == {"pending"}


def test_rows_with_the_same_inputs_are_solved_once_and_spare_cores_are_used(lab, monkeypatch):
    monkeypatch.setattr("pyqroute.study.sweep.run.usable_cores", lambda: 2)
    table = run(lab, {"max_spans_km": [math.inf, 10_000]}, workers=None)
    assert list(table["status"]) == ["optimal"] * 2
    assert [solve["threads"] for solve in lab.solves()] == [2]


@pytest.mark.parametrize("workers", [0, 1.5, True])
def test_the_number_of_workers_is_checked(lab, workers):
    with pytest.raises(qr.InputError, match="number of workers"):
        run(lab, {}, workers=workers)


def test_an_engine_that_died_keeps_its_answer_says_so_and_is_tried_again(lab):
    lab.spoil({0: "fail"})
    assert lab.start_sweep(lab.spec(SPEC), "--workers", 1).wait(300) == 1
    assert "The engine died." in lab.processes[0].log.read_text()
    first = qr.load_sweep(lab.out)
    assert (first["error"][0], first["log_utility"].notna()[0]) == ("The engine died.", True)
    lab.spoil({0: "raise"})
    pd.testing.assert_frame_equal(run(lab, {}), first)
    lab.spoil({})
    assert run(lab, {})["error"].isna().all()


def test_files_that_cannot_be_replaced_cost_a_warning_and_are_tried_again(lab, monkeypatch, capsys):
    held_open, replace = {"results.csv", "versions.json"}, Path.replace

    def as_on_windows(draft, target):
        if target.name in held_open:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(draft, target)

    def close_excel(_):
        if (lab.out / "results.pending.csv").exists():
            held_open.clear()
        if (lab.out / "results.csv").exists():
            lab.spoil({})

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr("pyqroute.study.sweep.run._TABLE_EVERY_S", 0)
    assert run(lab, {}).attrs["saved_as"] == "results.pending.csv"
    assert list(pd.read_csv(lab.out / "results.pending.csv")["status"]) == ["optimal"]
    assert capsys.readouterr().err.count("Cannot replace results.csv (Access is denied)") == 1

    lab.spoil({1: "wait"})
    assert run(lab, {"seed_count": 2}, progress=close_excel).attrs["saved_as"] == "results.csv"
    assert list(pd.read_csv(lab.out / "results.csv")["status"]) == ["optimal"] * 2
    assert not (lab.out / "results.pending.csv").exists()


def test_stations_swap_and_light_passes_the_other_sites(lab):
    arnes, choices = qr.load_network("ARNES"), {"none": [], "capital": ["Ljubljana"]}
    networks = [
        {"source": "ARNES", "name": name, "stations": sites, "bypass_loss_db": 1}
        for name, sites in choices.items()
    ]
    table = run(lab, {"networks": networks})
    assert table["problem"].is_unique
    for sites, value in zip(choices.values(), table["log_utility"], strict=True):
        network = arnes.with_stations(sites, 1, demands=qr.random_demands(arnes, 3, 0))
        assert value == pytest.approx(qr.solve(qr.Problem(network)).log_utility, abs=2e-4)


def test_each_question_gets_its_own_answer_and_a_shortfall_is_an_outcome(lab):
    (lab.path / "line.csv").write_text("source,target,length_km\nA,B,10\nB,C,20\n")
    keys = {
        "networks": "line.csv",
        "demand_counts": 2,
        "protocols": ["simultaneous", "queued"],
        "certify": True,
    }
    spec = lab.spec(keys | {"objectives": ["log", "max-min"], "min_utilities": [0, 1000]})
    assert lab.start_sweep(spec, "--workers", 1).wait(300) == 0
    table = qr.sweep(spec, lab.out, plots=False)
    assert (len(lab.solves()), table["error"].isna().all()) == (8, True)
    network = qr.load_network(lab.path / "line.csv")
    demands = qr.random_demands(network, 2, 0)
    for (protocol, objective), cases in table.groupby(["protocol", "objective"]):
        free, held = cases.itertuples()
        best = qr.solve(qr.Problem(network, demands, protocol=protocol, objective=objective))
        assert (free.status, free.certified, free.gap <= 1e-4) == ("optimal", True, True)
        assert free.objective_value == pytest.approx(best.objective_value, abs=1e-4)
        assert (held.status, "In the way" in held.reason) == ("infeasible", True)
        if objective == "max-min":
            assert held.share == pytest.approx(min(best.utilities) / 1000, rel=1e-3)
