"""The local search on its own, with no limit but its own rule for stopping."""

import pytest
from hypothesis import given, settings

import pyqroute as qr
from tests.cases import grid_problem, network_of
from tests.search.trials import scale_of, small_cases

DESCENT_ALONE = qr.SearchParameters(annealing=False)


def local_search(problem, **options):
    return qr.solve(problem, "local-search", time_limit_s=None, **options)


@pytest.mark.parametrize("protocol", ["simultaneous", "queued"])
def test_a_descent_gains_on_shortest_paths_and_is_worth_what_it_says(protocol):
    problem = grid_problem(5, 60).replace(protocol=protocol)
    solution = local_search(problem, parameters=DESCENT_ALONE)
    assert solution.log_utility > solution.shortest_path_log_utility + 1
    assert solution.log_utility == pytest.approx(qr.allocate(problem, solution.routes).log_utility, abs=1e-6)


def test_annealing_leads_out_of_a_local_optimum():
    problem, seen = grid_problem(5, 120), []
    stuck = local_search(problem, parameters=DESCENT_ALONE).log_utility

    def stop_once_it_gains(point):
        seen.append(point)
        if point.log_utility > stuck + 0.01 or len(seen) > 200:
            raise KeyboardInterrupt

    assert local_search(problem, progress=stop_once_it_gains).log_utility > stuck + 0.01


def test_strict_demands_gather_on_one_quiet_route():
    """Of two equal routes, one strict demand on each slows everybody, so no single move frees either."""
    network = network_of([(0, 1, 20), (1, 3, 20), (0, 2, 20), (2, 3, 20)])
    demands = [qr.Demand(0, 3, min_fidelity=0.995)] * 6 + [qr.Demand(0, 3)] * 6
    solution = local_search(qr.Problem(network, demands), start=[(0, 1, 3), (0, 2, 3)] * 6)
    assert len(set(solution.routes[:6])) == 1
    assert set(solution.routes[:6]).isdisjoint(solution.routes[6:])


@settings(max_examples=20)
@given(small_cases())
def test_it_stops_by_itself_near_the_optimum_of_a_small_problem(case):
    problem, best = case
    solution = local_search(problem)
    assert solution.status == "feasible"
    assert -0.02 <= (solution.objective_value - best) / scale_of(problem) <= 1e-5
