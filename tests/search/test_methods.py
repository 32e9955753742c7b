"""What `solve` promises of the search, on any number of threads and however it ends."""

import math
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.search.allocator import Allocator
from pyqroute.search.bounds.levels import tuning
from pyqroute.search.team import Team
from tests.cases import PAPER_CASES, grid_problem, network_of, paper_problem
from tests.enumeration import (
    every_routing,
    noisy_parts,
    noisy_problems,
    optimum,
    problems,
    random_problem,
    serving_routes,
)
from tests.search.trials import TREE_ALONE, scale_of, small_cases


def figures(solution):
    return solution.routes, solution.log_rates, solution.upper_bound, str(solution.details)


@pytest.mark.parametrize("name", PAPER_CASES)
def test_the_papers_cases_are_proved(name):
    case, solution = PAPER_CASES[name], qr.solve(paper_problem(name), gap=1e-6)
    assert solution.status == "optimal"
    assert 0 <= solution.gap <= 1e-6
    assert solution.log_utility == pytest.approx(case["optimum"], abs=1e-5)
    assert solution.shortest_path_log_utility == pytest.approx(case["shortest_path"], abs=1e-5)


@settings(max_examples=50)
@given(
    problems(most_routings=12) | problems(planner=True, most_routings=12) | noisy_problems(most_routings=12)
)
def test_the_search_agrees_with_enumeration(problem):
    best, solution = optimum(problem), qr.solve(problem, gap=1e-7)
    assert solution.status == "optimal"
    assert solution.log_utility == pytest.approx(best, abs=1e-6)
    assert all(f >= (d.min_fidelity or 0) for f, d in zip(solution.fidelities, problem.demands, strict=True))
    for early in (qr.solve(problem, time_limit_s=0), qr.solve(problem, gap=1.0)):
        assert early.log_utility - 1e-6 <= best <= early.upper_bound + 1e-6


@pytest.mark.parametrize(
    ("name", "tree_bytes"), [("UNIC-10-skf", 1 << 30), ("ARNES-8-negativity", 1 << 30), ("ARNES-10-de", 1)]
)
def test_the_tree_proves_the_reference_optimum_and_never_passes_it(name, tree_bytes):
    seen, best = [], PAPER_CASES[name]["optimum"]
    parameters = replace(TREE_ALONE, tree_bytes=tree_bytes)
    solution = qr.solve(
        paper_problem(name), gap=1e-6, progress=seen.append, time_limit_s=None, parameters=parameters
    )
    assert solution.status == "optimal"
    assert solution.details["crowding_nodes"] > 0
    assert solution.log_utility == pytest.approx(best, abs=1e-5)
    assert all(point.log_utility - 1e-6 <= best <= point.upper_bound + 1e-6 for point in seen)


@pytest.mark.parametrize("seed", [0, 3, 4, 5])
def test_the_tree_and_the_listed_routes_agree_with_weights_floors_and_far_apart_lengths(seed):
    problem, rng = grid_problem(3, 7, seed, spread_km=[40, 400][seed % 2]), np.random.default_rng(seed)
    demands = [
        replace(
            demand,
            weight=rng.uniform(0.5, 3),
            measure=rng.choice(["skf", "de", "negativity"]),
            min_fidelity=rng.choice([0, 0, 0.96]),
        )
        for demand in problem.demands
    ]
    problem = qr.Problem(problem.network, demands if seed > 3 else problem.demands)
    listed = qr.solve(problem, gap=1e-7, parameters=qr.SearchParameters(first_enumeration=1 << 50))
    assert (listed.status, list(listed.details)) == ("optimal", ["tree_nodes"])
    solution = qr.solve(problem, gap=1e-6, time_limit_s=None, parameters=TREE_ALONE)
    assert solution.status == "optimal"
    assert solution.log_utility == pytest.approx(listed.log_utility, abs=2e-6)


def test_far_apart_weights_on_a_small_network_are_proved():
    network = qr.load_network("UNIC")
    demands = qr.Problem(network, qr.random_demands(network, 16, 4)).demands
    weighted = [replace(demand, weight=10.0 ** (i % 4)) for i, demand in enumerate(demands)]
    solution = qr.solve(qr.Problem(network, weighted), time_limit_s=None)
    assert solution.status == "optimal"


@pytest.mark.parametrize(("protocol", "demands"), [("simultaneous", 9), ("queued", 6)])
def test_one_seed_gives_one_answer_on_any_number_of_threads(protocol, demands):
    problem = grid_problem(4, demands).replace(protocol=protocol)
    options = {"seed": 3, "time_limit_s": None, "parameters": TREE_ALONE}
    runs = [qr.solve(problem, threads=threads, **options) for threads in (1, 2, 5)]
    assert runs[0].details["crowding_nodes"] > 1
    assert len(set(map(figures, runs))) == 1


