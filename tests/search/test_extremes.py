"""Inputs at the edge of what is allowed."""

import math
import subprocess
import sys

import pytest

import pyqroute as qr
from pyqroute.search.anytime import Search
from tests.cases import network_of, paper_problem
from tests.enumeration import LEAST_WERNER
from tests.search.trials import TREE_ALONE


@pytest.mark.parametrize(("km", "copies"), [(29.75, 8), (29.945, 98)])
def test_a_huge_weight_does_not_hide_a_light_demands_better_route(km, copies):
    network = network_of([(0, 1, km), (0, 2, 15), (2, 1, 15.5), (3, 4, 50), (5, 6, 50)])
    problem = qr.Problem(network, [qr.Demand(3, 4, weight=1e9), (0, 1), *[(5, 6)] * copies])
    best = max(
        qr.allocate(problem, [(3, 4), route, *[(5, 6)] * copies]).log_utility for route in ((0, 1), (0, 2, 1))
    )
    assert qr.solve(problem).upper_bound >= best - 1e-6


def test_a_bound_below_the_value_reaches_the_check(monkeypatch):
    def claim_too_much(search):
        search.bound = -1e9
        yield

    monkeypatch.setattr(Search, "all_phases", claim_too_much)
    with pytest.raises(qr.EngineError, match="lies below"):
        qr.solve(paper_problem("BREN-4-skf"))


def test_a_very_light_demand_does_not_jam_at_its_measures_zero():
    demands = [qr.Demand(0, 1, "negativity"), qr.Demand(2, 0, "skf", 2e-9)]
    solution = qr.solve(qr.Problem(network_of([(0, 1, 0), (1, 2, 50)]), demands))
    assert solution.status == "optimal"
    werner = LEAST_WERNER["skf"]  # the heavy demand may load the shared link just this far
    assert solution.log_utility == pytest.approx(
        math.log(150 * (1 - werner) * (3 * werner - 1) / 4), abs=1e-6
    )


def test_floors_next_to_one_are_met():
    solution = qr.solve(
        qr.Problem(network_of([(0, 1, 10)]), [qr.Demand(0, 1, "negativity", 1, 1 - 1e-12)] * 2)
    )
    assert solution.status == "optimal"
    assert min(solution.fidelities) >= 1 - 1e-12


@pytest.mark.parametrize("protocol", ["simultaneous", "queued"])
@pytest.mark.parametrize(
    "options", [{}, {"parameters": TREE_ALONE}, {"time_limit_s": 0}], ids=["listed", "tree", "no time"]
)
def test_demands_to_which_noise_costs_nothing_get_a_finite_bound(protocol, options):
    """The caps bind and the floors do not, so every slope and every price is 0."""
    network = network_of([(0, 1, 10), (1, 2, 12), (2, 0, 14)])
    demands = [qr.Demand(*ends, "rate", min_fidelity=0.8, max_rate=0.5) for ends in ((0, 1), (1, 2))]
    solution = qr.solve(qr.Problem(network, demands, protocol=protocol), **options)
    assert solution.log_utility == pytest.approx(2 * math.log(0.5), abs=1e-7)
    assert solution.upper_bound < (math.inf if "time_limit_s" in options else solution.log_utility + 1e-4)


@pytest.mark.parametrize("werner", [1e-2, 1e-5])
def test_a_floor_next_to_a_quarter_lets_a_link_run_nearly_flat_out(werner):
    demand = qr.Demand(0, 1, "rate", min_fidelity=(1 + 3 * werner) / 4)
    solution = qr.solve(qr.Problem(network_of([(0, 1, 50)]), [demand]))
    assert solution.status == "optimal"
    assert solution.rates == pytest.approx([15 * (1 - werner)], rel=1e-7)


@pytest.mark.parametrize("werner", [1e-9, 1e-12])
def test_a_floor_still_nearer_to_a_quarter_is_refused(werner):
    demand = qr.Demand(0, 1, "rate", min_fidelity=(1 + 3 * werner) / 4)
    with pytest.raises(qr.InputError, match=r"give a min_fidelity of at least 0\.2501"):
        qr.Problem(network_of([(0, 1, 50)]), [demand])


def test_a_small_gap_is_closed_under_a_floor_that_binds():
    demands = [qr.Demand(0, 1, "negativity", 5, 0.95)] * 4
    assert qr.solve(qr.Problem(network_of([(0, 1, 0)]), demands), gap=1e-7).status == "optimal"


def test_a_light_demands_start_is_kept_beside_a_huge_weight():
    network = network_of([(0, 1, 59), (0, 2, 30), (2, 1, 30), (3, 4, 50)])
    problem, start = qr.Problem(network, [qr.Demand(3, 4, weight=1e9), (0, 1)]), [(3, 4), (0, 2, 1)]
    assert qr.solve(problem, "local-search", start=start).routes[1] == start[1]


def test_twenty_thousand_demands_fit_in_memory():
    problem = qr.Problem(network_of([(0, 1, 10), (1, 2, 12), (2, 0, 14)]), [(0, 1), (1, 2)] * 10_000)
    solution = qr.solve(problem, time_limit_s=0.5)
    assert solution.log_utility <= solution.upper_bound < math.inf


def test_junctions_with_nothing_but_loops_do_not_overrun_the_list_of_routes():
    loops = [(0, 1), (1, 2), (2, 0), (0, 3), (3, 4), (4, 0)]
    links = [((eight, a), (eight, b), 10) for eight in range(3000) for a, b in loops]
    solution = qr.solve(qr.Problem(network_of([("a", "b", 50), *links]), [("a", "b")], "negativity"))
    assert solution.log_utility == pytest.approx(math.log(15 / 12), abs=1e-9)


def test_a_solve_may_outlive_the_main_thread():
    code = """
import threading, pyqroute as qr
network = qr.load_network("ARNES")
problem = qr.Problem(network, qr.random_demands(network, 60))
qr.solve(problem, time_limit_s=0)
threading.Thread(target=lambda: print(qr.solve(problem, time_limit_s=0.5, threads=2).method)).start()
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.stdout, "Traceback" in done.stderr) == ("search\n", False)
