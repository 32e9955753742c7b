"""Running a sweep, and reading one back."""

from __future__ import annotations

import contextlib
import os
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from pyqroute.interrupts import clean_interrupts, interrupts_postponed
from pyqroute.model.checks import whole
from pyqroute.processes.cores import usable_cores
from pyqroute.study.sweep.cases import expand
from pyqroute.study.sweep.cluster import check_scheduler, connected, run_on_cluster
from pyqroute.study.sweep.folder import Folder
from pyqroute.study.sweep.ledger import Ledger
from pyqroute.study.sweep.local import run_locally
from pyqroute.study.sweep.progress import Tally, display, notify
from pyqroute.study.sweep.spec import Spec
from pyqroute.study.sweep.spec_file import read_spec
from pyqroute.study.sweep.table import Summaries, sweep_frame

if TYPE_CHECKING:
    import pandas as pd

_TICK_S = 0.25
_TABLE_EVERY_S = 60.0
_TABLE_AGAIN_S = 5.0


def sweep(
    spec: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool | Callable[[Tally], None] = False,
    plots: bool = True,
    dry_run: bool = False,
    skip_unservable: bool = False,
) -> pd.DataFrame:
    """Solves each case of a spec that the folder `out` lacks, and returns the table of all its cases.

    A case that misses a `min_utility` is finished, with the status "infeasible" or "none-found".
    A case that fails, hangs or kills its worker becomes a row with its error, and the next run tries it
    again. Ctrl-C and SIGTERM keep every finished case, write results.csv and then raise `KeyboardInterrupt`.

    Args:
        spec: A TOML file, or a dictionary with the same keys.
        workers: How many cases run at once; by default the usable cores, or all of a cluster's threads.
        scheduler: A Dask scheduler's address, or a Dask client or cluster, to run the cases on.
        progress: True shows the progress and time left on standard error; a function is called with them.
        plots: Whether to draw the summary plots.
        dry_run: Checks the spec and returns the table as it stands, without solving or writing anything.
        skip_unservable: Leaves out the demands that no route can serve, as the spec's key of that name does.

    Raises:
        InputError: If the spec, a file that it names or the folder is unusable.
        EngineError: If no worker can start, or the scheduler cannot be reached.
    """
    if workers is not None:
        workers = whole(workers, "The number of workers", least=1)
    if scheduler is not None:
        check_scheduler(scheduler)
    folder = Folder(out)
    checked = read_spec(spec)
    if skip_unservable:
        checked = replace(checked, skip_unservable=True)
    cases, notes = expand(checked)
    rows = [case.row for case in cases]
    folder.check()
    if progress and not callable(progress):
        for note in (*checked.notes, *notes):
            notify(f"Note: {note}")
    if dry_run:
        return sweep_frame(rows, Ledger(folder, cases, checked.seeds).results)

    with clean_interrupts(until_exit=False), folder.locked(notify):
        ledger = Ledger(folder, cases, checked.seeds)
        summaries = Summaries(folder, rows, ledger.results)
        with _runner(checked, ledger, workers, scheduler) as run:
            try:
                if folder.write_rows(rows) or ledger.missing:
                    summaries.remove_plots()
                with display(progress) as show:
                    _watch(run, lambda: show(ledger.tally()), summaries)
            finally:
                with interrupts_postponed():
                    frame = summaries.write_table()
        if plots:
            summaries.write_plots(frame)
    return frame


def load_sweep(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """The table of the sweep in `folder`, from its cases' files. The sweep may be running, or killed."""
    store = Folder(folder)
    rows = store.rows()
    return sweep_frame(rows, {row.key: store.result(row.kind, row.key) for row in rows})


@contextlib.contextmanager
def _runner(
    spec: Spec, ledger: Ledger, workers: int | None, scheduler: Any
) -> Iterator[Callable[[threading.Event], None]]:
    """A function that runs the missing cases, until they are done or its event is set."""
    if not ledger.missing:
        yield lambda _: None
    elif scheduler is None:
        workers = workers or usable_cores()
        # Cores are spare only if the whole study leaves them so: a rerun must treat its cases alike.
        threads = max(1, min(workers, usable_cores()) // len(ledger.results))
        tasks = (case.task(spec, threads) for case in ledger.missing)
        yield partial(run_locally, tasks, ledger.keep, workers=min(workers, len(ledger.missing)))
    else:
        with connected(scheduler) as client:
            tasks = (case.task(spec, threads=1) for case in ledger.missing)
            yield partial(run_on_cluster, tasks, ledger.keep, client=client, most_at_once=workers)


def _watch(run: Callable[[threading.Event], None], show: Callable[[], None], summaries: Summaries) -> None:
    """Runs the cases in another thread, where Ctrl-C cannot land between a solve and its storing."""
    stop = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        try:
            running = pool.submit(run, stop)
            save_at = time.monotonic() + _TABLE_EVERY_S
            while wait([running], _TICK_S).not_done:
                show()
                if (began := time.monotonic()) >= save_at:
                    summaries.write_table()
                    pause_s = _TABLE_AGAIN_S if summaries.behind else _TABLE_EVERY_S
                    # A huge table is written less often, so that it takes a twentieth of the time at most.
                    save_at = began + max(pause_s, 20 * (time.monotonic() - began))
        finally:
            stop.set()
    show()
    running.result()
