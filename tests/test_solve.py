"""`solve` trusts no engine: it checks what it is handed, and works out the status itself."""

import math
from dataclasses import replace
from importlib import import_module

import pytest

import pyqroute as qr
from pyqroute.model.answer import Answer
from pyqroute.search.allocator import Allocator
from tests.cases import network_of

PROBLEM = qr.Problem(network_of([(0, 1, 10), (1, 2, 10), (0, 2, 90)]), [(0, 2), (0, 1)])


@pytest.fixture
def solve_with(monkeypatch):
    def solve(answer, problem=PROBLEM):
        monkeypatch.setattr(import_module("pyqroute.solve"), "_load", lambda _: lambda *_: answer)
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
        ({"log_rates": [9.0, 9.0]}, "claims a log utility"),
        ({"paths": [[0, 1], [0, 1]]}, "route of demand 1"),
        ({"paths": [[0, 1, 0, 2], [0, 1]]}, "visits a node twice"),
    ],
)
def test_a_wrong_answer_is_rejected(solve_with, answer, change, reason):
    with pytest.raises(qr.EngineError, match=reason):
        solve_with(replace(answer, allocation=answer.allocation._replace(**change)))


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


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"time_limit_s": -1}, "time limit is -1"),
        ({"gap": math.nan}, "gap is nan"),
        ({"method": "anneal"}, "choose one of search"),
        ({"method": "search", "engine": "julia"}, "julia engine has no method 'search'"),
        ({"method": "shortest-path", "start": [[0, 2], [0, 1]]}, "takes no start"),
        ({"start": [[0, 2]]}, "1 routes for 2 demands"),
        ({"seed": 1.5}, "seed is 1.5"),
    ],
)
def test_a_bad_argument_is_refused_by_name(arguments, words):
    with pytest.raises(qr.InputError, match=words):
        qr.solve(PROBLEM, **arguments)
