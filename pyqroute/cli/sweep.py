"""`pyqroute sweep`."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from pyqroute.cli import options
from pyqroute.cli.status import Exit, exit_interrupted
from pyqroute.cli.streams import emit, notice

if TYPE_CHECKING:
    import pandas as pd

_ERRORS_SHOWN = 3


def command(
    spec: Annotated[str, Argument(metavar="SPEC.toml", help="The lists of networks, demands, methods, ...")],
    out: Annotated[str, Option("--out", metavar="DIR", help="The folder that keeps the results.")],
    workers: Annotated[
        int | None, Option(metavar="N", help="How many cases run at once; by default one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler, as tcp://HOST:PORT.")
    ] = None,
    no_plots: Annotated[bool, Option("--no-plots", help="Draw no summary plots.")] = False,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Check the spec and count its cases; solve and write nothing.")
    ] = False,
    skip_unservable: options.SkipUnservable = False,
) -> None:
    """Run a study of many cases that survives a crash.

    Running it again solves only the cases that are missing or failed. The exit status is 1 if a case failed.
    """
    from pyqroute.study.sweep import sweep

    try:
        table = sweep(
            spec,
            out,
            workers=workers,
            scheduler=scheduler,
            progress=True,
            plots=not no_plots,
            dry_run=dry_run,
            skip_unservable=skip_unservable,
        )
    except KeyboardInterrupt:
        exit_interrupted("every finished case is kept, so run the same command again to go on.")
    emit(_summary(table))
    if dry_run:
        return
    if table.attrs["saved_as"]:
        emit(f"The table is in {os.path.join(out, table.attrs['saved_as'])}")
    if partial := int(table["left_out"].gt(0).sum()):
        notice(
            f"Note: {partial:,} of {len(table):,} cases left demands out; see the column left_out. "
            "Log utilities over different demands cannot be compared."
        )
    failed = table.dropna(subset="error")
    for row in failed.drop_duplicates("error").head(_ERRORS_SHOWN).itertuples():
        notice(f"Error: {row.method!s} on {row.network!s}, seed {row.seed!s}: {row.error!s}")
    if len(failed):
        notice(f"{len(failed):,} of {len(table):,} cases failed; run the same command again to retry them.")
        raise SystemExit(Exit.FAILURE)
    if not table.attrs["saved_as"]:
        raise SystemExit(Exit.BAD_INPUT)


def _summary(table: pd.DataFrame) -> str:
    """A line for each method, with its cases counted by status."""
    from pyqroute.report.sweep_charts import method_labels

    lines = []
    labels = method_labels(table)
    for label, cases in table.groupby(labels, sort=False):
        counts = ", ".join(f"{count:,} {status}" for status, count in cases["status"].value_counts().items())
        median = f"; median {cases['seconds'].median():.3g} s" if cases["seconds"].notna().any() else ""
        lines.append(f"{label:<{labels.str.len().max()}}  {counts}{median}")
    return "\n".join([*lines, f"{len(table):,} {'case' if len(table) == 1 else 'cases'} in all"])
