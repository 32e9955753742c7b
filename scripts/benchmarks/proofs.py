"""The time to prove each of the paper's 27 cases to a gap of 1e-6."""

import argparse

from benchmarks.cases import paper_cases
from benchmarks.timing import timed_solve, warm_up
from pyqroute.model.measures import MEASURES


def main(argv: list[str]) -> None:
    argparse.ArgumentParser(prog="scripts/benchmark proofs", description=__doc__).parse_args(argv)
    warm_up("search")
    print(f"{'case':22} {'status':11} {'log utility':>13} {'tree nodes':>10} {'ms':>8}")
    for case in paper_cases(MEASURES):
        solution, seconds = timed_solve(case.problem(), gap=1e-6)
        figures = f"{solution.log_utility:13.7f} {solution.details['tree_nodes']!s:>10} {1e3 * seconds:8.3f}"
        print(f"{case.name:22} {solution.status:11} {figures}")
