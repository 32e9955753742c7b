"""Sweeps over real hardware, in which some demands cannot be served."""

import json
import math

import pytest

import pyqroute as qr
from pyqroute.audit.check import check_solution

SPEC = {"networks": "line.csv", "demand_files": "pairs.csv", "hardware": {"link_fidelity": [1, 0.9, 0.8]}}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "line.csv").write_text("source,target,length_km\na,b,30\nb,c,30\n")
    (tmp_path / "pairs.csv").write_text("source,target\na,b\na,c\n")


@pytest.mark.parametrize(
    "change",
    [
        {"link_fidelity": 0.99},
        {"modes": 2},
        {"midpoint": True},
        {"wait_for_herald": True},
        {"swap_success": 0.5},
        {"swap_fidelity": 0.99},
        {"coherence_time_s": 2.0},
    ],
    ids=str,
)
def test_each_parameter_takes_a_list_and_makes_another_problem(change):
    ((name, value),) = change.items()
    values = [getattr(qr.Hardware(), name), value]
    table = qr.sweep(SPEC | {"hardware": {name: values}}, "out", dry_run=True)
    assert list(table[name]) == values
    assert table["problem"].is_unique


def test_an_unservable_demand_refuses_the_spec_and_names_the_hardware():
    with pytest.raises(qr.InputError, match=r"'pairs.csv' .* link_fidelity = 0.9: Demand 2.*skip-unservable"):
        qr.sweep(SPEC, "out")
    with pytest.raises(qr.InputError, match=r"'demand_counts', seed 0 .* link_fidelity = 0.9: Demand"):
        qr.sweep({"networks": "line.csv", "demand_counts": 3, "hardware": SPEC["hardware"]}, "out")


def test_demands_are_checked_under_the_specs_measures():
    assert len(qr.sweep(SPEC | {"measures": "negativity"}, "out", dry_run=True)) == 3


def test_skipped_demands_are_counted_in_the_table_and_listed_in_the_files():
    spec = SPEC | {"methods": "search", "bounds": "solo", "skip_unservable": True}
    table = qr.sweep(spec, "out", workers=1, plots=False)
    assert list(table["status"]) == ["optimal", "bound", "optimal", "bound", "error", "error"]
    assert list(table["left_out"]) == pytest.approx([0, 0, 1, 1, math.nan, math.nan], nan_ok=True)
    assert "2 of the 2 demands cannot be served" in table["error"][4]
    assert qr.load_sweep("out").equals(table)

    solution, bound = (f"out/{file}" for file in table["file"][2:4])
    assert qr.load_solution(solution).problem.left_out[0].demand == qr.Demand("a", "c")
    assert check_solution(solution) == []
    with open(bound) as file:
        assert [entry["number"] for entry in json.load(file)["left_out"]] == [2]
