"""Picking a workbook's sheets, by their names and by what they hold."""

import re
from collections.abc import Sequence

from pyqroute.io.tables.table import Subject, Table
from pyqroute.io.text.wording import listed, shown
from pyqroute.io.values.fields import plain
from pyqroute.model.errors import InputError

# GNPy lists its amplifiers and its ROADMs' settings by pairs of nodes, as if they were links or demands.
_SPOKEN_FOR = re.compile("edge|link|node|site|demand|traffic|eqpt|roadm")


def sheets_called(sheets: Sequence[Table], subject: Subject) -> list[Table]:
    """The sheets whose names leave no doubt, such as "Links" or "Edges_X" but not "Edge statistics"."""
    names = subject.names[:2]
    found = [sheet for sheet in sheets if plain(sheet.name.partition("_")[0]).removesuffix("s") in names]
    return [sheet for sheet in found if sheet.name.lower().startswith(f"{names[0]}s_")] or found


def sheets_named(sheets: Sequence[Table], subject: Subject) -> list[Table]:
    """Those, or else the sheets whose names begin so. Among several, their content decides."""
    called, alike = sheets_called(sheets, subject), _beginning(sheets, subject)
    if len(called) == len(alike) == 1:
        return called
    return list(filter(subject.fits, called)) or list(filter(subject.fits, alike)) or called


def sheets_of(sheets: Sequence[Table], subject: Subject) -> list[Table]:
    """Those, or else the sheets that fit and are not named for something else, or else any that are left."""
    free = [sheet for sheet in sheets if not _SPOKEN_FOR.match(plain(sheet.name))]
    named = sheets_named(sheets, subject)
    return named or list(filter(subject.fits, free)) or _beginning(sheets, subject) or free


def one_sheet(candidates: Sequence[Table], subject: Subject) -> Table:
    """The only candidate."""
    if len(candidates) != 1:
        names = listed(shown(sheet.name) for sheet in candidates)
        found = f"The sheets {names} could each hold" if candidates else "No sheet holds"
        raise InputError(f"{found} the {subject.noun}; keep one, and call it {subject.names[0].title()}s.")
    return candidates[0]


def unused_sheets_note(sheets: Sequence[Table], used: Sequence[Table | None]) -> list[str]:
    """A note that names the other sheets."""
    unused = [shown(sheet.name) for sheet in sheets if not any(sheet is other for other in used)]
    return [f"Unused sheets: {listed(unused)}."] if unused else []


def _beginning(sheets: Sequence[Table], subject: Subject) -> list[Table]:
    return [sheet for sheet in sheets if plain(sheet.name).startswith(subject.names)]
