"""The search beside the MICP on SCIP, the paper's two heuristics and shortest paths."""

import argparse
import statistics
from collections.abc import Sequence
from contextlib import ExitStack
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import pandas as pd

import pyqroute as qr
from benchmarks.cases import Case, default_cases, gap_per_demand
from benchmarks.growth import growth_figure
from benchmarks.memory import peak_mib
from benchmarks.options import add_case_options, cases_from
from benchmarks.timing import timed_solve, warm_up
from pyqroute.report.files import write_figure, write_frame
from pyqroute.report.safety import printable

METHODS = ("search", "micp", "rounding", "min-congestion", "shortest-path")

_TURNS, _TURN_S, _ENOUGH_S = 12, 0.2, 8.0


def take_turn(case: Case, method: str) -> dict[str, Any]:
    """One row. It runs in the method's own process, whose peak memory is therefore the method's."""
    row: dict[str, Any] = {"case": case.name, "group": case.group, "method": method}
    if not (problem := case.servable()):
        return row | {"status": "failed", "error": "No demand can be served."}
    row |= {"nodes": len(problem.network.nodes), "demands": len(problem.demands)}
    warm_up(method)
    try:
        solution, seconds = timed_solve(
            problem, method, _TURN_S, time_limit_s=case.time_limit_s, threads=case.threads
        )
    except (qr.EngineError, qr.InputError) as error:
        return row | {"status": "failed", "error": str(error)}
    row |= {"status": str(solution.status), "seconds": seconds, "log_utility": solution.log_utility}
    row |= {"objective_value": solution.objective_value, "peak_mib": peak_mib()}
    row |= {"gap_per_demand": gap_per_demand(problem, solution.gap)}
    return row if case.reference is None else row | {"over_reference": solution.log_utility - case.reference}


def measure(case: Case, methods: Sequence[str]) -> list[dict[str, Any]]:
    """A row for each method. They take turns, so that a machine whose speed drifts slows them alike."""
    rows: dict[str, dict[str, Any]] = {}
    times: dict[str, list[float]] = {method: [] for method in methods}
    with ExitStack() as stack:
        pools = {method: stack.enter_context(get_context("spawn").Pool(1)) for method in times}
        for _ in range(_TURNS):
            for method, pool in list(pools.items()):
                row = rows[method] = pool.apply(take_turn, (case, method))
                if row["status"] != "failed":
                    times[method].append(row["seconds"])
                    row["seconds"] = statistics.geometric_mean(times[method])
                if row["status"] in ("failed", "time-limit") or sum(times[method]) >= _ENOUGH_S:
                    pools.pop(method).terminate()
    return list(rows.values())


def line(row: dict[str, Any]) -> str:
    start = f"{printable(row['case']):34} {row['method']:15} {row['status']:11}"
    if "error" in row:
        return f"{start} {printable(row['error'])}"
    figures = f"{row['demands']:6} {row['seconds']:11.6f} {row['objective_value']:14.6f}"
    figures += f" {row['gap_per_demand']:11.4f} {row['peak_mib']:8.0f}"
    return f"{start} {figures}" + (f" {row['over_reference']:+11.4f}" if "over_reference" in row else "")


def print_speed_ups(table: pd.DataFrame) -> None:
    """Time to a proof, for each case that the search proved. A MICP that was stopped gives a lower bound."""
    search, micp = (table[table["method"] == method].set_index("case") for method in ("search", "micp"))
    both = search[search["status"] == "optimal"].join(
        micp[micp["status"] != "failed"], how="inner", rsuffix="_micp"
    )
    for group, rows in both.groupby("group", sort=False):
        print(f"\nThe search's speed-up over the MICP: {printable(group)}")
        ratios, stopped = rows["seconds_micp"] / rows["seconds"], rows["status_micp"] == "time-limit"
        summary = [("geometric mean", statistics.geometric_mean(ratios), stopped.any())]
        for name, ratio, at_least in [*zip(rows.index, ratios, stopped, strict=True), *summary]:
            print(f"  {printable(name):34} {'≥' if at_least else ' '} {ratio:8,.0f}")


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    add_case_options(parser)
    parser.add_argument("--method", action="append", choices=METHODS, help="default: all")
    parser.add_argument("--out", type=Path, default=Path("benchmark-results"), help="the folder to write to")
    options = parser.parse_args(argv)
    cases = cases_from(options, default_cases())
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise qr.InputError(f"Cannot make the folder {options.out} ({error}); choose another.") from None

    warm_up("search")
    reference = f" {'− reference':>11}" if any(case.reference is not None for case in cases) else ""
    print(
        f"{'case':34} {'method':15} {'status':11} {'served':>6} {'seconds':>11} {'value':>14} "
        f"{'gap/demand':>11} {'peak MiB':>8}{reference}"
    )
    rows = []
    for case in cases:
        for row in measure(case, options.method or METHODS):
            print(line(row), flush=True)
            rows.append(row)
        write_frame(pd.DataFrame(rows), options.out / "results.csv")
    table = pd.DataFrame(rows)
    if "seconds" in table:
        print_speed_ups(table)
        write_figure(growth_figure(table), options.out / "growth.png", dpi=110)
    print(f"\nWrote to {options.out}")
