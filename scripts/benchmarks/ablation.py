"""What each part of the search earns: every case, with each switch of `SearchParameters` off in turn."""

import argparse
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

import pyqroute as qr
from benchmarks.cases import Case, chosen_cases, gap_per_demand
from benchmarks.options import add_case_options, cases_from
from benchmarks.timing import timed_solve, warm_up
from pyqroute.report.safety import printable

_NOTHING = "nothing"
_SLOWER, _WIDER = 2.0, 1.2
_PROVED = 1e-4  # smaller gaps count as this, so that their ratios mean something


def switches() -> list[str]:
    return [
        field.name
        for field in fields(qr.SearchParameters)
        if getattr(qr.SearchParameters(), field.name) is True
    ]


def measure(case: Case, problem: qr.Problem, switch: str) -> dict[str, Any]:
    parameters = qr.SearchParameters(**({} if switch == _NOTHING else {switch: False}))
    solution, seconds = timed_solve(
        problem, "search", 0.5, time_limit_s=case.time_limit_s, threads=case.threads, parameters=parameters
    )
    row = {"tier": case.group, "case": case.name, "off": switch, "seconds": seconds}
    return row | {"value": solution.objective_value, "gap": gap_per_demand(problem, solution.gap)}


def print_summary(table: pd.DataFrame) -> None:
    """For each tier and switch, the geometric means of time and gap over those of the whole search."""
    table = table.assign(gap=table["gap"].clip(lower=_PROVED))
    whole = table[table["off"] == _NOTHING].set_index("case")
    print(f"\n{'tier':12} {'switched off':24} {'time ×':>8} {'gap ×':>8}")
    for (tier, switch), rows in table[table["off"] != _NOTHING].groupby(["tier", "off"], sort=False):
        slower, wider = (
            np.exp(np.log(rows[key].to_numpy() / whole.loc[rows["case"], key].to_numpy()).mean())
            for key in ("seconds", "gap")
        )
        verdict = "  earns its place" if slower >= _SLOWER or wider >= _WIDER else ""
        print(f"{printable(tier):12} {switch:24} {slower:8.2f} {wider:8.2f}{verdict}")


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark ablation", description=__doc__)
    add_case_options(parser)
    parser.add_argument("--switch", action="append", choices=switches(), help="default: all")
    parser.set_defaults(time_limit=10)
    options = parser.parse_args(argv)
    cases = cases_from(options, chosen_cases(["paper", "medium", "strict", "matrix", "rough"]))
    warm_up("search")
    print(f"{'case':34} {'switched off':24} {'seconds':>9} {'value':>14} {'gap/demand':>11}")
    rows = []
    for case in cases:
        if not (problem := case.servable()):
            continue
        qr.solve(problem, time_limit_s=0.2)  # or the first row would pay for what a first solve loads
        for switch in (_NOTHING, *(options.switch or switches())):
            rows.append(row := measure(case, problem, switch))
            figures = f"{row['seconds']:9.4f} {row['value']:14.4f} {row['gap']:11.4f}"
            print(f"{printable(case.name):34} {switch:24} {figures}", flush=True)
    print_summary(pd.DataFrame(rows))
