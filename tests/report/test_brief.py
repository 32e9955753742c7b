import csv
import math
import re
from dataclasses import replace

import pytest

import pyqroute as qr
from pyqroute.report.digest import MOST_LISTED
from pyqroute.report.text import WIDTH
from tests.report.samples import FAINT_NOISE, grid_solution, routed, rows_under


def test_the_worst_served_are_those_with_the_least_rate_times_measure():
    frame = grid_solution().to_frame()
    utilities = (frame["rate_hz"] * frame["measure_value"]).set_axis(frame["demand"])
    shown = [int(row[0]) for row in rows_under(str(grid_solution()), "Worst-served demands (10 of 120")]
    assert list(utilities[shown]) == pytest.approx(list(utilities.nsmallest(10)))


def test_the_busiest_links_are_those_with_the_highest_load():
    links = grid_solution().link_frame()
    loads = links["load"].set_axis(links["source"] + " - " + links["target"])
    shown = [row[0] for row in rows_under(str(grid_solution()), "Busiest links (5 of")]
    assert list(loads[shown]) == pytest.approx(list(loads.nlargest(5)))


def test_the_spread_gives_quantiles_of_the_demands():
    spread = {row[0]: row[1:] for row in rows_under(str(grid_solution()), "Across the 120 demands")}
    for name, column in {"pairs/s": "rate_hz", "fidelity": "fidelity", "hops": "hops"}.items():
        expected = grid_solution().to_frame()[column].quantile([0, 0.1, 0.5, 0.9, 1], "nearest")
        assert [float(cell) for cell in spread[name]] == pytest.approx(list(expected), rel=1e-3)


def test_the_text_does_not_grow_with_the_demands_and_says_how_to_get_the_rest():
    text = str(grid_solution(8, FAINT_NOISE))
    assert "2,016 demands" in text
    assert len(text.splitlines()) < 100
    assert max(map(len, text.splitlines())) <= WIDTH
    assert text.isascii()
    assert all(way in text for way in ("--all-rows", "--pick", "to_frame()"))


@pytest.mark.parametrize(("count", "summed"), [(MOST_LISTED, False), (MOST_LISTED + 1, True)])
def test_a_few_dozen_demands_are_still_listed(count, summed):
    problem = grid_solution().problem
    text = str(routed(qr.Problem(problem.network, problem.demands[:count])))
    assert ("Worst-served" in text, "--all-rows" in text) == (summed, summed)


def test_all_rows_and_the_files_keep_every_demand(tmp_path):
    solution, numbers = grid_solution(), [str(number) for number in range(1, 121)]
    text = solution.to_text(all_rows=True)
    assert re.findall(r"^ *(\d+)  [A-D]", text, re.MULTILINE) == numbers
    assert len(rows_under(text, "Links in use")) == (solution.link_frame()["demands"] > 0).sum()
    for name in ("out.csv", "out.html"):
        solution.save(tmp_path / name)
    with (tmp_path / "out.csv").open(newline="") as file:
        assert [row["demand"] for row in csv.DictReader(file)] == numbers
    rows = re.findall(r'<tbody [^>]*data-demand="(\d+)"', (tmp_path / "out.html").read_text(encoding="utf-8"))
    assert sorted(map(int, rows)) == list(range(120))


def test_a_notebook_holds_only_the_worst_served():
    fragment = grid_solution()._repr_html_()
    shown = [int(row[0]) - 1 for row in rows_under(str(grid_solution()), "Worst-served")]
    assert list(map(int, re.findall(r'data-demand="(\d+)"', fragment))) == shown
    assert all(words in fragment for words in ("Busiest links", "to_frame()", 'data-view="load"'))


@pytest.mark.parametrize(
    ("weight", "status", "words"),
    [
        (
            1,
            qr.Status.TIME_LIMIT,
            "gap of 0.1 nats a demand, so the typical demand's utility can rise by at most 11%",
        ),
        (
            4,
            qr.Status.FEASIBLE,
            "gap of 0.025 nats a unit of weight, so the typical demand's utility can rise by at most 2.6%",
        ),
        (1, qr.Status.OPTIMAL, "more than 11.99 nats. That is a gap of 0.1 nats a demand"),
    ],
)
def test_the_verdict_shares_out_the_gap_and_rounds_it_up(weight, status, words):
    problem = grid_solution().problem
    solution = routed(qr.Problem(problem.network, [replace(d, weight=weight) for d in problem.demands]))
    solution = replace(solution, status=status, upper_bound=solution.log_utility + 11.99, target_gap=11.99)
    assert words in " ".join(str(solution).split())
    assert "nats a" not in str(replace(solution, status=qr.Status.FEASIBLE, upper_bound=math.inf))
