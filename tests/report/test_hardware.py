import csv
import math
from dataclasses import replace

import pytest
from hypothesis import given, settings

import pyqroute as qr
from pyqroute.report import numerals
from pyqroute.report.digest import Digest
from pyqroute.report.hardware import unusual_settings
from pyqroute.report.html import report_html
from pyqroute.report.map.scene import build_scene
from tests.report.samples import (
    FAINT_NOISE,
    REAL,
    grid_solution,
    kite,
    kite_solution,
    noisy_solution,
    routed,
    rows_under,
    solutions,
)

LINK_NOISE, SWAP_NOISE = (-math.log((4 * fidelity - 1) / 3) for fidelity in (0.99, 0.995))


def every_form(solution):
    """The text, the page and the notebook's view."""
    return [" ".join(str(solution).split()), report_html(solution), solution._repr_html_()]


def test_a_row_explains_what_swaps_and_noise_take():
    solution = noisy_solution()
    swapped, direct = (
        [float(cell) for cell in row[3:]] for row in rows_under(str(solution), "Swaps and noise")
    )
    rate, werner = solution.rates[0], (4 * solution.fidelities[0] - 1) / 3
    fixed = 2 * LINK_NOISE + SWAP_NOISE
    assert swapped == pytest.approx([1, 2 * rate, rate, fixed, -math.log(werner) - fixed], rel=2e-3)
    assert direct[:4] == pytest.approx([0, solution.rates[1], solution.rates[1], LINK_NOISE], rel=2e-3)
    first = solution.to_frame().iloc[0]
    assert list(first[["swaps", "link_rate_hz", "rate_hz", "fixed_noise", "load_noise"]]) == pytest.approx(
        swapped, rel=2e-3
    )


@pytest.mark.parametrize(
    ("hardware", "shown"),
    [
        (qr.Hardware(modes=4), []),
        (qr.Hardware(swap_success=0.5), ["link pairs/s", "hardware is worth"]),
        (qr.Hardware(link_fidelity=0.99), ["fixed noise", "hardware is worth"]),
    ],
)
def test_only_what_the_hardware_causes_is_shown(hardware, shown):
    topics = ["link pairs/s", "fixed noise", "hardware is worth", "Demands left out", "Warning"]
    for form in every_form(routed(qr.Problem(kite(hardware), [("Ash", "Dale")]))):
        assert [topic for topic in topics if topic in form] == shown


def test_the_page_calls_only_ideal_hardware_ideal():
    assert "swaps never fail" in report_html(kite_solution())
    page = report_html(noisy_solution())
    assert "swaps never fail" not in page
    assert "<li>swap_success 0.5</li>" in page


def test_parameters_are_ranked_by_worth_and_the_perfect_are_not_listed():
    solution = noisy_solution()
    rows = rows_under(str(solution), "What better hardware is worth")
    assert [row[0] for row in rows] == [
        name for name in solution.hardware_gains if name != "coherence_time_s"
    ]
    # One of two demands swaps once: 0.5 nats for each unit of ln(odds), and 1.01^(0.5 / 2) is 1.0025.
    assert ["swap_success", "0.5", "odds of a swap's success", "0.500", "0.25%"] in rows
    frame = solution.hardware_frame().set_index("parameter")
    assert frame["value"].to_dict() == solution.hardware_values
    assert list(frame.loc["link_fidelity", ["least", "most"]]) == [0.99, 0.99]


