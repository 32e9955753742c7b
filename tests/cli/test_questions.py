"""Protocols, objectives, terms, own measures and own methods, as flags; and `add` and `diff`."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

import pyqroute as qr
from pyqroute.cli.start import saved_routes

SQUARE = "source,target,length_km\nA,B,10\nB,C,10\nC,D,15\nD,A,15\n"
MINE = """
import networkx as nx

print("loading")

def longest(problem):
    print("thinking")
    graph = problem.network.to_networkx()
    choices = [nx.all_simple_paths(graph, d.source, d.target) for d in problem.demands]
    return [max(paths, key=lambda path: "D" in path) for paths in choices]

def broken(problem):
    return problem.demands[99]
"""


@pytest.fixture(autouse=True)
def _files(cli):
    Path("square.csv").write_text(SQUARE)
    Path("mine.py").write_text(MINE)
    Path("worth.csv").write_text("fidelity,worth\n0.7,0\n0.85,0.6\n1,1\n")


def problem_given(cli, monkeypatch, line):
    """What `solve` is handed."""
    given = []

    def spy(problem, *_, **settings):
        given.append(problem)
        raise KeyboardInterrupt

    monkeypatch.setattr("pyqroute.cli.solve.solve", spy)
    status, _, err = cli(*line.split())
    assert status == 130, err
    return given[0]


def test_the_flags_make_the_problem_and_a_demands_own_terms_win(cli, monkeypatch):
    Path("pairs.csv").write_text("source,target,min_utility,avoid\nA,C,2,\nB,D,,C\n")
    problem = problem_given(
        cli,
        monkeypatch,
        "solve square.csv --demands pairs.csv --protocol queued --objective max-min --measure worth.csv "
        "--measured-at-once --min-utility 1 --max-rate 9 --min-fidelity 0.8 --avoid D --avoid-link D C",
    )
    shared = {"min_fidelity": 0.8, "max_rate": 9}
    demands = [
        qr.Demand("A", "C", min_utility=2, avoid=["D", ("D", "C")], **shared),
        qr.Demand("B", "D", min_utility=1, avoid=["C", ("D", "C")], **shared),
    ]
    measure = qr.load_measure("worth.csv", measured_at_once=True)
    network = qr.load_network("square.csv")
    assert problem == qr.Problem(network, demands, measure, protocol="queued", objective="max-min")


@pytest.mark.parametrize("command", ["solve", "bound", "compare", "plan"])
@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--protocol queue", "simultaneous, queued"),
        ("--objective maxmin", "log, max-min"),
        ("--measure gone.csv", "gone.csv"),
        ("--measured-at-once", "'skf' is no file"),
        ("--measure rate", "min_fidelity"),
        ("--min-utility -1", "min_utility"),
        ("--avoid Z", "--avoid: "),
        ("--avoid-link A C", "does not have"),
        ("--measure worth.csv --out worth.csv", "--out"),
    ],
)
def test_a_bad_question_is_refused_by_name(cli, command, flags, words):
    status, out, err = cli(command, "square.csv", "--demand", "A", "C", *flags.split())
    assert (status, out, words in err) == (2, "", True), err


def test_an_own_method_solves_and_what_it_prints_stays_out_of_the_result(cli):
    status, out, err = cli("solve", "square.csv", "--demand", "A", "C", "--method", "mine:longest", "--json")
    assert (status, json.loads(out)["routes"], "thinking" in err) == (0, [["A", "D", "C"]], True)
    status, out, err = cli("solve", "square.csv", "--demand", "A", "C", "--method", "mine:broken")
    assert (status, out) == (1, "")
    assert "The method 'broken' failed at line 13 of mine.py: IndexError" in err


def test_compare_sets_own_methods_beside_ours_and_a_crash_costs_one_row(cli):
    methods = [word for name in ("mine:broken", "mine:longest", "search") for word in ("--method", name)]
    status, out, _ = cli("compare", "square.csv", "--demand", "A", "C", *methods, "--json")
    broken, longest, search = json.loads(out)
    assert (status, broken["status"], longest["method"]) == (1, "failed", "mine:longest")
    assert longest["from_best"] < search["from_best"] == 0


def test_a_start_gives_each_demand_a_saved_route_that_it_may_take(cli):
    network = qr.load_network("square.csv")
    qr.allocate(qr.Problem(network, [("A", "C"), ("B", "A")]), [["A", "B", "C"], ["B", "A"]]).save("old.json")
    demands = [("B", "D"), ("A", "B"), ("A", "B"), qr.Demand("A", "C", avoid=["B"])]
    assert saved_routes("old.json", qr.Problem(network, demands)) == [None, ("B", "A"), None, None]


def test_diff_prints_the_greatest_loss_first_and_saves_the_table(cli):
    pairs = ["--demand", "A", "B", "--demand", "C", "D"]
    cli("solve", "square.csv", *pairs, "--out", "before.json")
    cli("solve", "square.csv", *pairs, "--loss-db-per-km", 1, "--out", "after.json")
    status, out, _ = cli("diff", "before.json", "after.json", "--out", "changes.csv")
    assert (status, re.findall(r"\b([AC]) +\W* *[BD]\b", out)[:2]) == (0, ["C", "A"]), out
    expected = qr.difference(qr.load_solution("before.json"), qr.load_solution("after.json"))
    assert list(pd.read_csv("changes.csv")["utility_after"]) == pytest.approx(list(expected["utility_after"]))
    assert len(json.loads(cli("diff", "before.json", "after.json", "--json").out)) == 2
    assert cli("diff", "before.json", "after.json", "--out", "after.json").status == 2
    assert cli("diff", "before.json", "square.csv").status == 2


def test_add_gives_its_options_to_the_new_demands_alone(cli, monkeypatch):
    cli("solve", "square.csv", "--demand", "A", "C", "--measure", "de", "--out", "old.json")
    line = "add old.json --demand B C --keep 0.5 --max-rate 3 --measure skf"
    new = qr.Demand("B", "C", "skf", max_rate=3)
    assert problem_given(cli, monkeypatch, line) == qr.load_solution("old.json").with_demands(new, keep=0.5)
    for flags, words in [
        ("", "nothing to add"),
        ("--demand B C --keep 2", "keep"),
        ("--all-pairs --out old.json", "overwrite"),
    ]:
        status, _, err = cli("add", "old.json", *flags.split())
        assert (status, words in err) == (2, True)


def test_an_added_demand_leaves_the_others_their_routes_and_share_with_a_proof(cli):
    cli("solve", "square.csv", "--demand", "A", "C", "--protocol", "queued", "--out", "old.json")
    assert (
        cli("add", "old.json", "--demand", "A", "B", "--keep", 0.9, "--certify", "--out", "new.json").status
        == 0
    )
    old, new = qr.load_solution("old.json"), qr.load_solution("new.json")
    assert (new.routes[0], new.problem.protocol, len(new.routes)) == (old.routes[0], "queued", 2)
    assert new.utilities[0] >= 0.9 * old.utilities[0] * (1 - 1e-6)
    assert "proved again" in cli("check", "new.json").out


def test_a_missed_min_utility_is_told_apart_from_a_failure(cli):
    problem = ["square.csv", "--demand", "A", "C", "--demand", "A", "B"]
    status, out, err = cli("solve", *problem, "--min-utility", 1000, "--out", "none.json")
    verdict, obstacles = err.splitlines()[-2:]
    assert (status, out, Path("none.json").exists()) == (2, "", False)
    assert (verdict.startswith("Error: No routing can meet"), obstacles.startswith("In the way:")) == (
        True,
        True,
    )

    fair = json.loads(cli("solve", *problem, "--objective", "max-min", "--json").out)
    both = ["--method", "search", "--method", "mine:longest", "--json"]
    status, out, _ = cli("compare", *problem, "--min-utility", 0.99 * min(fair["utilities"]), *both)
    assert (status, [row["status"] for row in json.loads(out)]) == (0, ["optimal", "infeasible"])
    search, longest = json.loads(cli("compare", *problem, "--objective", "max-min", *both).out)
    assert longest["from_best"] == pytest.approx(
        longest["objective_value"] - fair["objective_value"], abs=1e-4
    )
    assert search["log_utility"] != search["objective_value"]
