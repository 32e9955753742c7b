"""What a sweep adds to its cases: the speed-up from two workers, and the overhead of 10,000 tiny cases."""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import psutil

import pyqroute as qr

SPEEDUP_NETWORK = "topohub:sndlib/germany50"


class Run(NamedTuple):
    """One whole `pyqroute sweep` command, with its start-up, table and plots."""

    table: pd.DataFrame
    wall_s: float
    cpu_s: float
    parent_mib: float


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark sweeps", description=__doc__)
    parser.add_argument("part", nargs="?", choices=("speedup", "overhead"), help="by default both")
    parser.add_argument("--cases", type=int, help="by default 120 for speedup and 10,000 for overhead")
    arguments = parser.parse_args(argv)
    qr.solve(qr.Problem(qr.load_network("BREN")))  # compiles the kernels, if they are not cached yet
    with tempfile.TemporaryDirectory() as folder:
        if arguments.part != "overhead":
            speedup(Path(folder), arguments.cases or 120)
        if arguments.part != "speedup":
            overhead(Path(folder), arguments.cases or 10_000)


def speedup(folder: Path, cases: int) -> None:
    """The cases do a fixed amount of work. Ones that ran to a time limit would scale even on one core."""
    spec = {
        "networks": [SPEEDUP_NETWORK],
        "demand_counts": [60],
        "methods": ["min-congestion"],
        "samples": _samples_in_a_second(),
        "seed_count": cases,
        "time_limit_s": 600,
    }
    one, two = (run(folder / f"speedup-{workers}", spec, workers) for workers in (1, 2))
    if not one.table["log_utility"].equals(two.table["log_utility"]):
        raise SystemExit("One worker and two gave different values.")
    print(f"{cases} cases of min-congestion, {spec['samples']:,} samples each, on {SPEEDUP_NETWORK}")
    for label, each in (("one worker", one), ("two workers", two)):
        median_s = each.table["seconds"].median()
        print(f"  {label:<12}{each.wall_s:6.1f} s, {each.cpu_s:6.1f} s of CPU; median case {median_s:.2f} s")
    print(f"  two workers are {one.wall_s / two.wall_s:.2f} times as fast (target: at least 1.7)")


def overhead(folder: Path, cases: int) -> None:
    """One worker, so that no overhead hides behind another core. The baseline loop saves nothing."""
    network = qr.load_network("BREN")
    began, began_cpu = time.perf_counter(), time.process_time()
    values = [
        qr.solve(qr.Problem(network, qr.random_demands(network, 2, seed)), seed=seed, threads=1).log_utility
        for seed in range(cases)
    ]
    loop_s, loop_cpu_s = time.perf_counter() - began, time.process_time() - began_cpu

    spec = {"networks": ["BREN"], "demand_counts": [2], "seed_count": cases}
    first, again = (run(folder / "overhead", spec, workers=1) for _ in range(2))
    if list(first.table["log_utility"]) != values or not again.table.equals(first.table):
        raise SystemExit("The sweep, its rerun and the plain loop disagree.")
    print(f"{cases:,} cases of two demands on BREN")
    print(f"  plain loop  {loop_s:6.1f} s, {loop_cpu_s:6.1f} s of CPU")
    for label, each in (("sweep", first), ("rerun", again)):
        print(
            f"  {label:<12}{each.wall_s:6.1f} s, {each.cpu_s:6.1f} s of CPU; parent {each.parent_mib:.0f} MiB"
        )
    wall_ms, cpu_ms = (1000 * extra / cases for extra in (first.wall_s - loop_s, first.cpu_s - loop_cpu_s))
    print(f"  overhead per case: {wall_ms:.2f} ms, {cpu_ms:.2f} ms of CPU (target: under 20 ms)")
    print(f"  the parent's peak: {max(first.parent_mib, again.parent_mib):.0f} MiB (target: under 500 MiB)")


def run(out: Path, spec: dict[str, Any], workers: int) -> Run:
    """Runs the command, and samples the parent's memory every 20 ms."""
    file = out.with_suffix(".toml")
    file.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in spec.items()))
    command = [sys.executable, "-m", "pyqroute", "sweep", file, "--out", out, "--workers", str(workers)]
    began, began_cpu, peak = time.perf_counter(), _children_cpu_s(), 0
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log)
        parent = psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, parent.memory_info().rss)
            time.sleep(0.02)
        wall_s, cpu_s = time.perf_counter() - began, _children_cpu_s() - began_cpu
        if process.returncode:
            log.seek(0)
            raise SystemExit(f"The sweep failed:\n{log.read()}")
    return Run(qr.load_sweep(out), wall_s, cpu_s, peak / 2**20)


def _children_cpu_s() -> float:
    """Covers the sweep and its workers, since each parent waits for its children."""
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


def _samples_in_a_second() -> int:
    """How many samples make a case take one second of CPU on this machine."""
    network = qr.load_network(SPEEDUP_NETWORK)

    def cost_s(samples: int, seed: int) -> float:
        problem = qr.Problem(network, qr.random_demands(network, 60, seed))
        began = time.process_time()
        qr.solve(problem, "min-congestion", samples=samples, seed=seed, threads=1, time_limit_s=None)
        return time.process_time() - began

    cost_s(1, 0)  # loads the LP solver
    few_s, many_s = (statistics.mean(cost_s(samples, seed) for seed in range(2)) for samples in (10, 410))
    return max(10, round(10 + 400 * (1 - few_s) / (many_s - few_s)))
