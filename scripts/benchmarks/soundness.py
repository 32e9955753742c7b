"""The search and its bounds against every routing of many small random networks."""

import argparse
import math
import sys
from pathlib import Path

import pyqroute as qr

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.enumeration import noisy_parts, optimum, random_problem, serving_routes
from tests.search.trials import BOUNDS, Trial, without_listed_routes

_GAP = 1e-6
_TREE_ALONE, _SECOND_OPTIMISER = 51, 199  # one network in so many


def noisy_problem(seed: int) -> qr.Problem | None:
    """None if no demand can be served. Which can must agree with a walk over all routes."""
    network, demands, measure = noisy_parts(seed)
    unservable = [n for n, demand in enumerate(demands, 1) if not serving_routes(network, demand, measure)]
    try:
        problem = qr.Problem.servable(network, demands, measure)
    except qr.InputError:
        assert len(unservable) == len(demands), f"seed {seed}: refused, but some demand can be served"
        return None
    assert [each.number for each in problem.left_out] == unservable, f"seed {seed}: wrong demands left out"
    return problem


def margins(problem: qr.Problem, seed: int) -> dict[str, float]:
    """By how much each claim is on the safe side, in units of the greatest weight."""
    trial, scale, bound = Trial(problem, seed), max(problem.weights), BOUNDS[seed % len(BOUNDS)]
    best, solutions = trial.values.max(), {"search": qr.solve(problem, gap=_GAP, threads=1)}
    if seed % _TREE_ALONE == 0:
        with without_listed_routes():
            solutions["tree alone"] = qr.solve(problem, gap=_GAP, threads=1)
    found = {f"{bound} bound": trial.margin(bound)}
    for name, solution in solutions.items():
        found[f"{name}, bound"] = solution.upper_bound / scale - best
        found[f"{name}, value"] = (solution.log_utility + _GAP) / scale - best
        found[f"{name}, proved"] = (_GAP - solution.gap) / scale
    if seed % _SECOND_OPTIMISER == 0:
        found["bound over scipy's optimum"] = (solutions["search"].upper_bound - optimum(problem)) / scale
    return found


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark soundness", description=__doc__)
    parser.add_argument("--networks", type=int, default=2000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--noisy", action="store_true", help="with random hardware at every link and node")
    options = parser.parse_args(argv)
    least: dict[str, tuple[float, int]] = {}
    solved, seed = 0, options.first_seed
    while solved < options.networks:
        problem = noisy_problem(seed) if options.noisy else random_problem(seed, planner=seed % 2)
        for claim, margin in margins(problem, seed).items() if problem else ():
            margin = -math.inf if math.isnan(margin) else margin
            least[claim] = min(least.get(claim, (math.inf, 0)), (margin, seed))
        solved, seed = solved + bool(problem), seed + 1
    print(f"{solved} networks\n{'claim':28} {'least margin':>12} {'at seed':>8}")
    for claim, (margin, seed) in sorted(least.items()):
        print(f"{claim:28} {margin:12.2e} {seed:8}")
    if min(least.values())[0] < -1e-7:
        sys.exit("A claim is wrong by more than rounding.")
