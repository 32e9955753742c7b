"""The table of a sweep, and the files made from it: results.csv, the versions and the plots."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from pyqroute.io.disk.atomic import write_atomically
from pyqroute.model.errors import InputError
from pyqroute.report.files import write_figure, write_frame
from pyqroute.study.sweep.cases import Row
from pyqroute.study.sweep.folder import PLOTS, SPARE_TABLE, TABLE, VERSIONS, Folder, Result
from pyqroute.study.sweep.progress import notify
from pyqroute.study.terms import Terms

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = (
    *("network", "demands", "measure", "method", "seed"),
    *("status", "log_utility", "upper_bound", "seconds", "error", "gap"),
    *("kind", "engine", "demand_file", "efficiency", "attempt_period_s", "loss_db_per_km", "max_span_km"),
    *("nodes", "links", "problem", "version", "file"),
    *("link_fidelity", "modes", "midpoint", "wait_for_herald"),
    *("swap_success", "swap_fidelity", "coherence_time_s", "left_out"),
    *("protocol", "objective", "objective_value", "certified", *Terms._fields, "share", "reason"),
)


def sweep_frame(rows: Sequence[Row], results: Mapping[str, Result]) -> pd.DataFrame:
    """One row per case, from the results by key."""
    import pandas as pd

    found = [results[row.key] for row in rows]
    frame = pd.concat(
        [pd.DataFrame(rows, columns=Row._fields), pd.DataFrame(found, columns=Result._fields)], axis=1
    )
    frame["gap"] = frame["upper_bound"] - frame["objective_value"]
    frame = frame.astype(dict.fromkeys(("max_span_km", *Terms._fields), float))
    frame["coherence_time_s"] = frame["coherence_time_s"].astype(float).fillna(math.inf)
    frame["left_out"] = pd.to_numeric(frame["left_out"])
    frame["version"] = [(result.versions or {}).get("pyqroute") for result in found]
    return frame[list(COLUMNS)].where(frame.notna(), math.nan)  # NaN for None, as when the CSV is read


class Summaries:
    """Writes the files that are made from the table.

    One that cannot be replaced, as on Windows while Excel has it open, costs a warning and never the study:
    the cases' own files hold every result.
    """

    def __init__(self, folder: Folder, rows: Sequence[Row], results: Mapping[str, Result]) -> None:
        self._folder, self._rows, self._results = folder.path, rows, results
        self._stale_plots: set[str] = set()
        self._blocked: set[str] = set()

    @property
    def behind(self) -> bool:
        """Whether the last try to write results.csv failed."""
        return TABLE in self._blocked

    def write_table(self) -> pd.DataFrame:
        """Writes results.csv and the versions. The table's `attrs["saved_as"]` names its file, if any."""
        frame = sweep_frame(self._rows, self._results)
        write, remedy = partial(write_frame, frame), "The sweep goes on, and tries it again."
        saved_as = None
        if self._written(TABLE, write, f"{remedy} Until then the table goes to {SPARE_TABLE}."):
            saved_as = TABLE
            self._removed(SPARE_TABLE)
        elif self._written(SPARE_TABLE, write, "Every finished case is kept all the same."):
            saved_as = SPARE_TABLE
        versions = _versions_json(self._results[row.key] for row in self._rows)
        self._written(VERSIONS, partial(write_atomically, content=versions), remedy)
        frame.attrs["saved_as"] = saved_as
        return frame

    def write_plots(self, frame: pd.DataFrame) -> None:
        """Draws the summary plots that are missing, if any case has finished."""
        from pyqroute.report.sweep_charts import gap_figure, time_figure, utility_figure
        from pyqroute.report.sweep_hardware import hardware_figure, varied_settings

        by_hardware = hardware_figure if varied_settings(frame) else None
        for name, draw in zip(PLOTS, [utility_figure, gap_figure, time_figure, by_hardware], strict=True):
            wanted = name in self._stale_plots or not (self._folder / name).exists()
            if draw and wanted and frame["seconds"].notna().any():
                remedy = "Delete it and run the sweep again, which only draws it."
                self._written(name, partial(write_figure, draw(frame)), remedy)

    def remove_plots(self) -> None:
        """Removes the plots of an earlier table, so that none is taken for this one's."""
        self._stale_plots = {name for name in PLOTS if not self._removed(name)}

    def _written(self, name: str, write: Callable[[Path], None], remedy: str) -> bool:
        try:
            write(self._folder / name)
        except InputError as error:
            if name not in self._blocked:
                cause = getattr(error.__context__, "strerror", None) or "something is in its way"
                notify(
                    f"Warning: Cannot replace {name} ({cause}); close any program that has it open. {remedy}"
                )
            self._blocked.add(name)
            return False
        self._blocked.discard(name)
        return True

    def _removed(self, name: str) -> bool:
        try:
            (self._folder / name).unlink(missing_ok=True)
        except OSError:
            return False
        return True


def _versions_json(results: Iterable[Result]) -> str:
    counts = Counter(tuple(result.versions.items()) for result in results if result.versions)
    return (
        json.dumps([{"cases": count, **dict(pairs)} for pairs, count in counts.most_common()], indent=1)
        + "\n"
    )
