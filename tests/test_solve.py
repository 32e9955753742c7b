"""`solve` trusts no engine: it checks what it is handed, and works out the status itself."""

import math
import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import given

import pyqroute as qr
from pyqroute import engines
from pyqroute.model import settings
from pyqroute.model.answer import Answer
from pyqroute.search.allocator import Allocator
from tests.cases import network_of
from tests.enumeration import noisy_problems, problems

PROBLEM = qr.Problem(network_of([(0, 1, 10), (1, 2, 10), (0, 2, 90), (2, 3, 5)]), [(0, 2), (0, 1)])


def routes(*paths):
    return {"paths": paths}


@pytest.fixture
def solve_with(monkeypatch):
    def solve(answer, problem=PROBLEM):
        monkeypatch.setitem(engines.METHODS, "search", lambda *_: answer)
        return qr.solve(problem)

    return solve


@pytest.fixture
def answer():
    allocation = Allocator(PROBLEM).shortest_paths()
    return Answer(allocation, shortest_path_log_utility=allocation.log_utility)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"log_utility": 100.0}, "claims a log utility"),
        ({"log_utility": math.nan}, "claims a log utility"),
        ({"log_rates": [9.0, 9.0]}, "claims a log utility"),
        ({"log_rates": [0.0, math.nan]}, "claims a log utility"),
        ({"log_rates": [0.0, 1e3]}, "claims a log utility"),
        ({"log_rates": [0.0, math.inf]}, "claims a log utility"),
        ({"log_rates": [0.0, -math.inf], "log_utility": -math.inf}, "claims a log utility"),
        ({"log_rates": [0.0]}, "2 routes and 1 rates for 2 demands"),
        (routes([0, 1], [0, 1]), "route of demand 1 does not run between"),
        (routes([0, 2], [1, 0]), "route of demand 2 does not run between"),
        (routes([], [0, 1]), "route of demand 1 does not run between"),
        (routes([0, 1, 0, 2], [0, 1]), "visits a node twice"),
        (routes([0, 3, 2], [0, 1]), "steps from 0 to 3, where there is no link"),
        (routes([0, 99, 2], [0, 1]), "leaves the network"),
        (routes([0, -1, 2], [0, 1]), "leaves the network"),
    ],
)
def test_a_wrong_answer_is_rejected(solve_with, answer, change, reason):
    with pytest.raises(qr.EngineError, match=reason):
        solve_with(replace(answer, allocation=replace(answer.allocation, **change)))


@pytest.mark.parametrize("excess", [-0.01, math.nan])
def test_a_bound_below_the_value_is_rejected(solve_with, answer, excess):
    with pytest.raises(qr.EngineError, match="bound"):
        solve_with(replace(answer, upper_bound=answer.allocation.log_utility + excess))


def test_a_missed_floor_is_rejected(solve_with, answer):
    with pytest.raises(qr.EngineError, match="floor"):
        solve_with(answer, qr.Problem(PROBLEM.network, [qr.Demand(0, 2, min_fidelity=0.99), (0, 1)]))


@pytest.mark.parametrize(
    ("excess", "timed_out", "status"),
    [(9e-5, True, "optimal"), (2e-4, True, "time-limit"), (2e-4, False, "feasible")],
)
def test_only_the_gap_earns_optimal(solve_with, answer, excess, timed_out, status):
    bound = answer.allocation.log_utility + excess
    assert solve_with(replace(answer, upper_bound=bound, timed_out=timed_out)).status == status


@given(problems(planner=True) | noisy_problems())
def test_the_audit_agrees_with_the_models_own_evaluation(problem):
    solution = qr.solve(problem, "shortest-path")
    assert solution.log_utility == pytest.approx(solution.evaluation.log_utility, rel=1e-11, abs=1e-11)


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ({"max_rate": 1}, "demand 1 passes its max_rate"),
        ({"min_utility": 50}, "demand 1 misses its min_utility"),
        ({"route": [0, 2]}, "not the route that the demand is given"),
        ({"avoid": [1]}, "passes through 1, which the demand avoids"),
        ({"avoid": [(2, 1)]}, "uses the link 2 – 1"),
    ],
)
def test_a_broken_term_is_rejected(solve_with, answer, terms, reason):
    with pytest.raises(qr.EngineError, match=reason):
        solve_with(answer, PROBLEM.replace(demands=[qr.Demand(0, 2, **terms), (0, 1)]))


