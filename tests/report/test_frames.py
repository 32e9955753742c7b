import math

import pytest
from hypothesis import given, settings

import pyqroute as qr
from tests.cases import network_of
from tests.report.samples import FAINT_NOISE, kite_solution, noisy_solution, planned_solution, solutions

DEMAND_COLUMNS = """demand name source target source_name target_name measure weight min_fidelity rate_hz
    log_rate fidelity werner measure_value log_utility length_km hops repeaters route_names route
    swaps link_rate_hz log_link_rate fixed_noise load_noise optimistic utility min_utility max_rate
    pinned_route avoid origin latency_s waiting_noise waiting_cost"""
LINK_COLUMNS = """source target source_name target_name length_km rate_constant_hz log_rate_constant demands
    demand_numbers load werner bright_state upgrade_value chain fixed_noise"""


@pytest.mark.parametrize("solution", [kite_solution, planned_solution, noisy_solution])
def test_the_columns_do_not_depend_on_the_problem(solution):
    assert list(solution().to_frame()) == DEMAND_COLUMNS.split()
    assert list(solution().link_frame()) == LINK_COLUMNS.split()


def test_one_link_with_negativity_has_its_closed_form():
    solution = qr.solve(qr.Problem(network_of([("a", "b", 50)]), [("a", "b")], "negativity"))
    demand, link = solution.to_frame().iloc[0], solution.link_frame().iloc[0]
    assert list(demand[["rate_hz", "werner", "fidelity", "measure_value", "log_utility"]]) == pytest.approx(
        [5, 2 / 3, 3 / 4, 1 / 4, math.log(15 / 12)], rel=1e-5
    )
    assert list(
        link[["rate_constant_hz", "load", "werner", "bright_state", "upgrade_value"]]
    ) == pytest.approx([15, 1 / 3, 2 / 3, 1 / 4, 1], rel=1e-5)


def test_repeaters_are_in_the_route_but_not_among_its_names():
    first = planned_solution().to_frame().iloc[0]
    assert first["route"] == ("Ash", "Ash~Cedar#1", "Cedar", "Cedar~Dale#1", "Dale")
    assert (first["route_names"], first["hops"], first["repeaters"]) == ("Ash > Cedar > Dale", 4, 2)
    assert list(planned_solution().link_frame().groupby("chain")["length_km"].sum()) == [45, 48, 42, 57]


def test_links_list_their_demands():
    links = kite_solution().link_frame()
    assert list(links["demands"]) == [0, 1, 1, 2]
    assert list(links["demand_numbers"]) == [(), (1,), (2,), (1, 2)]


@settings(max_examples=25)
@given(solutions() | solutions(FAINT_NOISE))
def test_the_two_frames_agree_with_each_other_and_with_the_solution(solution):
    demands, links = solution.to_frame(), solution.link_frame()
    assert demands["log_utility"].sum() == pytest.approx(solution.log_utility)
    for row in demands.itertuples():
        crossed = links[[row.demand in numbers for numbers in links["demand_numbers"]]]
        assert (len(crossed), crossed["length_km"].sum(), crossed["werner"].prod()) == pytest.approx(
            (row.hops, row.length_km, math.exp(-row.load_noise))
        )
        assert row.fixed_noise + row.load_noise == pytest.approx(-math.log(row.werner))
        assert crossed["fixed_noise"].sum() <= row.fixed_noise + 1e-12
        shares = row.log_link_rate - crossed["log_rate_constant"]
        assert (shares.map(math.exp) <= crossed["load"] * (1 + 1e-9)).all()
