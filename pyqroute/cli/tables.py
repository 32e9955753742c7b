"""A data frame as a command's result, in a file or as JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from pyqroute.cli.results import refuse_overwriting
from pyqroute.cli.streams import notice
from pyqroute.io.disk.atomic import check_writable, write_atomically
from pyqroute.model.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def check_table_outs(outs: Sequence[str], inputs: Sequence[str]) -> None:
    """Refuses, before any work is done, each file that a table could not be saved to."""
    refuse_overwriting(outs, inputs)
    for out in outs:
        if not out.lower().endswith((".csv", ".json")):
            raise InputError(f"Cannot save the table as {out!r}; end the name in .csv or .json.")
        check_writable(out)


def save_table(table: pd.DataFrame, out: str) -> None:
    """Writes a file that `check_table_outs` has passed, and says so."""
    from pyqroute.report.files import write_frame

    if out.lower().endswith(".json"):
        write_atomically(out, table_json(table) + "\n")
    else:
        write_frame(table, out)
    notice(f"Saved {out}")


def table_json(table: pd.DataFrame) -> str:
    """A list of rows, with null for a figure that is missing or infinite."""
    rows = [
        {
            key: None if isinstance(cell, float) and not math.isfinite(cell) else cell
            for key, cell in row.items()
        }
        for row in table.to_dict("records")
    ]
    return json.dumps(rows, indent=2, allow_nan=False)
