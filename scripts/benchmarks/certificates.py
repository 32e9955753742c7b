"""What a checkable proof costs: the time to certify and to verify, the gap that is lost, the file's size."""

import argparse
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import pyqroute as qr
from benchmarks.cases import Case, gap_per_demand, paper_cases
from benchmarks.options import add_case_options, cases_from
from benchmarks.timing import warm_up
from pyqroute.report.safety import printable


def measure(case: Case, problem: qr.Problem, path: Path) -> list[str]:
    """Prints the case's row, and gives what `verify` found wrong."""
    limits = {"time_limit_s": case.time_limit_s, "threads": case.threads}
    default = qr.solve(problem, **limits)
    certified = qr.solve(problem, certify=True, **limits)
    certified.save(path)
    began = perf_counter()
    found = qr.verify(path)
    seconds, gap = perf_counter() - began, found.upper_bound - found.objective_value
    costs = f"{certified.seconds:9.2f} {seconds:9.2f} {path.stat().st_size / 1e6:7.2f}"
    gaps = (
        f"{gap:10.2e} {gap_per_demand(problem, gap):11.4f} {gap_per_demand(problem, gap - default.gap):+9.4f}"
    )
    print(f"{printable(case.name):34} {certified.status:11} {costs} {gaps}", *found.faults, flush=True)
    return found.faults


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark certificates", description=__doc__)
    add_case_options(parser)
    cases = cases_from(parser.parse_args(argv), paper_cases())
    warm_up("search")
    print(
        f"{'case':34} {'status':11} {'certify s':>9} {'verify s':>9} {'MB':>7} "
        f"{'gap':>10} {'gap/demand':>11} {'− default':>9}"
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "solution.json"
        faults = [measure(case, problem, path) for case in cases if (problem := case.servable())]
    if any(faults):
        sys.exit("A certified solution did not verify.")
