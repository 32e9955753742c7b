"""Tables drawn with bars and rules, as in Markdown, wikis and the output of databases."""

import re
from collections.abc import Sequence
from itertools import pairwise

from pyqroute.io.tables.table import HEAD_ROWS, Table, make_row
from pyqroute.model.errors import InputError

_BAR = re.compile(r"(?<!\\)[|│┃║]")
_RULE = re.compile(r"(?=.*[-=–—─━═])[-=–—:+|\s\u2500-\u257f]++")
_STROKE = re.compile(r"[-=–—─━═]{2}")
_EMPHASIS = re.compile(r"(\*\*|__|`|\*)(?=\S)(.+)\1")
_PLAIN_RULE = re.compile(r"[-=–—─━═:+,;\s]++")


def is_rule(line: str) -> bool:
    """Whether a line of a table without bars is a rule. Single dashes stand for empty cells."""
    return bool(_PLAIN_RULE.fullmatch(line) and _STROKE.search(line))


def is_ruled(lines: Sequence[str]) -> bool:
    """Whether, near the top, a rule stands under a line of cells between bars."""
    head = [line for line in lines[: 4 * HEAD_ROWS] if line.strip()]
    return any(
        _BAR.search(line) and _RULE.fullmatch(below) and not line.lstrip().startswith("#")
        for line, below in pairwise(head)
    )


def read_ruled(lines: Sequence[str]) -> Table:
    """The table in `lines`. Those with no bar count as comments."""
    table = Table([], "Line", "|")
    prose_since_row = False
    after_prose = None
    for number, line in enumerate(map(str.strip, lines), 1):
        if _RULE.fullmatch(line) and (_STROKE.search(line) or len(table.rows) == 1):
            if after_prose and after_prose.cells != table.rows[0].cells:
                raise InputError(f"Line {after_prose.number} begins a second table; give each its own file.")
        elif _BAR.search(line):
            if row := make_row(number, _cells(line)):
                after_prose = row if prose_since_row and table.rows else None
                prose_since_row = False
                table.rows.append(row)
        elif line:
            table.comments.append(line)
            prose_since_row = True
    return table


def _cells(line: str) -> list[str]:
    cells = [cell.strip().replace("\\|", "|") for cell in _BAR.split(line)]
    cells = cells[1:] if _BAR.match(line) else cells
    return [marked[2] if (marked := _EMPHASIS.fullmatch(cell)) else cell for cell in cells]
