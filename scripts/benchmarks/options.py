"""The flags that choose a benchmark's cases and vary them."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pyqroute as qr
from benchmarks.cases import Case, chosen_cases


def add_case_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("cases", nargs="?", type=Path, help="a JSON case file (default: the built-in cases)")
    parser.add_argument("--only", action="append", help="keep cases whose name or tier matches this pattern")
    parser.add_argument("--time-limit", type=float, help="seconds for each solve, instead of each case's own")
    parser.add_argument("--threads", type=int, help="default: the usable cores")
    parser.add_argument("--hardware", type=Path, help="a hardware file for every case")
    parser.add_argument("--objective", choices=("log", "max-min"), default="log")
    each = parser.add_argument_group("flags that may be repeated, to run every case with each value")
    each.add_argument("--protocol", action="append", choices=("simultaneous", "queued"))
    each.add_argument(
        "--coherence-time", action="append", type=float, help="of every node, in seconds, or inf"
    )
    each.add_argument("--seed", action="append", type=int, help="draws another case of the same kind")


def cases_from(options: argparse.Namespace, default: Sequence[Case]) -> list[Case]:
    """The cases that the flags ask for. A case that is changed loses its reference value."""
    cases = chosen_cases(options.only, options.cases) if options.only or options.cases else list(default)
    cases = [replace(case, threads=options.threads) for case in cases]
    if options.time_limit is not None:
        cases = [replace(case, time_limit_s=options.time_limit) for case in cases]
    if options.hardware:
        cases = [replace(case, hardware=qr.load_hardware(options.hardware), reference=None) for case in cases]
    if options.objective != "log":
        cases = [replace(case, objective=options.objective, reference=None) for case in cases]
    cases = [case.reseeded(seed) for seed in options.seed or [0] for case in cases]
    if options.coherence_time:
        cases = [
            case.varied(f"τ={seconds:g}", hardware=replace(case.hardware, coherence_time_s=seconds))
            for seconds in options.coherence_time
            for case in cases
        ]
    return [
        case if protocol == case.protocol else case.varied(protocol, protocol=protocol)
        for protocol in options.protocol or ["simultaneous"]
        for case in cases
    ]
