"""Writing any data frame or figure atomically."""

from __future__ import annotations

import io
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyqroute.io.disk.atomic import write_atomically
from pyqroute.model.errors import InputError
from pyqroute.report.safety import spreadsheet_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# Without a date, the same figure gives the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "svg": {"Creator": None, "Date": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None},
}


def frame_csv(frame: pd.DataFrame) -> str:
    """`frame` as CSV without its index. No cell is a formula, and a tuple or list is written as JSON."""
    cells = frame.astype(object).rename(columns=spreadsheet_text)
    for column in range(cells.shape[1]):
        # Assigning in place keeps the type object, so whole numbers beside gaps do not turn into 1.0.
        cells.iloc[:, column] = [_cell(value) for value in cells.iloc[:, column]]
    return cells.to_csv(index=False, lineterminator="\n")


def write_frame(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Writes `frame_csv(frame)` as UTF-8, with the byte-order mark that Excel needs unless it is ASCII."""
    text = frame_csv(frame)
    write_atomically(path, text if text.isascii() else "\ufeff" + text)


def figure_bytes(figure: Figure, kind: str, dpi: float = 150) -> bytes:
    """`figure` as the content of a "png", "svg" or "pdf" file."""
    import matplotlib

    content = io.BytesIO()
    # Type 42 fonts keep a PDF's text searchable, and journals ask for them.
    with matplotlib.rc_context({"svg.hashsalt": "pyqroute", "svg.image_inline": True, "pdf.fonttype": 42}):
        figure.savefig(content, format=kind, dpi=dpi, metadata=_METADATA[kind])
    return content.getvalue()


def write_figure(figure: Figure, path: str | os.PathLike[str], dpi: float = 150) -> None:
    """Writes `figure` in the format that the suffix of `path` names."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _METADATA:
        raise InputError(f"Cannot write a figure to {os.fspath(path)!r}; end the name in .png, .svg or .pdf.")
    write_atomically(path, figure_bytes(figure, kind, dpi))


def _cell(value: Any) -> Any:
    if isinstance(value, tuple | list):
        text = json.dumps(value, ensure_ascii=False, default=str)
        # JSON's own escapes make the cell safe without changing what it decodes to.
        return (
            text if spreadsheet_text(text) == text else json.dumps(value, default=str).replace(";", r"\u003b")
        )
    return spreadsheet_text(value) if isinstance(value, str) else value
