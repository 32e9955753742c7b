"""A user's function as a method."""

import sys
from functools import partial

import pytest

import pyqroute as qr
from pyqroute.model.own_methods import load_method, method_name
from tests.cases import network_of

PROBLEM = qr.Problem(network_of([(0, 1, 10), (1, 2, 10), (0, 2, 90)]), [(0, 2), (0, 1)])


def direct(problem):
    return [[demand.source, demand.target] for demand in problem.demands]


@pytest.fixture(autouse=True)
def forget_the_module():
    yield
    sys.modules.pop("heuristic", None)


def test_its_routes_get_their_best_rates_and_prove_nothing():
    solution = qr.solve(PROBLEM, direct)
    assert solution.log_utility == qr.allocate(PROBLEM, direct(PROBLEM)).log_utility
    assert (solution.method, solution.status, solution.gap) == ("direct", "feasible", float("inf"))
    assert solution.shortest_path_log_utility == pytest.approx(qr.solve(PROBLEM, "shortest-path").log_utility)


def test_a_saved_solution_opens_without_the_module(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "heuristic.py").write_text("def search(problem): return [[0, 1, 2], [0, 1]]")
    qr.solve(PROBLEM, "heuristic:search").save("mine.json")
    del sys.modules["heuristic"]
    assert qr.load_solution("mine.json").method == "heuristic:search"
    assert "heuristic" not in sys.modules


def test_a_module_is_read_from_the_folder_asked_for_as_it_is_now(tmp_path):
    for folder, answer in (("one", 1), ("two", 2), ("two", 3)):
        (tmp_path / folder).mkdir(exist_ok=True)
        (tmp_path / folder / "heuristic.py").write_text(f"def routes(problem): return {answer}")
        assert load_method("heuristic:routes", tmp_path / folder)(PROBLEM) == answer


@pytest.mark.parametrize(
    ("name", "source", "words"),
    [
        ("heuristic:routes", "routes = 3", "has no function 'routes'"),
        ("heuristic:routes", "1 / 0", "ZeroDivisionError"),
        ("heuristic:routes", "raise SystemExit(2)", "SystemExit"),
        ("heuristic:", "", "write it as module:function"),
        ("random:routes", "", "rename random.py"),
    ],
)
def test_a_name_that_gives_no_function_is_refused(tmp_path, name, source, words):
    (tmp_path / f"{name.partition(':')[0]}.py").write_text(source)
    with pytest.raises(qr.InputError, match=words):
        load_method(name, tmp_path)


@pytest.mark.parametrize(
    ("method", "arguments", "words"),
    [
        (lambda problem: None, {}, "'<lambda>' gave routes that cannot be used. The routes are a NoneType"),
        (lambda problem: [[0, 2], [0, 2]], {}, "route of demand 2"),
        (direct, {"certify": True}, "'direct' cannot certify"),
        (direct, {"start": [None, None]}, "takes no start"),
        (direct, {"engine": "julia"}, "runs on no engine"),
    ],
)
def test_what_it_cannot_do_is_refused_by_name(method, arguments, words):
    with pytest.raises(qr.InputError, match=words):
        qr.solve(PROBLEM, method, **arguments)


def test_a_partial_goes_by_its_function():
    assert method_name(partial(direct)) == "direct"
