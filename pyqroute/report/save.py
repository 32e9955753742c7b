"""Saving a solution in the format that the file's suffix names."""

import os
from pathlib import Path

from pyqroute.io.disk.atomic import check_writable, write_atomically
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network
from pyqroute.model.picks import Pick
from pyqroute.model.solution import Solution
from pyqroute.report.places import on_earth

SUFFIXES = (".json", ".csv", ".xlsx", ".geojson", ".html", ".png", ".svg", ".pdf")


def check_output_path(path: str | os.PathLike[str], network: Network | None = None) -> None:
    """Refuses a path that `save_solution` could not write for this network. Call it before a long solve."""
    if _suffix(path) == ".geojson" and network and not any(map(on_earth, network.nodes)):
        raise InputError(
            f"Cannot write {os.fspath(path)!r}: no node of {network.name!r} has a latitude and a longitude; "
            "give the nodes their places, or save as .xlsx or .csv."
        )
    check_writable(path)


def save_solution(
    solution: Solution, path: str | os.PathLike[str], *, pick: Pick = None, view: str | None = None
) -> None:
    """Writes the whole solution (.json), its tables (.csv, .xlsx, .geojson), a report (.html) or a map.

    `pick` and `view` shape the map, in a picture or in the report. The other formats hold every demand.
    """
    check_output_path(path, solution.problem.network)
    # Each format loads its own libraries, so that saving JSON waits for neither pandas nor matplotlib.
    match _suffix(path):
        case ".json":
            from pyqroute.io.saved.solutions import solution_json

            write_atomically(path, solution_json(solution))
        case ".csv":
            from pyqroute.report.files import write_frame
            from pyqroute.report.frames import saved_frame

            write_frame(saved_frame(solution), path)
        case ".xlsx":
            from pyqroute.report.workbook import solution_workbook

            write_atomically(path, solution_workbook(solution))
        case ".geojson":
            from pyqroute.report.geojson import solution_geojson

            write_atomically(path, solution_geojson(solution))
        case ".html":
            from pyqroute.report.html import report_html

            write_atomically(path, report_html(solution, pick=pick, view=view))
        case _:
            from pyqroute.report.files import write_figure
            from pyqroute.report.map.paint import map_figure

            write_figure(map_figure(solution, pick=pick, view=view), path)


def _suffix(path: str | os.PathLike[str]) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"The output path is a {type(path).__name__}; give the name of a file.")
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES or os.fspath(path).endswith(("/", os.sep)):
        raise InputError(
            f"Cannot tell which format to write to {os.fspath(path)!r}; "
            f"end the file's name in one of {', '.join(SUFFIXES)}."
        )
    return suffix
