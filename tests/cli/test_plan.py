import pytest

import pyqroute as qr
from pyqroute.io.solutions import parse_solution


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
