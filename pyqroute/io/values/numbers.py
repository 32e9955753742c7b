"""Numbers as people write them: with decimal commas, thousands separators, per cents and units."""

import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

from pyqroute.io.text.wording import counted, listed, shown
from pyqroute.io.values.fields import UNIT_SPELLINGS
from pyqroute.model.checks import as_number
from pyqroute.model.errors import InputError

_QUANTITY = re.compile(
    r"([-+−]?)([0-9.,](?:[0-9.,]|[ '’\xa0\u202f\u2009](?=[0-9]))*+)([eE][-+]?[0-9]++)?"
    r"\s*+(%|[dD][bB]/[kK]?[mM]|[µμ]s|[A-Za-z]*+(?:/s)?)\.?"
)
_SPACERS = re.compile(r"[ '’\xa0\u202f\u2009]")
_PLAIN = re.compile(r"[0-9]++(?:\.[0-9]{1,2}|\.[0-9]{4,}+)?")
_STYLES = {
    ".": re.compile(r"(?:[0-9]++|[1-9][0-9]{0,2}(?:[, ][0-9]{3})++)(?:\.[0-9]*+)?|\.[0-9]++"),
    ",": re.compile(r"(?:[0-9]++|[1-9][0-9]{0,2}(?:[. ][0-9]{3})++)(?:,[0-9]*+)?|,[0-9]++"),
}
_NARROW = {0xFEE0 + code: code for code in range(0x21, 0x7F)}  # from the full-width forms of East Asia
BIT_RATES = [size + rate for size in ("", *"kmgt") for rate in ("bps", "b/s", "bit/s", "bits/s")]
_SUFFIXES = {"", "%", "db", "db/km", *UNIT_SPELLINGS, *BIT_RATES}
_BLANKS = {"", "na", "n/a", "none", "null", "-", "–", "—"}


class Notation(NamedTuple):
    """How to read 1.234 and 1,234, which fit both a decimal mark and a thousands separator.

    Attributes:
        point, comma: The decimal mark of a file that holds such a number, or None if that is in doubt.
    """

    point: str | None = "."
    comma: str | None = None


def notation_of(cells: Iterable[object], delimiter: str | None, lengths: Iterable[object] = ()) -> Notation:
    """The notation that a table's numbers show, or else the one that its delimiter suggests.

    Args:
        lengths: Those of the cells that are lengths, and so of about one size.
    """
    marks: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and (match := _parts(cell)):
            readings = _readings(match)
            if len(readings) == 1:
                marks.update(readings)
    if len(marks) == 1:
        return Notation(*marks, *marks)
    if marks or (delimiter != ";" and _like_thousands(lengths)):
        return Notation(None, None)
    # Spreadsheets separate cells by semicolons where the comma is the decimal mark.
    return Notation(None, ",") if delimiter == ";" else Notation()


def is_blank(value: object) -> bool:
    """Whether a cell or an attribute says that there is no value."""
    return value is None or (isinstance(value, str) and value.strip().lower() in _BLANKS)


def blank_notes(cells: Iterable[tuple[str, object]]) -> list[str]:
    """A warning on the words, such as n/a, that were taken for empty cells under these headings."""
    words = Counter((name, cell) for name, cell in cells if isinstance(cell, str) and cell and is_blank(cell))
    found = [f"{shown(cell)} under {shown(name)} ({counted(n, 'time')})" for (name, cell), n in words.items()]
    return [f"Warning: these count as empty cells: {listed(found)}."] if found else []


def is_numeric(value: object) -> bool:
    """Whether `value` is a number in some notation, perhaps in % or in a unit of length, loss or traffic."""
    if isinstance(value, str):
        match = _parts(value)
        return bool(match and match[4].lower() in _SUFFIXES and _readings(match))
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def written_unit(value: object) -> str:
    """The unit after the number in a cell, if it has both."""
    match = _parts(value) if isinstance(value, str) else None
    return match[4] if match else ""


def quantity(value: object, item: str, notation: Notation) -> tuple[float, str]:
    """The number in `value`, and the unit written after it, if any."""
    if not isinstance(value, str):
        if is_numeric(value):
            return float(value) if isinstance(value, Decimal) else as_number(value), ""
    elif _PLAIN.fullmatch(value):
        return float(value), ""
    elif (match := _parts(value)) and (readings := _readings(match)):
        if len(set(readings.values())) == 1:
            return readings.popitem()[1], match[4]
        if mark := notation.point if "." in match[2] else notation.comma:
            return readings[mark], match[4]
        small, large = sorted(readings.values(), key=abs)
        raise InputError(
            f"{item} is {shown(value)}, which is ambiguous: its mark may be a decimal mark or a thousands "
            f"separator. Write {small:.4f} or {large:.0f}."
        )
    remedy = (
        "format the cell as a number, not a date" if hasattr(value, "isoformat") else "give a finite number"
    )
    raise InputError(f"{item} is {shown(value)}; {remedy}.")


def number(value: object, item: str, notation: Notation) -> float:
    """The number in `value`, which may be a percentage but has no other unit."""
    figure, unit = quantity(value, item, notation)
    if unit not in ("", "%"):
        raise InputError(f"{item} is {shown(value)}; give a number with no unit.")
    return float(Decimal(repr(figure)) / 100) if unit else figure


def _like_thousands(cells: Iterable[object]) -> bool:
    """Whether a point may group thousands, as in 800, 1.000 and 1.150: a writer of decimals gives 800.000."""
    digits = [match[2] for cell in cells if isinstance(cell, str) and (match := _parts(cell))]
    whole = [len(text) for text in digits if text.isdigit() and text.strip("0")]
    pointed = [text for text in digits if "." in text]
    return (
        bool(whole and pointed)
        and max(whole) <= 3
        and (min(whole) == 3 or any(t.endswith("0") for t in pointed))
    )


def _parts(text: str) -> re.Match[str] | None:
    """The sign, the digits, the exponent and the unit."""
    return _QUANTITY.fullmatch((text if text.isascii() else text.translate(_NARROW)).strip())


def _readings(match: re.Match[str]) -> dict[str, float]:
    """The value under each decimal mark that fits."""
    digits = _SPACERS.sub(" ", match[2])
    readings = {}
    for mark, style in _STYLES.items():
        if style.fullmatch(digits):
            bare = digits.replace("," if mark == "." else ".", "").replace(" ", "").replace(",", ".")
            readings[mark] = float(match[1].replace("−", "-") + bare + (match[3] or ""))
    return readings
