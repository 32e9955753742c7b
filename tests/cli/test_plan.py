from pathlib import Path

import pytest

import pyqroute as qr
from pyqroute.io.saved.solutions import parse_solution


def test_prints_and_saves_repeaters_and_cuts(cli):
    status, out, _ = cli(
        "plan", "BREN", "--random-demands", 3, "--repeaters", 2, "--failures", "--out", "a.json"
    )
    assert status == 0
    assert all(
        words in out for words in ("Repeaters placed", "Link failures", "proved", "flatters repeaters")
    )
    saved = qr.load_solution("a.json")
    assert (len(saved.plan.repeaters), len(saved.plan.failures), saved.plan.complete) == (2, 11, True)
    assert cli("check", "a.json").status == 0


@pytest.mark.parametrize(("flags", "sizes"), [([], (1, 0)), (["--failures"], (0, 11))])
def test_places_one_repeater_unless_asked_for_cuts(cli, flags, sizes):
    plan = parse_solution(cli("plan", "BREN", "--random-demands", 2, "--json", *flags).out).plan
    assert (len(plan.repeaters), len(plan.failures)) == sizes


@pytest.mark.parametrize(
    ("flags", "words"),
    [(["--max-span", 20], "Placed 0 of 1 repeaters"), (["--time-limit", 0], "--time-limit")],
)
def test_says_why_it_placed_fewer(cli, flags, words):
    status, _, err = cli("plan", "BREN", "--random-demands", 2, *flags)
    assert (status, words in err) == (0, True)


def test_sites_come_from_a_file_and_from_flags(cli):
    Path("net.json").write_text(
        '{"nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}, {"id": "d", "swap_success": 0}], "links": ['
        '{"source": "a", "target": "b", "length_km": 200}, {"source": "b", "target": "c", "length_km": 150},'
        '{"source": "c", "target": "d", "length_km": 9}]}'
    )
    Path("huts.csv").write_text("source,target,km\na,b,70\n")
    flags = ["--sites", "huts.csv", "--site-at", "b", "a", 60, "--site-link", "b", "c", "--site-node", "d"]
    command = ["plan", "net.json", "--demand", "a", "c", "--repeaters", 3, *flags]
    status, out, _ = cli(*command, "--out", "a.json")
    assert (status, cli("check", "a.json").status) == (0, 0)
    assert "at km" in out
    assert "Proved: no choice of up to 3 repeaters at the given sites does better" in out
    plan = qr.load_solution("a.json").plan
    assert plan.sites == (qr.Site("a", "b", 70), qr.Site("b", "c"), qr.Site("b", "a", 60), qr.Site("d"))
    assert {step.km for step in plan.repeaters} == {70, 60, None}
    assert cli(*command, "--out", "huts.csv").status == cli(*command, "--site-at", "a", "b", "x").status == 2


LINE = "source,target,km\na,b,60\nb,c,60\nc,d,60\nd,e,60\n"


def test_a_plan_from_bare_fibre_takes_costs_risks_and_built_sites(cli):
    Path("line.csv").write_text(LINE)
    Path("costs.csv").write_text("site,cost\nb,4\nc,9\nd,5\n")
    Path("risks.csv").write_text("group,source,target\nriver,a,b\n")
    common = ["line.csv", "--demand", "a", "e", "--bypass-loss", 1]
    flags = ["--bypass", "--built", "b", "--costs", "costs.csv", "--budget", 8, "--risks", "risks.csv"]
    status, out, _ = cli("plan", *common, *flags, "--node-failures", "--out", "a.json", "--chart", "a.svg")
    assert (status, cli("check", "a.json").status) == (0, 0)
    assert all(words in out for words in ("b > (c) > d", "Together they cost 5", "Node failures", "river"))
    assert "Utility against repeaters" in Path("a.svg").read_text(encoding="utf-8")
    solved = parse_solution(cli("solve", *common, "--stations", "b, d", "--json").out)
    assert solved.problem == qr.load_solution("a.json").problem


@pytest.mark.parametrize("flags", [["--bypass"], ["--site-node", "c", "--skip-unservable"]])
def test_a_plan_starts_where_no_node_swaps_yet(cli, flags):
    Path("line.csv").write_text(LINE)
    status, out, err = cli("plan", "line.csv", "--demand", "b", "d", "--swap-success", 0, "--json", *flags)
    assert (status, parse_solution(out).routes) == (0, (("b", "c", "d"),))
    assert "new repeaters were given the default of 1" in err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--bypass-loss", 1], "add --stations, or --bypass"),
        (["--bypass", "--max-span", 20], "--max-span puts repeaters on every link, and --bypass"),
        (["--stations", "Sofia,Atlantis"], "Unknown node 'Atlantis'"),
        (["--stations", ""], "add bypass (--bypass)"),
        (["--chart", "a.json"], "end it in .png"),
        (["--chart", "a.png", "--out", "a.png"], "would overwrite"),
    ],
)
def test_options_that_do_not_go_together_are_refused(cli, flags, words):
    status, _, err = cli("plan", "BREN", "--random-demands", 2, *flags)
    assert (status, words in " ".join(err.split())) == (2, True)
