"""Demands' terms, the max-min objective, own measures and certificates, as the reports show them."""

import math
from dataclasses import replace

import pytest
from matplotlib.figure import Figure

import pyqroute as qr
from pyqroute.report.html import report_html
from pyqroute.report.map.paint import map_figure
from tests.report.samples import grid_solution, kite, kite_solution, routed, rows_under

OWN = qr.Measure("_<i>$\\x$\x1b", lambda fidelity: 4 * fidelity - 2)


def flat(solution):
    return " ".join(str(solution).split())


def with_terms():
    """The first demand is at its cap, the second at its min_utility, and the third is left out."""
    free = kite_solution()
    demands = [
        qr.Demand("Ash", "Dale", max_rate=free.rates[0], min_utility=0.01, route=free.routes[0]),
        qr.Demand("Dale", "Birch", min_utility=free.utilities[1], avoid=["Ash", ("Ash", "Cedar")]),
        qr.Demand("Ash", "Dale", avoid=["Cedar"]),
    ]
    return routed(qr.Problem.servable(kite(), demands))


def fair(**fields):
    demands = [qr.Demand("Ash", "Dale", weight=4), ("Dale", "Birch")]
    solution = routed(qr.Problem(kite(), demands, objective="max-min"))
    return replace(solution, **{"upper_bound": solution.objective_value} | fields)


def test_each_term_has_its_cell_with_a_star_where_it_binds():
    solution = with_terms()
    headings, _, first, second = str(solution).split("\n\n")[1].splitlines()[:4]
    assert all(heading in headings for heading in ("cap", "secret bits/s", "promised", "routing"))
    assert all(cell in first for cell in (f" {solution.rates[0]:.4g}* ", " 0.01 ", " fixed"))
    assert "The rate is at its cap" in str(solution)
    second = next(line for line in str(solution).splitlines() if line.startswith("2  Dale"))
    assert all(cell in second for cell in (f" {solution.utilities[1]:.4g}* ", "avoids Ash; Ash - Cedar"))
    assert rows_under(str(solution), "Demands left out")[0][-1] == "no path is open, with what it avoids"
    assert "Shortest paths none Routes of least km miss a min_utility." in flat(solution)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_saved_tables_read_back_with_every_term(tmp_path, suffix):
    problem = with_terms().problem
    with_terms().save(tmp_path / f"out.{suffix}")
    again = qr.load_demands(tmp_path / f"out.{suffix}", problem.network)
    asked = [*problem.demands, problem.left_out[0].demand]
    assert [(d.route, d.avoid) for d in again] == [(d.route, d.avoid) for d in asked]
    for name in ("min_utility", "max_rate"):
        assert [getattr(d, name) for d in again] == pytest.approx([getattr(d, name) for d in asked])


def test_max_min_leads_with_the_least_utility_and_its_gap_is_not_shared_out():
    least = math.log(fair().utilities[0] / 4)
    solution = fair(
        status=qr.Status.TIME_LIMIT, upper_bound=least + 0.1, shortest_path_log_utility=least - 0.2
    )
    text = flat(solution)
    assert f"Least log utility {least:.6f}" in text
    assert "Each gets 0.0395 secret bits/s or more for each unit of its weight" in text
    assert 0.0395 <= math.exp(least) < 0.0396
    assert f"lies between {math.floor(1e6 * least) / 1e6:.6f} and" in text
    assert "the least utility can rise by at most 11%" in text
    assert "raises the worst-served demand's utility by 22%" in text
    assert f"Log utility {solution.log_utility:.6f}" in text
    assert "typical" not in text + report_html(solution)
    assert ["*" in line for line in str(solution).splitlines()[4:6]] == [True, False]
    assert "better for the worst-served demand by more than" in flat(fair())


def test_the_charts_of_max_min_show_the_objective_and_each_utility_for_its_weight():
    solution = fair()
    ax = solution.plot_utilities(Figure().add_subplot())
    first, second, level = (10 ** line.get_ydata()[0] for line in ax.lines)
    assert (first, second) == pytest.approx((solution.utilities[0] / 4, solution.utilities[1]))
    assert (level, ax.get_ylabel()) == (pytest.approx(first), "secret bits/s / weight")
    ax = solution.plot_progress(Figure().add_subplot())
    assert (ax.lines[0].get_ydata()[0], ax.get_ylabel()) == (
        solution.objective_value,
        "least log utility (nats)",
    )
    floors = with_terms().plot_utilities(Figure().add_subplot()).lines[-1].get_ydata()
    assert sorted(10**floors) == pytest.approx([0.01, with_terms().utilities[1]])


@pytest.mark.parametrize("side", [2, 4])
def test_any_number_of_measures_is_shown_and_a_name_of_the_users_stays_text(side):
    problem, measures = (
        grid_solution(side).problem,
        [OWN, "skf", "de", "negativity", "log-negativity", "rate"],
    )
    demands = [
        replace(demand, measure=measures[k % 6], min_fidelity=0.6) for k, demand in enumerate(problem.demands)
    ]
    solution = routed(problem.replace(demands=demands))
    frame = solution.to_frame()
    assert list(frame["measure"][:2]) == [OWN.name, "skf"]
    assert frame["measure_value"][0] == pytest.approx(4 * frame["fidelity"][0] - 2)
    assert "\x1b" not in solution.to_text(all_rows=True)
    assert "bits/s" not in str(solution)
    assert "<i>$" not in report_html(solution)
    ax = solution.plot_tradeoff(Figure().add_subplot())
    assert len({line.get_marker() for line in ax.get_legend().get_lines()} - {"none", "None", "|"}) == 6
    if side == 2:
        map_figure(solution).draw_without_rendering()


def test_a_certificate_is_named_only_when_there_is_one():
    assert "Certificate attached" in flat(kite_solution(certificate={"tree": []}))
    assert "ertificate" not in str(kite_solution())
    assert "certificate: none" in report_html(kite_solution())
