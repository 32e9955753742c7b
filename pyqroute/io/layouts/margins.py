"""What stands round a table's data: units under the headings, and totals and notes at the foot."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from pyqroute.io.tables.table import FREE_TEXT, HEAD_ROWS, Row, Table, headings
from pyqroute.io.text.wording import listed, shown
from pyqroute.io.values.demand_fields import demand_field
from pyqroute.io.values.fields import OFDS_NETWORK, UNIT_SPELLINGS, length_field, plain
from pyqroute.io.values.numbers import BIT_RATES, Notation, is_blank, is_numeric, quantity, written_unit
from pyqroute.io.values.parameters import parameter_field
from pyqroute.model.errors import InputError

_OTHER_UNITS = r"db(?: ?/ ?k?m)?|[mnuµμ]?s|k?hz|%|°[ne]?|deg(?:rees)?"
_RATES = "|".join([*BIT_RATES, "pairs/s", "ebits?/s", "1/s"])
_UNIT = re.compile(
    rf"[(\[]? ?(?:in )?({'|'.join(UNIT_SPELLINGS)}|{_OTHER_UNITS}|{_RATES}) ?[)\]]?", re.IGNORECASE
)
_NO_UNIT = ("", "na", "none", "name", "id", "text", "string", "node", "site", "city", "unit", "units", "01")
_PATH = re.compile(r"(?:networks/0/)?(?:spans|nodes)/0/(.+)")
_ONLY_OFDS = {"transmissionmedium", "accesspoint"}
_TOTAL = r"(?:grand )?(?:totals?|sum|summe|gesamt|gesamtlänge|totaal|totale|somme|suma|σ|∑)"
_OF_WHAT = (
    r"(?:[\s_(\[]++(?:of|all|fib(?:re|er)s?|links?|network|lengths?|distance|loss|km|m|db"
    r"|traffic|demands?|weights?|volume)[)\]]?)*+ ?:?"
)
_IS_TOTAL = re.compile(_TOTAL + _OF_WHAT, re.IGNORECASE)
_IS_SUMMARY = re.compile(
    rf"(?:{_TOTAL}|sub-?total|average|avg|mean|median|min(?:imum)?|max(?:imum)?|count){_OF_WHAT}",
    re.IGNORECASE,
)
_ANY_MARK = Notation(".", ",")


def with_full_headings(table: Table, is_data: Callable[[Row], bool] = lambda row: False) -> Table:
    """`table` with its units in its headings, if they stood in a row below them or in the cells."""
    for position, (row, below) in enumerate(zip(table.rows[:HEAD_ROWS], table.rows[1:], strict=False)):
        if len(row.cells) < 2 or any(map(is_numeric, row.cells)) or is_data(row):
            continue
        names, rest = _without_paths(headings(row)), position + 1
        if units := None if is_data(below) else _units(below, names, table.delimiter):
            names = [
                _with_unit(name, unit, table.place(below)) for name, unit in zip(names, units, strict=True)
            ]
            rest += 1
        names = [_with_cells_unit(name, below.cell(column)) for column, name in enumerate(names)]
        if tuple(names) != headings(row) or units:
            top = Row(row.number, tuple(name or None for name in names))
            return replace(table, rows=[*table.rows[:position], top, *table.rows[rest:]])
    return table


def without_foot(
    table: Table, rows: Sequence[Row], ends: Sequence[int], is_node: Callable[[object], bool] | None = None
) -> tuple[list[Row], list[Row]]:
    """The rows of data, and those that sum them up or remark on them. A node may be called Total."""
    labelled = {row.number for row in rows if _label(row, ends, _IS_SUMMARY)}
    whole = (row for row in rows if None not in map(row.cell, ends))
    nodes = {
        row.cell(c)
        for row in whole
        if not (row.number in labelled and _only_sums_up(row, ends))
        for c in ends
    }
    nodes.update(filter(is_node, (row.cell(c) for row in rows[-HEAD_ROWS:] for c in ends)) if is_node else ())
    body = list(rows)
    foot: list[Row] = []
    while len(body) > 1 and len(foot) < HEAD_ROWS and _is_foot(body, ends, nodes, table.delimiter):
        foot.insert(0, body.pop())
    subtotals = {
        row.number: row
        for row in body
        if row.number in labelled
        and any(row.cell(column) is None for column in ends)
        and nodes.isdisjoint(row.cell(column) for column in ends)
    }
    return [row for row in body if row.number not in subtotals], [*subtotals.values(), *foot]


def is_summary(cell: object) -> bool:
    """Whether a cell is a word such as Total or Mean."""
    return isinstance(cell, str) and _IS_SUMMARY.fullmatch(cell) is not None


def foot_notes(
    foot: Sequence[Row], body: Sequence[Row], lengths: Sequence[int], notation: Notation
) -> list[str]:
    """What was skipped, and a warning if the total of the lengths is not that of the rows."""
    if not foot:
        return []
    notes = [f"Skipped as totals or remarks: {listed((shown(row.text) for row in foot), 3)}."]
    totals = [row for row in foot if _label(row, range(len(row.cells)), _IS_TOTAL)]
    for column in lengths if len(totals) == 1 else ():
        if is_numeric(cell := totals[0].cell(column)):
            marks = Notation(notation.point or ".", notation.comma or ",")
            stated, found = quantity(cell, "The total", marks)[0], _sum(body, column, marks)
            if not math.isclose(stated, found, rel_tol=0.005, abs_tol=0.5):
                notes.append(
                    f"Warning: the total is {stated:g}, but the rows add up to {found:g}; is one missing?"
                )
    return notes


def _without_paths(names: Sequence[str]) -> list[str]:
    """The Open Fibre Data Standard heads its columns "spans/0/start", beside the network's own "id"."""
    paths = [_PATH.fullmatch(name) for name in names]
    if not any(paths):
        flat = not _ONLY_OFDS.isdisjoint(map(plain, names))
        return [OFDS_NETWORK if flat and plain(name) == "networkid" else name for name in names]
    others = (OFDS_NETWORK if name in ("id", "networks/0/id") else f"network {name}" for name in names)
    return [path[1] if path else other for other, path in zip(others, paths, strict=True)]


