"""The time to prove each of the paper's 27 cases optimal."""

import argparse

from benchmarks.cases import paper_cases
from benchmarks.options import add_case_options, cases_from
from benchmarks.timing import timed_solve, warm_up
from pyqroute.report.safety import printable


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark proofs", description=__doc__)
    add_case_options(parser)
    parser.add_argument("--gap", type=float, default=1e-6)
    options = parser.parse_args(argv)
    cases = cases_from(options, paper_cases())
    warm_up("search")
    print(f"{'case':36} {'served':>6} {'status':11} {'value':>13} {'tree nodes':>10} {'ms':>10}")
    for case in cases:
        if not (problem := case.servable()):
            print(f"{printable(case.name):36} {0:6}")
            continue
        solution, seconds = timed_solve(
            problem, gap=options.gap, time_limit_s=case.time_limit_s, threads=case.threads
        )
        nodes = solution.details.get("tree_nodes", 0)
        figures = f"{solution.objective_value:13.7f} {nodes!s:>10} {1e3 * seconds:10.3f}"
        print(
            f"{printable(case.name):36} {len(problem.demands):6} {solution.status:11} {figures}", flush=True
        )
