import math
import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from rich.cells import cell_len

import pyqroute as qr
from pyqroute.report.safety import printable
from pyqroute.report.text import WIDTH
from tests.cases import network_of
from tests.report.samples import (
    AWKWARD_NAMES,
    awkward_solution,
    kite,
    kite_solution,
    planned_solution,
    routed,
    solutions,
)


def flat(solution):
    return " ".join(str(solution).split())


def unproved(gap, status, **fields):
    solution = kite_solution(status=status, **fields)
    return replace(solution, upper_bound=solution.log_utility + gap)


def test_a_row_gives_the_ends_rate_fidelity_length_and_route():
    # The shared 57 km link has d = 150 × 10^-1.14, and each demand takes 2.5% of it.
    assert "1 Ash Dale 0.2717 0.9507 0.583 105.0 Cedar 2 Dale Birch" in flat(kite_solution())
    assert "weight" not in flat(kite_solution())
    assert str(planned_solution()).isascii()


def test_a_rate_that_underflows_is_shown_from_its_logarithm():
    solution = routed(qr.Problem(network_of([("a", "b", 20_000)]), [("a", "b")]))
    assert solution.rates == (0.0,)
    assert "1.500e-399" in str(solution)


def test_an_optimal_solution_states_the_gap_that_was_asked_for():
    assert "optimal Proved: no routing is better by more than 0.5 nats." in flat(
        kite_solution(target_gap=0.5)
    )


@pytest.mark.parametrize(
    ("status", "interrupted", "cause"),
    [
        (qr.Status.TIME_LIMIT, False, "the time limit"),
        (qr.Status.TIME_LIMIT, True, "Ctrl-C"),
        (qr.Status.FEASIBLE, False, None),
    ],
)
@pytest.mark.parametrize("gap", [0.2, math.inf])
def test_an_unproved_solution_says_what_ended_it_and_claims_only_its_bound(status, interrupted, cause, gap):
    text = flat(unproved(gap, status, interrupted=interrupted))
    assert "Not proved optimal" in text
    assert "no routing is better" not in text
    assert [c for c in ("the time limit", "Ctrl-C") if f"Stopped by {c}" in text] == (
        [cause] if cause else []
    )
    claim = (
        "lies between -3.653811 and -3.453810. That is a gap of 0.11 nats a demand, "
        "so the typical demand's utility can rise by at most 11%"
    )
    assert (claim in text) == ("Upper bound" in text) == ("Proved:" in text) == math.isfinite(gap)


def test_given_routes_claim_nothing_about_others():
    assert "Nothing is proved about other routes" in flat(
        unproved(math.inf, qr.Status.FEASIBLE, method="allocate")
    )


@pytest.mark.parametrize(
    ("gain", "words"),
    [
        (2 * math.log(1.25), "raises the typical demand's utility by 25%"),
        (2000 * math.log(10), "by a factor of 1.00e+1000"),
        (0, "do just as well"),
        (-0.5, "Routes of least km are better by 0.5 nats"),
    ],
)
def test_the_gain_over_shortest_paths(gain, words):
    assert words in flat(kite_solution(shortest_path_log_utility=kite_solution().log_utility - gain))


def test_a_heuristic_shows_its_mean_and_a_program_its_own_value():
    text = flat(kite_solution(samples=(-5.0, -4.0), model_value=-3.5))
    assert "Sample mean -4.500000 Over 2 random routings" in text
    assert "Model value -3.500000" in text


def test_weights_floors_measures_and_repeaters_get_columns():
    text = flat(planned_solution())
    assert "# name from to weight pairs/s fidelity floor measure km repeaters" in text
    assert "1 bank Ash Dale 2.5 " in text
    assert " 0.9 negativity " in text


def test_only_a_floor_that_binds_is_starred():
    floors = [qr.Demand("Ash", "Dale", min_fidelity=0.99), qr.Demand("Ash", "Birch", min_fidelity=0.8)]
    text = str(qr.solve(qr.Problem(kite(), floors)))
    assert "0.99*" in text
    assert "0.8*" not in text


def test_a_plan_says_which_figures_are_proved():
    text = flat(planned_solution())
    assert "1 Cedar - Dale 2 2.5000 -4.400196 proved 2 Ash - Cedar 2 1.2500 -3.150196 heuristic" in text
    assert "Cedar - Dale #1 0.0000 -1.500000 proved Birch - Cedar none 0.6250 -3.775196 heuristic" in text
    assert "greedy, so heuristic" in text
    assert "early" not in text
    assert "ended the planning study early" in flat(planned_solution(complete=False))
    assert "placed no repeater" in flat(planned_solution(repeaters=(), failures=()))


def test_long_chains_of_repeaters_swamp_neither_routes_nor_tables():
    text = str(routed(qr.Problem(kite().with_repeaters(0.1), [("Ash", "Dale")])))
    assert "~" not in text
    assert "105.0 1,048 Cedar" in " ".join(text.split())
    assert len(text.splitlines()) < 20


def test_a_long_route_wraps_and_loses_no_node():
    towns = [f"Town{number:03}" for number in range(60)]
    text = str(
        routed(qr.Problem(network_of([(*pair, 5) for pair in pairwise(towns)]), [(towns[0], towns[-1])]))
    )
    assert " > ".join(towns[1:-1]) in " ".join(text.split())
    assert max(map(len, text.splitlines())) <= WIDTH


def test_awkward_names_stay_text():
    text = str(awkward_solution())
    assert all(printable(name) in text for name in AWKWARD_NAMES)
    assert {"<b>", "=1+1", r"$\x$", "[/red]", r"\x1b[31mred\n"} <= set(text.split())
    assert "\x1b" not in text


def test_columns_line_up_after_wide_letters():
    network = network_of([("東京", "Osaka", 10), ("Osaka", "Kobe", 10)])
    lines = str(routed(qr.Problem(network, [("東京", "Osaka"), ("Osaka", "Kobe")]))).splitlines()
    assert len({cell_len(line) for line in lines if "(direct)" in line}) == 1


def test_nodes_of_one_name_are_told_apart():
    network = qr.Network([qr.Node(1, "Springfield"), qr.Node(2, "Springfield")], [qr.Link.of_fibre(1, 2, 9)])
    assert "Springfield (1) Springfield (2)" in flat(routed(qr.Problem(network, [(1, 2)])))


@settings(max_examples=40)
@given(solutions())
def test_any_solution_prints_a_row_for_each_demand(solution):
    table = str(solution).split("\n\n")[1].splitlines()[2:]
    assert [line[0] for line in table if line[0] != " "] == [str(n + 1) for n in range(len(solution.routes))]


def test_printing_and_saving_json_load_no_heavy_library(tmp_path):
    planned_solution().save(tmp_path / "in.json")
    code = (
        "import sys, pyqroute; solution = pyqroute.load_solution('in.json'); print(solution);"
        "solution.save('out.json');"
        "print(sorted({'pandas', 'matplotlib', 'jinja2', 'rich'} & set(sys.modules)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert "Repeaters placed" in done.stdout
    assert done.stdout.endswith("[]\n")
