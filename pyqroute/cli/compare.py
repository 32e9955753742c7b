"""`pyqroute compare`."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

from typer import Option

from pyqroute.cli import options
from pyqroute.cli.inputs import ProblemOptions
from pyqroute.cli.results import refuse_overwriting
from pyqroute.cli.status import Exit, exit_interrupted
from pyqroute.cli.streams import emit, emit_json, notice
from pyqroute.interrupts import interrupts_deferred
from pyqroute.io.disk.atomic import check_writable, write_atomically
from pyqroute.model.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def command(
    inputs: ProblemOptions,
    methods: Annotated[
        list[str] | None, Option("--method", metavar="NAME", help="A method to run. May be repeated.")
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
    outs: Annotated[
        list[str] | None, Option("--out", metavar="FILE", help="Save as .csv or .json. May be repeated.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Run the methods and bounds side by side.

    All of them run, unless some are named. The time limit holds for each one.
    """
    from pyqroute.study.compare import compare

    refuse_overwriting(outs or (), inputs.files)
    for out in outs or ():
        if not out.lower().endswith((".csv", ".json")):
            raise InputError(f"Cannot save the comparison as {out!r}; end the name in .csv or .json.")
        check_writable(out)
    named = bool(methods or bounds)
    table = compare(
        inputs.load(),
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
                _save(table, out)
    finally:
        if as_json:
            emit_json(_json(table))
        else:
            emit(_text(table))
    if table.attrs["interrupted"] or presses:
        exit_interrupted("the table holds what was done so far.")
    if table["status"].eq("failed").any():
        raise SystemExit(Exit.FAILURE)
    if table["status"].eq("refused").all():
        raise SystemExit(Exit.BAD_INPUT)


def _save(table: pd.DataFrame, out: str) -> None:
    from pyqroute.report.files import write_frame

    if out.lower().endswith(".json"):
        write_atomically(out, _json(table) + "\n")
    else:
        write_frame(table, out)
    notice(f"Saved {out}")


def _json(table: pd.DataFrame) -> str:
    """A list of rows, with null for a figure that is missing or infinite."""
    rows = [
        {
            key: None if isinstance(cell, float) and not math.isfinite(cell) else cell
            for key, cell in row.items()
        }
        for row in table.to_dict("records")
    ]
    return json.dumps(rows, indent=2, allow_nan=False)


def _text(table: pd.DataFrame) -> str:
    from pyqroute.report.numerals import duration, nats, nats_at_most
    from pyqroute.report.safety import printable
    from pyqroute.report.tables import Column, Table
    from pyqroute.report.text import table_text

    def figures(heading: str, name: str, shown: Callable[[float], str]) -> Column:
        return Column(heading, [shown(cell) if math.isfinite(cell) else "" for cell in table[name]])

    words = ["kind", "method", *(["engine"] if table["engine"].ne("embedded").any() else []), "status"]
    columns = [
        *(Column("name" if word == "method" else word, list(table[word]), numeric=False) for word in words),
        figures("log utility", "log_utility", nats),
        figures("sample mean", "mean_log_utility", nats),
        figures("upper bound", "upper_bound", nats_at_most),
        figures("from best", "from_best", lambda cell: f"{cell:+z.4f}"),
        figures("time", "seconds", duration),
    ]
    reasons = [
        printable(f"{row.kind!s} {row.method!s}: {row.reason!s}") for row in table.itertuples() if row.reason
    ]
    return table_text(Table("", columns, reasons))
