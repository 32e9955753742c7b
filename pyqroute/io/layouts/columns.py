"""Finding the header of a table of links, and what its columns hold."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from pyqroute.io.tables.table import HEAD_ROWS, Header, Row, Table, headings
from pyqroute.io.text.wording import listed, shown
from pyqroute.io.values.ends import MOST_CANDIDATES, SIDES, matching_pair
from pyqroute.io.values.fields import UNIT_SPELLINGS, length_field, plain
from pyqroute.io.values.geometry import is_wkt_line
from pyqroute.io.values.numbers import is_numeric
from pyqroute.io.values.parameters import names_parameter, parameter_field
from pyqroute.model.errors import InputError

_NO_END = re.compile(
    r"(?:link|edge|span|cable|fib(?:re|er)|route|circuit|request|demand)?(?:id|no|nr|number|index|name|label|type|status|count|s|)"
    r"|(?:note|comment|description|remark|unit|unnamed|owner|operator|capacity|cost).*"
)
_ANGLE = re.compile(r"(.*?)(?:(lat)(?:itude)?|longitude|long|lon|lng)(.{0,12}?)(?:deg|degrees)?")
_ANGLE_WORD = re.compile(r"(?<![a-z])(?:lat|latitude|lon|lng|long|longitude)(?![a-z])", re.IGNORECASE)
_NOT_A_LENGTH = re.compile(r"per|db|cost|price|metric|eur|usd|max|min|limit")


class Columns(NamedTuple):
    """The header of a table of links.

    Attributes:
        named: Whether the header's source and target hold nodes. If not, the rows give only places.
        places: The columns of latitude and longitude for each end, if the rows have them.
        line: The column that holds each link's line as well-known text.
    """

    header: Header
    named: bool = True
    places: Sequence[tuple[int, int]] = ()
    line: int | None = None


def find_columns(table: Table, notes: list[str]) -> Columns | None:
    """The header, by the names of its ends or else by those of its figures; None if there is none."""
    header = table.header()
    if header and not _is_first_pair(table, header):
        below = table.rows[header.position + 1 : header.position + HEAD_ROWS]
        ends = (header.names[header.source], header.names[header.target])
        return Columns(header, True, _place_columns(header.names, ends), _line_column(below))
    for position, row in enumerate(table.rows[:HEAD_ROWS]):
        if any(map(is_numeric, row.cells[2:])):
            break
        if not any(map(is_numeric, row.cells)) and (found := _by_figures(table, position)):
            if found.named:
                ends = (found.header.names[found.header.source], found.header.names[found.header.target])
                notes.append(f"Took {listed(map(shown, ends))} as each link's ends.")
            return found
    return None


def heading_unit(heading: str) -> str | None:
    """The unit of length that ends a heading of any language, such as "Länge (km)" or "trench_km"."""
    match = re.search(r"(?:[(\[] ?(\w++) ?[)\]]|[ _](km))$", heading, re.IGNORECASE)
    if not match or parameter_field(heading) or "/" in heading:
        return None
    words = re.split(r"[\W_]+", heading.lower())
    return (
        None
        if any(map(_NOT_A_LENGTH.fullmatch, words))
        else UNIT_SPELLINGS.get(match[match.lastindex or 1].lower())
    )


def is_label_heading(heading: str) -> bool:
    """Whether a heading is that of a row's own number, name or remarks, and so of neither end."""
    return _NO_END.fullmatch(plain(heading)) is not None


def _is_first_pair(table: Table, header: Header) -> bool:
    """Whether a row such as "node1,node2" is a link, since the rows below use one of its nodes."""
    return len(header.names) == 2 and any(
        len({*row.cells} & {*header.names}) == 1 for row in table.rows[header.position + 1 :]
    )


