"""Inputs at the edge of what is allowed."""

import math
import subprocess
import sys

import pytest

import pyqroute as qr
from pyqroute.search import methods
from tests.cases import network_of, paper_problem
from tests.enumeration import LEAST_WERNER


@pytest.mark.parametrize(("km", "copies"), [(29.75, 8), (29.945, 98)])
def test_a_huge_weight_does_not_hide_a_light_demands_better_route(km, copies):
    network = network_of([(0, 1, km), (0, 2, 15), (2, 1, 15.5), (3, 4, 50), (5, 6, 50)])
    problem = qr.Problem(network, [qr.Demand(3, 4, weight=1e9), (0, 1), *[(5, 6)] * copies])
    best = max(
        qr.allocate(problem, [(3, 4), route, *[(5, 6)] * copies]).log_utility for route in ((0, 1), (0, 2, 1))
    )
    assert qr.solve(problem).upper_bound >= best - 1e-6


def test_a_bound_below_the_value_reaches_the_check(monkeypatch):
    monkeypatch.setattr(methods, "enumerate_all", lambda run, work: run.lower_bound_to(-1e9))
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
