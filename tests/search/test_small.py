"""The short way through the search."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import pyqroute as qr
from pyqroute.model.answer import Settings
from pyqroute.search.kernels.overlaps import MAX_DEMANDS
from pyqroute.search.kernels.plunge import plunge_down
from pyqroute.search.kernels.routings import settle
from pyqroute.search.scratch import MAX_PARTS
from pyqroute.search.small import prove_small
from pyqroute.search.worker import Worker
from tests.cases import PAPER_CASES, network_of, paper_problem
from tests.enumeration import random_problem


def figures(problem):
    solution = qr.solve(problem)
    return solution.routes, solution.log_rates, solution.floor_prices, solution.upper_bound, solution.details


@pytest.mark.parametrize("name", PAPER_CASES)
def test_the_papers_cases_go_the_short_way(name):
    answer = prove_small(paper_problem(name), Settings())
    assert answer.allocation.log_utility == pytest.approx(PAPER_CASES[name]["optimum"], abs=1e-4)


@pytest.mark.parametrize("seed", range(36))
def test_it_agrees_with_plain_branching_on_random_demands(seed):
    network, rng = qr.load_network(["BREN", "UNIC", "ARNES"][seed % 3]), np.random.default_rng(seed)
    demands = qr.Problem(network, qr.random_demands(network, 7, seed)).demands
    if seed % 2:
        measures, floors = ["skf", "de", "negativity"], [0, 0, 0, 0.92]
        demands = [
            replace(
                d, weight=rng.uniform(1, 3), measure=rng.choice(measures), min_fidelity=rng.choice(floors)
            )
            for d in demands
        ]
    problem = qr.Problem(network.with_repeaters(30) if seed % 4 == 0 else network, demands)
    worker = Worker(problem, 0)
    assert plunge_down(worker.tree, worker.plunge, 1e-9, 1 << 50)
    best = settle(worker.best)
    for gap in (1e-7, 0.3):
        solution = qr.solve(problem, gap=gap)
        assert solution.status == "optimal"
        assert solution.log_utility - 1e-7 <= best <= solution.upper_bound + 1e-9
    assert solution.shortest_path_log_utility == pytest.approx(
        qr.solve(problem, "shortest-path").log_utility, abs=1e-8
    )


def test_no_answer_depends_on_earlier_problems_or_on_other_threads():
    problems = [random_problem(seed, planner=True) for seed in range(40)]
    problems += [paper_problem(name) for name in PAPER_CASES]
    alone = []
    for problem in problems:
        with ThreadPoolExecutor(1) as new_thread:
            alone.append(new_thread.submit(figures, problem).result())
    assert [figures(problem) for problem in problems[::-1]] == alone[::-1]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(figures, 5 * problems)) == 5 * alone


@pytest.mark.parametrize(("more_nodes", "more_demands"), [(0, 0), (1, 0), (0, 1)])
def test_problems_at_and_beyond_its_room_are_solved_alike(more_nodes, more_demands):
    nodes = MAX_PARTS + more_nodes
    network = network_of([(v, v + 1, 1 + v % 7) for v in range(nodes - 1)])
    problem = qr.Problem(network, [(i, nodes - 1 - i) for i in range(MAX_DEMANDS + more_demands)])
    assert (prove_small(problem, Settings()) is None) == bool(more_nodes or more_demands)
    solution = qr.solve(problem)
    assert solution.status == "optimal"
    assert solution.log_utility == pytest.approx(qr.solve(problem, "shortest-path").log_utility, abs=1e-9)


def test_progress_is_told_and_ctrl_c_loses_no_proof():
    seen = []

    def stop(point):
        seen.append(point)
        raise KeyboardInterrupt

    solution = qr.solve(paper_problem("UNIC-6-skf"), progress=stop)
    assert (solution.status, solution.interrupted) == ("optimal", True)
    assert [point.log_utility for point in seen] == pytest.approx([solution.log_utility])
