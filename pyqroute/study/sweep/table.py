"""The table of a sweep, and the files made from it: results.csv, the versions and the plots."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from pyqroute.io.disk.atomic import write_atomically
from pyqroute.report.files import write_figure, write_frame
from pyqroute.study.sweep.cases import Row
from pyqroute.study.sweep.folder import PLOTS, TABLE, VERSIONS, Folder, Result

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = (
    *("network", "demands", "measure", "method", "seed"),
    *("status", "log_utility", "upper_bound", "seconds", "error", "gap"),
    *("kind", "engine", "demand_file", "efficiency", "attempt_period_s", "loss_db_per_km", "max_span_km"),
    *("nodes", "links", "problem", "version", "file"),
    *("link_fidelity", "modes", "midpoint", "wait_for_herald"),
    *("swap_success", "swap_fidelity", "coherence_time_s", "left_out"),
)


def sweep_frame(rows: Sequence[Row], results: Mapping[str, Result]) -> pd.DataFrame:
    """One row per case, from the results by key."""
    import pandas as pd

    found = [results[row.key] for row in rows]
    frame = pd.concat(
        [pd.DataFrame(rows, columns=Row._fields), pd.DataFrame(found, columns=Result._fields)], axis=1
    )
    frame["gap"] = frame["upper_bound"] - frame["log_utility"]
    frame["max_span_km"] = frame["max_span_km"].astype(float)
    frame["coherence_time_s"] = frame["coherence_time_s"].astype(float).fillna(math.inf)
    frame["left_out"] = pd.to_numeric(frame["left_out"])
    frame["version"] = [(result.versions or {}).get("pyqroute") for result in found]
    return frame[list(COLUMNS)].where(frame.notna(), math.nan)  # NaN for None, as when the CSV is read


def write_table(folder: Folder, rows: Sequence[Row], results: Mapping[str, Result]) -> pd.DataFrame:
    """Writes results.csv and the versions, and returns the table."""
    frame = sweep_frame(rows, results)
    write_frame(frame, folder.path / TABLE)
    write_atomically(folder.path / VERSIONS, _versions_json(results[row.key] for row in rows))
    return frame


def write_plots(folder: Folder, frame: pd.DataFrame) -> None:
    """Draws the summary plots that are missing, if any case has finished."""
    from pyqroute.report.sweep_charts import gap_figure, time_figure, utility_figure
    from pyqroute.report.sweep_hardware import hardware_figure, varied_settings

    drawings = [utility_figure, gap_figure, time_figure, hardware_figure if varied_settings(frame) else None]
    for name, draw in zip(PLOTS, drawings, strict=True):
        if draw and frame["seconds"].notna().any() and not (folder.path / name).exists():
            write_figure(draw(frame), folder.path / name)


def remove_plots(folder: Folder) -> None:
    """Removes the plots of an earlier table, so that none is taken for this one's."""
    for name in PLOTS:
        (folder.path / name).unlink(missing_ok=True)


def _versions_json(results: Iterable[Result]) -> str:
    counts = Counter(tuple(result.versions.items()) for result in results if result.versions)
    return (
        json.dumps([{"cases": count, **dict(pairs)} for pairs, count in counts.most_common()], indent=1)
        + "\n"
    )
