"""`pyqroute reproduce`."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Annotated

from typer import Option

from pyqroute.cli import options
from pyqroute.cli.status import Exit
from pyqroute.cli.streams import emit, notice

if TYPE_CHECKING:
    import pandas as pd

_HEADINGS = {
    "optimum": "optimum",
    "relaxation_bound": "relaxation",
    "min_congestion_bound": "MC bound",
    "rounding_mean": "rounding mean",
    "min_congestion_mean": "MC mean",
}


def command(
    out: Annotated[str, Option("--out", metavar="DIR", help="The folder for the tables and figures.")],
    micp: Annotated[
        bool, Option("--micp", help="Take the optimum from the paper's MICP instead of the search.")
    ] = False,
    networks: Annotated[
        list[str] | None,
        Option("--network", metavar="NAME", help="Only BREN, UNIC or ARNES. May be repeated."),
    ] = None,
    measures: Annotated[
        list[str] | None, Option("--measure", metavar="NAME", help="Only this measure. May be repeated.")
    ] = None,
    samples: options.Samples = 1000,
    seed: Annotated[int, Option(metavar="N", help="Seeds the heuristics' samples.")] = 0,
    engine: options.Engine = "embedded",
    time_limit: options.TimeLimit = 600,
    julia_solver: options.JuliaSolver = "pajarito",
) -> None:
    """Rerun the paper's evaluation, as tables and figures.

    The time limit holds for each method in each case.
    """
    from pyqroute.study.reproduce.run import PARTIAL_RESULTS, reproduce

    try:
        results = reproduce(
            out,
            micp=micp,
            engine=engine,
            networks=networks or None,
            measures=measures or None,
            samples=samples,
            seed=seed,
            time_limit_s=time_limit,
            julia_solver=julia_solver,
            progress=True,
        )
    except KeyboardInterrupt:
        notice(f"Interrupted. Any finished cases are in {os.path.join(out, PARTIAL_RESULTS)}")
        raise SystemExit(Exit.INTERRUPTED) from None
    emit(_text(results))
    notice(f"Saved the tables and figures in {out}")


def _text(results: pd.DataFrame) -> str:
    from pyqroute.report.tables import Column, Table
    from pyqroute.report.text import table_text
    from pyqroute.study.reproduce.claims import claims_table

    marks = ["" if finished else "*" for finished in results["finished"]]
    columns = [
        Column("network", list(results["network"] + marks), numeric=False),
        Column("demands", [str(count) for count in results["demands"]]),
        Column("measure", list(results["measure"]), numeric=False),
        *(Column(heading, [f"{cell:.4f}" for cell in results[name]]) for name, heading in _HEADINGS.items()),
        Column("error %", [f"{100 * cell:.4f}" for cell in results["relative_error"]]),
    ]
    notes = ["Figures are log utilities, and MC is min-congestion. The error is that of the MICP's envelope."]
    if any(marks):
        notes.append("* The time limit cut a method short, so this row is not final.")
    claims = claims_table(results)
    verdicts = [
        Column("the paper's claim", list(claims["claim"]), numeric=False),
        Column("computed", list(claims["computed"]), numeric=False),
    ]
    return f"{table_text(Table('', columns, notes))}\n\n{table_text(Table('', verdicts))}"