def _by_figures(table: Table, position: int) -> Columns | None:
    """A header such as "Alice, Bob, Distance (km), Loss (dB)", which names its figures but not its ends."""
    names, below = headings(table.rows[position]), table.rows[position + 1 : position + HEAD_ROWS]
    named = [column for column, name in enumerate(names) if name]
    figures = [
        c for c in named if length_field(names[c]) or heading_unit(names[c]) or parameter_field(names[c])
    ]
    if len(named) == 3 and figures == named[2:] and _gives_length(names[named[2]]):
        return Columns(Header(position, names, named[0], named[1]))
    if len(named) < 2 or not below or len(below[0].cells) < 2 or any(map(is_wkt_line, names)):
        return None
    # Between blanks, a title has words that could pass for headings.
    if table.delimiter == " " and len(below[0].cells) != len(names):
        return None
    places, line = _place_columns(names, ()), _line_column(below[:1])
    taken = {*figures, *(column for place in places for column in place), line}
    taken |= {c for c in named if _ANGLE_WORD.search(names[c])}
    free = [c for c in named if c not in taken and not is_label_heading(names[c])]
    ends = matching_pair(names, free)
    if len(free) == 2 and not places:
        places = _place_columns(names, [names[c] for c in free])
    if not (places or line is not None or any(_gives_length(names[c]) for c in figures)):
        unused = ends and not any({*row.cells} & {names[end] for end in ends} for row in below)
        return Columns(Header(position, names, *ends)) if ends and unused else None
    if not places and line is None and not any(is_numeric(row.cell(c)) for row in below[:1] for c in figures):
        return None
    if line is None:
        leading = [column for column in free if column < min(figures, default=0)]
        ends = ends or next(((pair[0], pair[1]) for pair in (free, leading) if len(pair) == 2), None)
    ends = ends or _sharing_pair(below, free)
    if ends:
        places = _place_columns(names, (names[ends[0]], names[ends[1]]))
        return Columns(Header(position, names, *ends), True, places, line)
    if line is not None:
        return Columns(Header(position, names, line, line), False, (), line)
    if places:
        return Columns(Header(position, names, places[0][0], places[1][0]), False, places)
    raise InputError(
        f"{table.place(table.rows[position])}: it is not clear which two of "
        f"{listed(shown(names[c]) for c in named)} hold each link's nodes; call them source and target."
    )


def _gives_length(heading: str) -> bool:
    return bool(length_field(heading) or heading_unit(heading) or names_parameter(heading, ["loss_db"]))


def _sharing_pair(rows: Sequence[Row], free: Sequence[int]) -> tuple[int, int] | None:
    """The only two neighbouring columns that have values in common, as the two ends of links do."""
    values = {c: {row.cell(c) for row in rows} - {None} for c in free[:MOST_CANDIDATES]}
    sharing = [
        (a, b) for a, b in pairwise(values) if values[a] & values[b] and len(values[a] | values[b]) > 2
    ]
    return sharing[0] if len(sharing) == 1 else None


def _place_columns(names: Sequence[str], ends: Sequence[str]) -> list[tuple[int, int]]:
    """Each end's latitude and longitude, by what their headings add to those words, or else in order."""
    sides = [*SIDES, *([tuple(map(plain, ends))] if ends else []), ("", "1"), ("", "")]
    angles = {c: match for c, name in enumerate(names) if (match := _ANGLE.fullmatch(plain(name)))}
    found = []
    for north in (True, False):
        owners = {c: match[1] + match[3] for c, match in angles.items() if bool(match[2]) == north}
        pairs = (
            (a, b)
            for one, other in sides
            for a in list(owners)[:MOST_CANDIDATES]
            for b in list(owners)[:MOST_CANDIDATES]
            if a != b and _is_side(owners[a], one) and _is_side(owners[b], other)
        )
        if not (pair := next(pairs, None)):
            return []
        found.append(pair)
    return list(zip(*found, strict=True))


def _is_side(owner: str, side: str) -> bool:
    return side in (owner, re.sub("node|site|city|end|of|point", "", owner))


def _line_column(rows: Sequence[Row]) -> int | None:
    return next((c for row in rows for c, cell in enumerate(row.cells) if is_wkt_line(cell)), None)