def test_the_gain_is_that_of_the_real_step_where_the_first_order_misleads():
    """Ash to Dale is a hair above the zero of its measure, where a derivative holds for no step at all."""
    hardware = qr.Hardware(
        link_fidelity=0.91314, swap_success=0.5, coherence_time_s=1e5, wait_for_herald=True
    )
    demands, routes = [("Ash", "Dale"), ("Ash", "Birch")], [("Ash", "Cedar", "Dale"), ("Ash", "Birch")]
    solution = qr.allocate(qr.Problem(kite(hardware), demands), routes)

    def odds(p):
        return 1.01 * p / (1.01 * p + 1 - p)

    steps = {
        **{name: odds(getattr(hardware, name)) for name in ("link_fidelity", "swap_success", "efficiency")},
        **{"loss_db_per_km": 0.2 / 1.01, "attempt_period_s": 1e-3 / 1.01, "coherence_time_s": 1.01e5},
    }
    gains = solution.hardware_frame().set_index("parameter")["gain"]
    for name, value in steps.items():
        better = qr.allocate(qr.Problem(kite(replace(hardware, **{name: value})), demands), routes)
        assert gains[name] == pytest.approx(better.log_utility - solution.log_utility, abs=1e-6)
    assert gains["modes"] == pytest.approx(2 * math.log(1.01), abs=1e-6)
    assert solution.hardware_values["link_fidelity"] * math.log(1.01) > 1.4 * gains["link_fidelity"]
    first = rows_under(str(solution), "What better hardware is worth")[0]
    assert (first[0], first[-1]) == ("link_fidelity", numerals.growth(gains["link_fidelity"] / 2))
    assert gains.round(7).is_monotonic_decreasing


@pytest.mark.parametrize("objective", ["log", "max-min"])
def test_the_real_step_in_coherence_time_counts_the_waits_of_the_queued_protocol(objective):
    def best(coherence_time_s):
        network = kite(qr.Hardware(coherence_time_s=coherence_time_s))
        problem = qr.Problem(
            network, [("Ash", "Dale"), ("Birch", "Dale")], protocol="queued", objective=objective
        )
        routes = [("Ash", "Cedar", "Dale"), ("Birch", "Cedar", "Dale")]
        return qr.allocate(problem, routes, origins=["Ash", "Dale"])

    now, gain = best(20), best(20.2).objective_value - best(20).objective_value
    assert gain > 1e-3
    assert now.hardware_gains["coherence_time_s"] == pytest.approx(gain, abs=1e-6)


def test_after_a_failure_no_rates_are_solved_again_and_the_table_says_so():
    solution = replace(noisy_solution(), details={"failure": "A worker <died>."})
    text, page, fragment = every_form(solution)
    assert "also to first order" in text
    assert "hardware_gains" not in vars(solution)
    assert "Warning: A worker <died>." in text
    assert all("Warning: A worker &lt;died&gt;." in form for form in (page, fragment))
    assert "Stopped by a failure." in " ".join(str(replace(solution, status=qr.Status.FEASIBLE)).split())


def test_settings_that_differ_from_place_to_place_are_given_as_ranges():
    network = kite()
    nodes = [replace(network.nodes[0], swap_success=0.25), *network.nodes[1:]]
    links = [qr.Link.of_fibre("Ash", "Birch", 45, qr.Hardware(midpoint=True), loss_db=12), *network.links[1:]]
    assert unusual_settings(network) == []
    assert unusual_settings(replace(network, nodes=nodes, links=links)) == [
        "midpoint on some links",
        "swap_success 0.25 to 1",
        "loss_db 12",
    ]
    links = [qr.Link.of_fibre("Ash", "Birch", 45, rate_constant_hz=7), *network.links[1:]]
    assert unusual_settings(replace(network, links=links)) == ["rate_constant_hz set for 1 link"]
    assert unusual_settings(network.with_repeaters(10)) == []


def test_each_demand_left_out_is_listed_with_its_cause():
    network = kite(qr.Hardware(link_fidelity=0.9))
    nodes = [replace(node, swap_success=float(node.id != "Cedar")) for node in network.nodes]
    links = [*network.links, qr.Link.of_fibre("Ash", "Elm", 9, qr.Hardware(link_fidelity=0.8))]
    network = replace(network, nodes=[*nodes, qr.Node("Elm"), qr.Node("Isle")], links=links)
    demands = [("Ash", "Isle"), ("Ash", "Birch"), ("Ash", "Dale"), ("Ash", "Elm")]
    solution = routed(
        qr.Problem.servable(network, [*demands, qr.Demand("Ash", "Cedar", min_fidelity=0.900001)])
    )
    assert rows_under(str(solution), "Demands left out (4)") == [
        ["1", "Ash", "Isle", "not connected"],
        ["3", "Ash", "Dale", "every path passes a node that cannot swap"],
        ["4", "Ash", "Elm", "0.8000", "0.8350", "too noisy for skf"],
        ["5", "Ash", "Cedar", "0.900000", "0.900001", "too noisy for its floor"],
    ]
    for form in every_form(solution):
        assert "4 of the 5 demands cannot be served" in form
        assert "too noisy for its floor" in form
    frame = solution.left_out_frame()
    assert list(frame["given_as"]) == [1, 3, 4, 5]
    assert list(frame["best_fidelity"]) == pytest.approx([math.nan, math.nan, 0.8, 0.9], nan_ok=True)
    assert list(kite_solution().left_out_frame()) == list(frame)