def test_under_max_min_the_bound_is_held_to_the_worst_demand(solve_with, answer):
    problem = PROBLEM.replace(objective="max-min")
    worst = min(solve_with(answer).log_utilities)
    assert solve_with(replace(answer, upper_bound=worst), problem).status == "optimal"
    assert solve_with(replace(answer, upper_bound=worst + 0.1), problem).gap == pytest.approx(0.1)
    with pytest.raises(qr.EngineError, match="bound"):
        solve_with(replace(answer, upper_bound=worst - 0.01), problem)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda good: {"from_target": None}, "lacks an origin"),
        (lambda good: {"from_target": [not each for each in good.from_target]}, "claims a log utility"),
        (lambda good: {"log_settings": [hops[:1] for hops in good.log_settings]}, "lacks a setting"),
        (lambda good: {"log_settings": [[-9.0] * len(hops) for hops in good.log_settings]}, "claims"),
        (lambda good: {"log_settings": [[0.0] * len(hops) for hops in good.log_settings]}, "claims"),
        (lambda good: {"utility_prices": [1.0, math.nan]}, "lacks a price"),
    ],
)
def test_a_wrong_queued_answer_is_rejected(solve_with, change, reason):
    nodes = [replace(node, coherence_time_s=100) for node in PROBLEM.network.nodes]
    problem = PROBLEM.replace(network=replace(PROBLEM.network, nodes=nodes), protocol="queued")
    good = Allocator(problem).shortest_paths()
    assert solve_with(Answer(good), problem).log_utility == pytest.approx(good.log_utility)
    with pytest.raises(qr.EngineError, match=reason):
        solve_with(Answer(replace(good, **change(good))), problem)


def test_an_engines_failure_heads_the_warnings(solve_with, answer):
    solution = solve_with(replace(answer, details={"failure": "The worker died."}))
    assert solution.warnings == (solution.failure,) == ("The worker died.",)


@pytest.mark.parametrize("start", [[[2, 0], None], {0: [0, 2]}, {"far": [0, 2]}])
def test_a_start_may_leave_routes_open(monkeypatch, answer, start):
    seen = []
    monkeypatch.setitem(engines.METHODS, "search", lambda _, given: seen.append(given.start) or answer)
    qr.solve(PROBLEM.replace(demands=[qr.Demand(0, 2, name="far"), (0, 1)]), start=start)
    assert seen == [[[0, 2], None]]


def test_an_answer_that_ignores_the_hardware_is_rejected(solve_with, answer):
    for change in ({"swap_success": 0.5}, {"swap_fidelity": 0.99}, {"swap_success": 0}):
        network = replace(PROBLEM.network, nodes=[replace(node, **change) for node in PROBLEM.network.nodes])
        with pytest.raises(qr.EngineError, match=r"claims a log utility|passes through"):
            solve_with(answer, qr.Problem(network, PROBLEM.demands))


def test_every_method_and_bound_that_can_be_asked_for_has_a_function():
    assert len(set(map(engines.method_named, settings.METHODS))) == len(settings.METHODS)
    assert len(set(map(engines.bound_named, settings.BOUNDS))) == len(settings.BOUNDS)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"time_limit_s": -1}, "time limit is -1"),
        ({"gap": math.nan}, "gap is nan"),
        ({"method": "anneal"}, "choose one of search"),
        ({"method": "search", "engine": "julia"}, "julia engine has no method 'search'"),
        ({"method": "shortest-path", "start": [[0, 2], [0, 1]]}, "takes no start"),
        ({"start": [[0, 2]]}, "1 routes for 2 demands"),
        ({"start": {2: [0, 2]}}, "route for 2, which is no single demand"),
        ({"method": "local-search", "certify": True}, "'local-search' cannot certify"),
        ({"method": "micp", "parameters": {}}, "'micp' takes no parameters"),
        ({"seed": 1.5}, "seed is 1.5"),
        ({"seed": False}, "seed is False"),
        ({"gap": [0.1]}, r"gap is \[0.1\]"),
    ],
)
def test_a_bad_argument_is_refused_by_name(arguments, words):
    with pytest.raises(qr.InputError, match=words):
        qr.solve(PROBLEM, **arguments)


def test_a_search_loads_none_of_the_papers_programs():
    code = "import sys, pyqroute as qr; qr.solve(qr.Problem(qr.load_network('BREN'))); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"networkx", "pyqroute.programs"}.isdisjoint(loaded)