def test_a_time_limit_leaves_a_routing_a_finite_bound_and_a_monotone_trace():
    solution = qr.solve(grid_problem(8, 40), time_limit_s=0.5)
    assert solution.status == "time-limit"
    assert solution.shortest_path_log_utility <= solution.log_utility < solution.upper_bound < math.inf
    seconds, values, bounds = np.array(solution.trace).T
    assert (np.diff(seconds) >= 0).all()
    assert (np.diff(values) >= -1e-6).all()
    assert (bounds[1:] <= bounds[:-1] + 1e-9).all()


@pytest.mark.parametrize("method", ["search", "local-search"])
def test_ctrl_c_returns_the_best_routing_and_leaves_no_thread(method):
    threads, calls = threading.active_count(), []

    def press_ctrl_c(point):
        calls.append(point)
        if len(calls) == 12:
            threading.Timer(0.002, os.kill, (os.getpid(), signal.SIGINT)).start()

    solution = qr.solve(grid_problem(8, 60), method, time_limit_s=None, progress=press_ctrl_c, threads=2)
    assert (solution.status, solution.interrupted) == ("time-limit", True)
    assert solution.log_utility >= calls[-1].log_utility - 1e-6
    assert math.isfinite(solution.upper_bound) == (method == "search")
    assert sum(thread.name.startswith("pyqroute") for thread in threading.enumerate()) == 0
    assert threading.active_count() <= threads + 1


def test_threads_that_share_each_step_of_the_bound_give_the_same_answer(monkeypatch):
    monkeypatch.setattr(tuning, "_SPLIT_WORK", 0)
    runs = [qr.solve(grid_problem(5, 70), gap=4.0, threads=threads, time_limit_s=None) for threads in (1, 3)]
    assert len(set(map(figures, runs))) == 1


def test_every_pair_of_a_network_is_proved_within_a_fiftieth_of_a_nat_a_demand():
    network = qr.load_network("ARNES")
    solution = qr.solve(qr.Problem(network, qr.all_pairs(network)), gap=0.02 * 136, time_limit_s=None)
    assert solution.status == "optimal"
    assert solution.upper_bound >= -687.694089  # the best routing known


@settings(max_examples=15)
@given(small_cases())
def test_the_tree_alone_agrees_with_enumeration(case):
    problem, best = case
    solution = qr.solve(problem, gap=1e-5, threads=1, parameters=TREE_ALONE)
    assert solution.status == "optimal"
    assert solution.objective_value == pytest.approx(best, abs=1e-5 + 1e-6 * scale_of(problem))


def test_the_tree_proves_tight_floors():
    network, rng = qr.load_network("ARNES"), np.random.default_rng(10)
    pairs = qr.random_demands(network, 14, 10)
    floors = [[None, None, 0.95, 0.99][rng.integers(4)] for _ in pairs]
    demands = [qr.Demand(d.source, d.target, min_fidelity=f) for d, f in zip(pairs, floors, strict=True)]
    solution = qr.solve(qr.Problem(network, demands), time_limit_s=None, parameters=TREE_ALONE)
    assert solution.status == "optimal"
    assert solution.details["crowding_nodes"] < 1500
    assert solution.log_utility == pytest.approx(-52.6447, abs=2e-4)  # from minutes of enumeration


def test_a_root_bound_that_only_creeps_down_gives_way_to_the_tree():
    network, demands, measure = noisy_parts(1224)
    assert (
        qr.solve(qr.Problem.servable(network, demands, measure), gap=1e-6, parameters=TREE_ALONE).status
        == "optimal"
    )


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_a_demand_is_left_out_exactly_when_no_route_can_serve_it(seed):
    network, demands, measure = noisy_parts(seed)
    unservable = [n for n, demand in enumerate(demands, 1) if not serving_routes(network, demand, measure)]
    if len(unservable) == len(demands):
        with pytest.raises(qr.InputError):
            qr.Problem.servable(network, demands, measure)
    else:
        assert [each.number for each in qr.Problem.servable(network, demands, measure).left_out] == unservable


def test_no_answer_depends_on_other_solves_that_run_at_the_same_time():
    def solved(problem):
        return figures(qr.solve(problem))

    cases = [*(random_problem(seed, planner=True) for seed in range(30)), *map(paper_problem, PAPER_CASES)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solved, 2 * cases)) == 2 * [solved(problem) for problem in cases]


