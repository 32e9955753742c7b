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
