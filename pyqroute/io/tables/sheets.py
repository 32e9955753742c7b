"""Picking a workbook's sheets by how their names begin."""

from collections.abc import Sequence

from pyqroute.io.tables.table import Table
from pyqroute.io.text.wording import listed, shown
from pyqroute.io.values.fields import plain
from pyqroute.model.errors import InputError

LINK_SHEETS = ("edge", "link")
NODE_SHEETS = ("node", "site")
DEMAND_SHEETS = ("demand", "traffic")


def sheets_named(sheets: Sequence[Table], prefixes: tuple[str, ...]) -> list[Table]:
    """The sheets whose names begin with one of `prefixes`. "Edges_X" goes before "Edge statistics"."""
    found = [sheet for sheet in sheets if plain(sheet.name).startswith(prefixes)]
    exact = [sheet for sheet in found if plain(sheet.name.partition("_")[0]).removesuffix("s") in prefixes]
    return [sheet for sheet in exact if sheet.name.lower().startswith(f"{prefixes[0]}s_")] or exact or found


def one_sheet(candidates: Sequence[Table], content: str, name: str) -> Table:
    """The only candidate."""
    if len(candidates) != 1:
        names = listed(shown(sheet.name) for sheet in candidates)
        found = f"The sheets {names} could each hold" if candidates else "No sheet holds"
        raise InputError(f"{found} the {content}; keep one, and call it {name}.")
    return candidates[0]


def unused_sheets_note(sheets: Sequence[Table], used: Sequence[Table | None]) -> list[str]:
    """A note that names the other sheets."""
    unused = [shown(sheet.name) for sheet in sheets if not any(sheet is other for other in used)]
    return [f"Unused sheets: {listed(unused)}."] if unused else []
