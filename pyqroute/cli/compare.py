"""`pyqroute compare`."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import TYPE_CHECKING, Annotated

from typer import Option

from pyqroute.cli import options
from pyqroute.cli.inputs import ProblemOptions
from pyqroute.cli.status import Exit, exit_interrupted
from pyqroute.cli.streams import emit, emit_json
from pyqroute.cli.tables import check_table_outs, save_table, table_json
from pyqroute.interrupts import interrupts_deferred
from pyqroute.study.shortfalls import SHORTFALLS

if TYPE_CHECKING:
    import pandas as pd


def command(
    inputs: ProblemOptions,
    methods: Annotated[
        list[str] | None,
        Option(
            "--method",
            metavar="NAME",
            help="A method to run, or your own as module:function. May be repeated.",
        ),
    ] = None,
    bounds: Annotated[
        list[str] | None, Option("--bound", metavar="NAME", help="A bound to prove. May be repeated.")
    ] = None,
    engine: options.Engine = "embedded",
    time_limit: options.TimeLimit = 60,
    gap: options.Gap = 1e-4,
    samples: options.Samples = 100,
    estimator: options.Estimator = "envelope",
    julia_solver: options.JuliaSolver = "pajarito",
    threads: options.Threads = None,
    outs: options.TableOuts = None,
    as_json: options.AsJson = False,
) -> None:
    """Run the methods and bounds side by side.

    All of them run, unless some are named. The time limit holds for each one.
    """
    from pyqroute.study.compare import compare

    check_table_outs(outs or (), inputs.files)
    named = bool(methods or bounds)
    problem = inputs.load()
    with redirect_stdout(sys.stderr):  # what an own method prints is no part of the result
        table = compare(
            problem,
            (methods or []) if named else None,
            (bounds or []) if named else None,
            engine=engine,
            time_limit_s=time_limit,
            gap=gap,
            seed=inputs.seed,
            samples=samples,
            estimator=estimator,
            julia_solver=julia_solver,
            threads=threads,
            progress=True,
        )
    try:
        with interrupts_deferred() as presses:
            for out in outs or ():
                save_table(table, out)
    finally:
        if as_json:
            emit_json(table_json(table))
        else:
            emit(_text(table, problem.objective))
    if table.attrs["interrupted"] or presses:
        exit_interrupted("the table holds what was done so far.")
    if table["status"].eq("failed").any():
        raise SystemExit(Exit.FAILURE)
    if table["status"].isin(["refused", *SHORTFALLS]).all():
        raise SystemExit(Exit.BAD_INPUT)


def _text(table: pd.DataFrame, objective: str) -> str:
    from pyqroute.report.numerals import duration, nats, nats_at_most
    from pyqroute.report.safety import printable
    from pyqroute.report.tables import Column, Table
    from pyqroute.report.text import table_text

    def figures(heading: str, name: str, shown: Callable[[float], str]) -> Column:
        return Column(heading, [shown(cell) if math.isfinite(cell) else "" for cell in table[name]])

    words = ["kind", "method", *(["engine"] if table["engine"].ne("embedded").any() else []), "status"]
    columns = [
        *(
            Column(
                "name" if word == "method" else word, [printable(cell) for cell in table[word]], numeric=False
            )
            for word in words
        ),
        *([figures("least", "objective_value", nats)] if objective == "max-min" else []),
        figures("log utility", "log_utility", nats),
        figures("sample mean", "mean_log_utility", nats),
        figures("upper bound", "upper_bound", nats_at_most),
        figures("from best", "from_best", lambda cell: f"{cell:+z.4f}"),
        figures("time", "seconds", duration),
    ]
    names_by_reason = (table["kind"] + " " + table["method"]).groupby(table["reason"], sort=False)
    reasons = [printable(f"{', '.join(names)}: {reason!s}") for reason, names in names_by_reason if reason]
    if objective == "max-min":
        reasons.insert(0, "least is the least ln(utility / weight), to which the bounds and from best refer.")
    return table_text(Table("", columns, reasons))
