"""The Julia engine against the embedded one: run `pyqroute julia setup`, then `pytest -m julia`.

Without Julia the marked tests are skipped, unless PYQROUTE_REQUIRE_JULIA is set: then they fail.
"""

import os
import signal
import threading
import tomllib

import pytest

import pyqroute as qr
from pyqroute.model.settings import JULIA_SOLVERS
from pyqroute.programs.julia import backend, installation
from pyqroute.programs.julia.session import shared_session
from tests.cases import PAPER_CASES, network_of, paper_problem
from tests.programs.julia.syntax import PACKAGE

CASES = tomllib.loads((PACKAGE / "test/cases.toml").read_text(encoding="utf-8"))
BOUNDS = {
    "relaxation": "relaxation",
    "min-congestion": "congestion_micp",
    "min-congestion-relaxed": "congestion_relaxation",
}
NAMES = [*CASES, "BREN-4-skf", "BREN-4-negativity", "UNIC-6-de"]
TOLERANCE = 2e-4


def problem_of(name):
    if name in PAPER_CASES:
        return paper_problem(name)
    return qr.Problem(
        network_of(CASES[name]["links"]), [qr.Demand(**entry) for entry in CASES[name]["demands"]]
    )


@pytest.fixture(scope="module")
def julia():
    status = installation.status()
    if not status.ready:
        (pytest.fail if os.environ.get("PYQROUTE_REQUIRE_JULIA") else pytest.skip)(
            f"no Julia: {status.reason}"
        )


@pytest.fixture(params=JULIA_SOLVERS)
def on_julia(julia, request):
    return {"engine": "julia", "julia_solver": request.param, "time_limit_s": 600}


@pytest.mark.parametrize("name", CASES)
def test_the_julia_tests_expect_what_the_embedded_engine_gives(name):
    case, problem = CASES[name], problem_of(name)
    best = qr.solve(problem, gap=1e-6)
    assert best.log_utility - 2e-6 <= case["optimum"] <= best.log_utility
    assert list(map(list, best.routes)) == case["routes"]
    found = {key: qr.upper_bound(problem, method).value for method, key in BOUNDS.items()}
    for estimator in ("envelope", "underestimator"):
        found[estimator] = qr.solve(problem, "micp", estimator=estimator).model_value
    found["congestion"] = qr.upper_bound(problem, "min-congestion-relaxed").details["congestion_lp"]
    assert found == pytest.approx({key: case[key] for key in found}, abs=1e-4)


@pytest.mark.julia
class TestOnJulia:
    @pytest.mark.parametrize("estimator", ["envelope", "underestimator"])
    @pytest.mark.parametrize("name", NAMES)
    def test_micp_agrees_with_the_embedded_engine(self, on_julia, name, estimator):
        problem = problem_of(name)
        solution = qr.solve(problem, estimator=estimator, **on_julia)
        embedded = qr.solve(problem, "micp", estimator=estimator, time_limit_s=600)
        assert (solution.engine, solution.method) == ("julia", "micp")
        assert solution.model_value == pytest.approx(embedded.model_value, abs=TOLERANCE)
        assert solution.log_utility == pytest.approx(embedded.log_utility, abs=TOLERANCE)
        assert solution.upper_bound == pytest.approx(embedded.upper_bound, abs=TOLERANCE)
        assert solution.upper_bound >= qr.solve(problem).log_utility

    @pytest.mark.parametrize("method", BOUNDS)
    @pytest.mark.parametrize("name", NAMES)
    def test_bounds_agree_with_the_embedded_engine(self, on_julia, name, method):
        problem = problem_of(name)
        bound = qr.upper_bound(problem, method, **on_julia)
        assert bound.value == pytest.approx(qr.upper_bound(problem, method).value, abs=TOLERANCE)
        assert bound.value >= qr.solve(problem).log_utility

    @pytest.mark.parametrize("floor", [0.999, backend.MAX_FIDELITY_FLOOR])
    def test_a_high_floor_keeps_the_bound_valid_and_close(self, on_julia, floor):
        demands = [qr.Demand(1, 3, min_fidelity=floor), qr.Demand(2, 4, min_fidelity=floor), (1, 2)]
        problem = qr.Problem(network_of(CASES["ring"]["links"]), demands)
        best = qr.solve(problem).log_utility
        assert best <= qr.solve(problem, **on_julia).upper_bound <= best + 0.05

    @pytest.mark.parametrize("method", ["rounding", "min-congestion"])
    def test_heuristics_sample_from_julias_flows(self, on_julia, method):
        problem = problem_of("BREN-4-skf")
        solution = qr.solve(problem, method, samples=20, **on_julia)
        assert len(solution.samples) == 20
        assert solution.log_utility == pytest.approx(max(solution.samples))
        assert solution.log_utility <= qr.solve(problem).upper_bound

    def test_an_exact_program_is_proved_optimal_by_one_lasting_worker(self, on_julia):
        workers = []
        for _ in range(2):
            assert qr.solve(problem_of("ring"), **on_julia).status == "optimal"
            with shared_session() as session:
                workers.append(session.worker)
        assert workers[0] is workers[1]

    def test_time_limit_gives_a_routing_and_a_valid_bound(self, on_julia):
        solution = qr.solve(problem_of("ARNES-10-skf"), **{**on_julia, "time_limit_s": 0.5})
        assert solution.status == "time-limit"
        assert solution.upper_bound >= PAPER_CASES["ARNES-10-skf"]["optimum"]

    def test_engine_works_again_after_ctrl_c(self, on_julia):
        problem = problem_of("ARNES-10-skf")
        qr.solve(problem, "shortest-path")  # loads the kernels, so that Ctrl-C falls in the program
        backend.start(on_julia["julia_solver"])
        ctrl_c = threading.Timer(2, os.kill, (os.getpid(), signal.SIGINT))
        ctrl_c.start()
        try:
            assert qr.solve(problem, **on_julia).interrupted
        finally:
            ctrl_c.cancel()
        assert qr.solve(problem_of("ring"), **on_julia).status == "optimal"