def test_a_long_list_of_demands_left_out_is_cut_short_only_on_the_screen():
    problem = grid_solution(4, REAL).problem
    floored = [replace(demand, min_fidelity=0.999) for demand in problem.demands[1:]]
    solution = routed(qr.Problem.servable(problem.network, [problem.demands[0], *floored]))
    assert "--all-rows" in str(solution)
    assert len(rows_under(str(solution), "Demands left out (40 of 119)")) == 40
    assert len(rows_under(solution.to_text(all_rows=True), "Demands left out (119)")) == 119
    assert report_html(solution).count("too noisy for its floor") == 119


def test_the_csv_ends_with_the_demands_left_out_and_still_reads_as_demands(tmp_path):
    solution, path = noisy_solution(), tmp_path / "out.csv"
    solution.save(path)
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == [*solution.to_frame(), "left_out"]
    assert [(row["demand"], row["name"], row["swaps"]) for row in rows] == [
        ("1", "", "1"),
        ("2", "", "0"),
        ("", "'=strict", ""),
    ]
    assert [row["left_out"] for row in rows] == ["", "", solution.problem.left_out[0].cause]
    again = qr.load_demands(path, solution.problem.network)
    assert [demand.min_fidelity for demand in again] == [None, None, 0.99]


def test_a_warning_is_in_every_form_and_its_names_stay_text():
    network = kite(qr.Hardware(coherence_time_s=0.5))
    solution = routed(qr.Problem(network, [qr.Demand("Ash", "Dale", name="<u>")]))
    caption = " ".join(
        w.text for group in build_scene(Digest(solution)).layers["caption"] for w in group.words
    )
    text, page, fragment = every_form(solution)
    assert all("The fidelity is optimistic" in form for form in (text, page, fragment, caption))
    assert "coherence_time_s 0.5" in caption
    assert "<u>" not in page + fragment


def test_the_frame_marks_each_demand_that_the_warning_is_about():
    problem = qr.Problem(kite(qr.Hardware(coherence_time_s=0.5)), [("Ash", "Birch"), ("Ash", "Dale")])
    solution = routed(problem)
    assert list(solution.to_frame()["optimistic"]) == [False, True]
    assert tuple(solution.to_frame()["waiting_cost"]) == solution.waiting_costs
    direct, swapped = str(solution).splitlines()[4:6]
    assert (" 0.0% " in direct, f" {solution.waiting_costs[1]:.1%}! " in swapped) == (True, True)
    assert report_html(solution).count('class="number warned"') == 1
    assert "waiting cost" not in str(
        routed(qr.Problem(kite(qr.Hardware(coherence_time_s=1e4)), problem.demands))
    )
    assert not kite_solution().to_frame()["optimistic"].any()


@settings(max_examples=20)
@given(solutions(FAINT_NOISE))
def test_any_noisy_solution_explains_each_demand(solution):
    rows = str(solution).partition("\n\nSwaps and noise\n")[2].partition("\n\n")[0].splitlines()[2:]
    noises = [row.split()[-2:] for row in rows if row[0].isdigit()]
    assert [float(fixed) + float(load) for fixed, load in noises] == pytest.approx(
        [-math.log((4 * fidelity - 1) / 3) for fidelity in solution.fidelities], abs=1.1e-4
    )
