"""From text to a table, whichever separator it uses."""

import csv
import re
from collections.abc import Iterator, Sequence

from pyqroute.io.disk.limits import check_rows
from pyqroute.io.tables.ruled import is_rule, is_ruled, read_ruled
from pyqroute.io.tables.table import HEAD_ROWS, Row, Table, make_row
from pyqroute.io.values.ends import end_columns
from pyqroute.model.errors import InputError

_DELIMITERS = ("\t", ";", "|", ",")
_BLANKS = " "
_WORD = re.compile(r'"([^"]*+)"(?![^ \t])|([^ \t]++(?:[ \t]++[(\[][A-Za-z/]++[)\]])?)')
_SEPARATED = re.compile(r"[;|]|(?<![0-9]),|,(?![0-9])")
_DECIMAL_COMMAS = re.compile(r"[0-9],[0-9]++(?: ++[0-9]++)+,[0-9]++(?: |$)")
_UNITS_ROW = re.compile(r"%(?:[,;|\t][^\s,;|]{0,7})++")
_TRAILING_COMMENT = re.compile(r"(?<=[ \t])#(?:[ \t].*)?$|(?<=[0-9][ \t])#[^0-9].*$")


def read_delimited(text: str, width: int) -> Table:
    """The table in `text`, whose rows are expected to have at least `width` cells."""
    check_rows(text.count("\n"))
    lines = text.split("\n")
    if is_ruled(lines):
        return read_ruled(lines)
    lines = ["" if is_rule(line) else line for line in lines]
    if declared := re.fullmatch(r'"?sep=(.)"?[ ,;]*', lines[0], re.IGNORECASE):  # Excel's own marker
        lines[0] = ""
    sample = [line for line in lines if line.strip() and not _is_comment(line)][:HEAD_ROWS]
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _delimiter(sample, width)
    table = Table([], "Line", delimiter)
    commented_header = None
    for number, cells in _records(lines, delimiter):
        if isinstance(cells, str):
            table.comments.append(cells)
            if not table.rows:
                commented_header = _as_header(number, cells, delimiter) or commented_header
        elif row := make_row(number, cells):
            table.rows.append(row)
    # "# source target length_m" above the rows is their header, and may hold their unit.
    if commented_header and table.header() is None:
        rows = table.realigned(width)
        if any(len(row.cells) == len(commented_header.cells) for row in rows):
            table.rows = [commented_header, *rows]
    return table


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "//", '"# ')) and not _UNITS_ROW.fullmatch(line)


def _split(line: str, delimiter: str) -> list[str]:
    """The cells of a record that is one line long."""
    if delimiter == _BLANKS:
        words: list[str] = []
        for quoted, bare in _WORD.findall(line):
            if bare == "#" or (bare.startswith("#") and len(words) > 1 and not bare[1].isdigit()):
                break
            words.append(quoted or bare)
        return words
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _delimiter(sample: Sequence[str], width: int) -> str:
    """The separator under which the sample has a header, or else under which most lines are wide enough."""
    split = {delimiter: [_split(line, delimiter) for line in sample] for delimiter in (*_DELIMITERS, _BLANKS)}
    for delimiter in _DELIMITERS:
        if any(end_columns(cells) for cells in split[delimiter]):
            return delimiter
    # "0 28,5 40,5" is three numbers with decimal commas.
    if split[_BLANKS] and all(len(cells) > 2 or not any("," in c for c in cells) for cells in split[_BLANKS]):
        split[","] = [
            cells for cells, line in zip(split[","], sample, strict=True) if not _DECIMAL_COMMAS.search(line)
        ]
    # "Site 1,Site 2" is two cells, although blanks would make it three.
    split[_BLANKS] = [cells for cells in split[_BLANKS] if not any(map(_SEPARATED.search, cells))]
    for least in range(width, 1, -1):
        counts = {delimiter: sum(len(cells) >= least for cells in rows) for delimiter, rows in split.items()}
        if most := max(counts.values()):
            return next(delimiter for delimiter, count in counts.items() if 2 * count >= most)
    return _BLANKS


def _records(lines: Sequence[str], delimiter: str) -> Iterator[tuple[int, list[str] | str]]:
    """Each record's line number with its cells, or with its text if it is a comment."""
    position = 0
    while position < len(lines):
        line, number = lines[position], position + 1
        position += 1
        if _is_comment(line) and not (line.startswith("#") and end_columns(_split(line, delimiter)[1:])):
            yield number, line.strip()
        elif delimiter == _BLANKS:
            yield number, _split(line.removeprefix("#").lstrip() if _is_comment(line) else line, delimiter)
        elif '"' not in line:
            cells = line.split(delimiter)
            yield number, [*cells[:-1], _TRAILING_COMMENT.sub("", cells[-1])]
        else:
            cells, length = _quoted_record(lines, number, delimiter)
            position += length - 1
            yield number, cells


def _quoted_record(lines: Sequence[str], number: int, delimiter: str) -> tuple[list[str], int]:
    """The record that starts on line `number`, and how many lines it takes."""

    def read(strict: bool) -> tuple[list[str], int]:
        rest = (lines[position] + "\n" for position in range(number - 1, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=strict)
        return next(reader), reader.line_num

    try:
        cells, length = read(strict=False)
        # A quote that is left open would swallow the rows below it.
        return read(strict=True) if length > 1 else (cells, length)
    except csv.Error:
        raise InputError(
            f"Line {number}: a quoted cell does not end, or is longer than {csv.field_size_limit():,} "
            "characters; close or remove the quote."
        ) from None


def _as_header(number: int, comment: str, delimiter: str) -> Row | None:
    for separator in (delimiter, ",", _BLANKS):
        cells = _split(comment.lstrip("#%/ \t"), separator)
        if end_columns(cells, adjacent=True):
            return make_row(number, cells)
    return None
