"""The Julia engine against the embedded one: run `pyqroute julia setup`, then `pytest -m julia`.

Without Julia the marked tests are skipped, unless PYQROUTE_REQUIRE_JULIA is set: then they fail.
"""

import math
import subprocess

import pytest

import pyqroute as qr
from pyqroute.model.settings import JULIA_SOLVERS
from pyqroute.programs.julia import backend
from pyqroute.programs.julia.session import shared_session, worker_environment
from tests.cases import network_of
from tests.programs.julia.cases import CASES, PACKAGE, problem_of
from tests.programs.small import (
    enumerated_optimum,
    noisy_problem,
    small_problem,
    with_any_measures,
    with_terms,
)
from tests.programs.test_terms import LINK, assert_brackets

BOUNDS = {
    "relaxation": "relaxation",
    "min-congestion": "congestion_micp",
    "min-congestion-relaxed": "congestion_relaxation",
}
NAMES = [*CASES, "BREN-4-skf", "BREN-4-negativity", "UNIC-6-de"]
TOLERANCE = 2e-4


@pytest.fixture(params=JULIA_SOLVERS)
def on_julia(julia_engine, request):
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
        assert "solver_faults" not in solution.details
        assert solution.model_value == pytest.approx(embedded.model_value, abs=TOLERANCE)
        assert solution.log_utility == pytest.approx(embedded.log_utility, abs=TOLERANCE)
        assert solution.upper_bound == pytest.approx(embedded.upper_bound, abs=TOLERANCE)
        assert solution.upper_bound >= qr.solve(problem).log_utility

    @pytest.mark.parametrize("method", BOUNDS)
    @pytest.mark.parametrize("name", NAMES)
    def test_bounds_agree_with_the_embedded_engine(self, on_julia, name, method):
        problem = problem_of(name)
        bound = qr.upper_bound(problem, method, **on_julia)
        assert "solver_faults" not in bound.details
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

    @pytest.mark.parametrize("seed", range(6))
    @pytest.mark.parametrize("make", [small_problem, noisy_problem])
    def test_weights_floors_measures_and_hardware_agree_with_enumeration(self, on_julia, make, seed):
        assert_encloses_closely(make(seed), on_julia)

    @pytest.mark.parametrize("seed", range(8))
    @pytest.mark.parametrize("change", [with_any_measures, with_terms])
    def test_own_measures_and_demands_terms_agree_with_enumeration(self, on_julia, change, seed):
        assert_brackets(change((noisy_problem if seed % 2 else small_problem)(seed), seed), **on_julia)

    @pytest.mark.parametrize("method", ["micp", "rounding"])
    def test_least_utilities_out_of_reach_are_proved_so(self, on_julia, method):
        problem = qr.Problem(LINK, [(1, 2), qr.Demand(1, 2, min_utility=10)], "negativity")
        with pytest.raises(qr.InfeasibleError, match="No routing can meet"):
            qr.solve(problem, method, **on_julia)

    def test_two_equal_routes_do_not_stop_the_solver(self, on_julia):
        ring = network_of([(node, (node + 1) % 6, 20) for node in range(6)])
        for measure in ("skf", "negativity"):
            assert_encloses_closely(qr.Problem(ring, [(0, 3), (0, 3), (1, 4)], measure), on_julia)

    @pytest.mark.parametrize("lengths", [(0, 0, 0, 0), (2000,) * 4, (0, 2000, 0, 2000), (0, 0, 2000, 10)])
    def test_links_of_no_length_and_of_thousands_of_km(self, on_julia, lengths):
        ring = network_of([(node, (node + 1) % 4, km) for node, km in enumerate(lengths)])
        problem = qr.Problem(ring, [(0, 2), (1, 3), qr.Demand(0, 1, "negativity")])
        assert_encloses_closely(problem, on_julia)
        for method in BOUNDS:
            assert enumerated_optimum(problem) <= qr.upper_bound(problem, method, **on_julia).value < math.inf


def assert_encloses_closely(problem, on_julia):
    """The envelope may flatter each unit of weight by 0.017 nats, and by nothing where it is exact."""
    best, solution = enumerated_optimum(problem), qr.solve(problem, **on_julia)
    slack = 1e-3 + (0 if solution.details["exact"] else 0.017 * sum(problem.weights))
    assert solution.details["solver_status"] == "OPTIMAL"
    assert solution.log_utility - 1e-9 <= best <= solution.upper_bound <= solution.log_utility + slack


@pytest.mark.julia
@pytest.mark.usefixtures("julia_engine")
def test_the_julia_packages_own_tests_pass():
    with shared_session() as session:
        command = [session.executable, f"--project={session.project}", "--startup-file=no"]
    done = subprocess.run(
        [*command, PACKAGE / "test/runtests.jl"], env=worker_environment(), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "with the solvers" in done.stdout