def _units(row: Row, names: Sequence[str], delimiter: str | None) -> list[str] | None:
    """The unit under each heading, if `row` holds nothing else."""
    texts = headings(row)
    matches = [_UNIT.fullmatch(text) for text in texts]
    remarks = [any(matches) and plain(name).startswith(FREE_TEXT) for name in names]
    others = [text for text, match, free in zip(texts, matches, remarks, strict=False) if not (match or free)]
    if len(texts) > len(names) or any(
        plain(text) not in (_NO_UNIT if any(matches) else [""]) for text in others
    ):
        return None
    units, missing = [match[1] if match else "" for match in matches], [""] * (len(names) - len(texts))
    # Between blanks, the empty cells under the two nodes leave no trace.
    return missing + units if delimiter == " " else units + missing


def _with_unit(name: str, unit: str, place: str) -> str:
    length, parameter = length_field(name), parameter_field(name)
    own = (length and length.unit) or (parameter and parameter.unit)
    given = UNIT_SPELLINGS.get(unit.lower(), unit.casefold().replace(" ", ""))
    if unit and own and own != given:
        raise InputError(f"{place}: the unit {shown(unit)} contradicts the heading {shown(name)}; keep one.")
    return f"{name} ({unit})" if name and unit and not own else name


def _with_cells_unit(name: str, cell: object) -> str:
    """ "Loss" above "9.2 dB" is "Loss (dB)"."""
    full = f"{name} ({written_unit(cell)})"
    traffic = written_unit(cell).lower() in BIT_RATES and not demand_field(name)
    return full if name and (traffic or (parameter_field(full) and not parameter_field(name))) else name


def _is_foot(rows: Sequence[Row], ends: Sequence[int], nodes: set[object], delimiter: str | None) -> bool:
    """Whether the last of `rows` is no data."""
    last = rows[-1]
    filled = [last.cell(column) for column in ends if not is_blank(last.cell(column))]
    if _label(last, ends, _IS_SUMMARY) and nodes.isdisjoint(filled):
        return len(filled) < len(ends) or _only_sums_up(last, ends)
    no_link = len(filled) < len(ends) and nodes.isdisjoint(filled)
    if (no_link or _has_total_for_nodes(last, ends)) and _adds_up(last, rows[:-1], ends):
        return True
    return _is_footnote(last, delimiter, nodes)


def _has_total_for_nodes(row: Row, ends: Sequence[int]) -> bool:
    """Whether a row has "Total" where a node would stand, and beside it at most a dash or a figure."""
    cells = [row.cell(column) for column in ends]
    others = [cell for cell in cells if not (is_blank(cell) or _IS_TOTAL.fullmatch(str(cell)))]
    return _label(row, ends, _IS_TOTAL) and all(is_numeric(str(cell).split()[0]) for cell in others)


def _only_sums_up(row: Row, ends: Sequence[int]) -> bool:
    """Whether that alone settles it. In a table of nodes, a full row may be that of a node called Total."""
    return _has_total_for_nodes(row, ends) and (len(ends) > 1 or sum(c is not None for c in row.cells) <= 2)


def _label(row: Row, ends: Sequence[int], pattern: re.Pattern[str]) -> bool:
    return any(isinstance(cell, str) and pattern.fullmatch(cell) for cell in row.cells[: max(ends) + 1])


def _sum(rows: Sequence[Row], column: int, notation: Notation) -> float:
    cells = (row.cell(column) for row in rows)
    return sum(quantity(cell, "A cell", notation)[0] for cell in cells if is_numeric(cell))


def _adds_up(row: Row, above: Sequence[Row], ends: Sequence[int]) -> bool:
    """Whether a figure of `row` is the sum of its column. In a table of nodes, each must be."""
    columns = [c for c, cell in enumerate(row.cells) if c not in ends and is_numeric(cell)]
    sums = [
        math.isclose(_sum([row], column, _ANY_MARK), _sum(above, column, _ANY_MARK), rel_tol=1e-4)
        for column in columns[:8]
    ]
    return len(above) > 1 and any(sums) and (len(ends) > 1 or all(sums))


def _is_footnote(row: Row, delimiter: str | None, nodes: set[object]) -> bool:
    words = row.text.split()
    if not nodes.isdisjoint((row.text, words[0], *row.cells[1:2])) or len(words) < 2:
        return False
    if delimiter == " ":
        return words[0].endswith(":") or words[0] == "*"
    return sum(cell is not None for cell in row.cells) == 1 and not is_numeric(words[0])