def test_ctrl_c_from_the_progress_function_loses_no_proof():
    def stop_once_proved(point):
        if point.upper_bound < math.inf:
            raise KeyboardInterrupt

    solution = qr.solve(paper_problem("UNIC-6-skf"), progress=stop_once_proved)
    assert (solution.status, solution.interrupted) == ("optimal", True)


@pytest.mark.parametrize("method", ["search", "local-search"])
def test_a_start_is_never_lost(method):
    case = PAPER_CASES["UNIC-10-skf"]
    solution = qr.solve(paper_problem("UNIC-10-skf"), method, start=case["routes"], time_limit_s=0)
    assert solution.log_utility == pytest.approx(case["optimum"], abs=1e-6)


@pytest.mark.parametrize("method", ["search", "local-search"])
@pytest.mark.parametrize("limit", [0, 0.02])
@settings(max_examples=15)
@given(small_cases(), st.randoms())
def test_no_result_is_worse_than_shortest_paths_whatever_the_start(method, limit, case, random):
    problem = case[0].replace(demands=[replace(demand, min_utility=None) for demand in case[0].demands])
    start = random.choice(list(every_routing(problem)))
    solution = qr.solve(problem, method, start=start, time_limit_s=limit)
    assert solution.objective_value >= qr.solve(problem, "shortest-path").objective_value - 1e-7


def test_no_result_is_worse_than_shortest_paths_with_no_time_for_many_demands():
    problem = grid_problem(8, 2000)
    shortest = qr.solve(problem, "shortest-path").log_utility
    solution = qr.solve(problem, time_limit_s=0)
    assert solution.shortest_path_log_utility == pytest.approx(shortest, abs=1e-4)
    assert solution.log_utility >= shortest - 1e-4


@pytest.mark.parametrize("certify", [False, True])
@pytest.mark.parametrize("allowed", [0, 3, 100])
def test_running_out_of_memory_leaves_a_checked_answer_that_says_so(monkeypatch, allowed, certify):
    """Once memory is short it stays so, until the search has let go of what it holds."""
    run, calls, seen = Team.run, count(), []

    def run_until_full(team, tasks):
        return run(team, tasks if next(calls) < allowed else [lambda: bytearray(1 << 60)] * len(tasks))

    monkeypatch.setattr(Team, "run", run_until_full)
    solution = qr.solve(grid_problem(6, 30), threads=2, progress=seen.append, certify=certify)
    assert "out of memory" in solution.failure
    assert any("out of memory" in warning for warning in solution.warnings)
    assert solution.status == "feasible"
    assert seen[-1].log_utility - 1e-6 <= solution.log_utility < solution.upper_bound
    assert not qr.verify(solution).faults


def test_local_search_and_shortest_paths_prove_nothing():
    problem, case = paper_problem("ARNES-10-skf"), PAPER_CASES["ARNES-10-skf"]
    local, shortest = qr.solve(problem, "local-search"), qr.solve(problem, "shortest-path")
    assert local.log_utility == pytest.approx(case["optimum"], abs=1e-5)
    assert shortest.log_utility == pytest.approx(case["shortest_path"], abs=1e-5)
    assert {(s.status, s.upper_bound) for s in (local, shortest)} == {("feasible", math.inf)}


@pytest.mark.parametrize("name", PAPER_CASES)
def test_a_gap_of_zero_can_be_proved(name):
    problem = paper_problem(name)
    for start in (None, PAPER_CASES[name]["routes"]):
        assert qr.solve(problem, gap=0, start=start).status == "optimal"


def test_equal_links_do_not_drown_the_search_in_ties():
    network = network_of([(a, b, 0) for a, b in nx.grid_2d_graph(3, 3).edges])
    assert qr.solve(qr.Problem(network, [((0, 0), (2, 2))] * 3 + [((0, 2), (2, 0))])).status == "optimal"


def test_repeaters_add_no_link_to_branch_on():
    problem = paper_problem("ARNES-10-skf")
    spanned = qr.Problem(problem.network.with_repeaters(10), problem.demands)
    assert len(spanned.network.links) > 3 * len(problem.network.links)
    assert len(Allocator(spanned).graph.links) == len(Allocator(problem).graph.links)
    solution = qr.solve(spanned)
    assert solution.status == "optimal"
    assert solution.log_utility > PAPER_CASES["ARNES-10-skf"]["optimum"]


@settings(max_examples=15)
@given(problems(most_routings=6))
def test_chains_of_repeaters_agree_with_enumeration(problem):
    spans = [1 + j % 3 for j in range(len(problem.network.links))]
    spanned = qr.Problem(problem.network.with_spans(spans), problem.demands, problem.measure)
    assert qr.solve(spanned, gap=1e-7).log_utility == pytest.approx(optimum(spanned), abs=1e-6)
