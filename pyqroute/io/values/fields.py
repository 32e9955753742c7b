"""What the name of a column or an attribute means, in any letter case and punctuation."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from pyqroute.io.text.wording import shown
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError

UNITS_PER_KM = {"km": 1.0, "m": 1000.0, "mi": 1 / 1.609344, "ft": 1000 / 0.3048}

UNIT_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "km": "km kms kilometre kilometres kilometer kilometers",
        "m": "m metre metres meter meters",
        "mi": "mi mile miles",
        "ft": "ft foot feet",
    }.items()
    for spelling in spellings.split()
}

_IN_DEGREES = ("", "deg", "degrees", "dd", "n", "e", "degn", "dege", "wgs84")
LATITUDES = tuple(stem + unit for stem in ("latitude", "lat") for unit in _IN_DEGREES)
LONGITUDES = tuple(stem + unit for stem in ("longitude", "lon", "lng", "long") for unit in _IN_DEGREES)
"""The plain names of a node's coordinates."""

UNIT_FIELDS = ("lengthunit", "lengthunits", "distanceunit", "distanceunits", "unit", "units")
"""The attributes, of a link or of a whole graph, that give the unit of length."""

OFDS_NETWORK = "the network's id"
"""The attribute that says which network of Open Fibre Data a node or a span belongs to."""

_LENGTH_WORDS = {"length": 0, "len": 0, "distance": 1, "dist": 2, "": 3, "weight": 4}
_LENGTH_KEY = re.compile(
    r"(?:computed|total|fib(?:re|er)|link|edge|cable|route){0,2}(length|len|distance|dist|weight|)(?:in)?"
    rf"({'|'.join(UNIT_SPELLINGS)}|)"
)
_ACCENTS = re.compile(r"[\u0300-\u036f]")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


class LengthField(NamedTuple):
    """A name that stands for a length. Of several, the least in this order wins.

    Attributes:
        guess: Whether the name is a bare `weight`, which need not be a length at all.
        unitless: Whether the name leaves the unit open.
    """

    guess: bool
    unitless: bool
    rank: int
    unit: str | None


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """`name` in lower case, with only its letters and digits: "Length (km)" becomes "lengthkm"."""
    return "".join(filter(str.isalnum, name.casefold()))


def by_plain_name(record: Mapping[Any, Any]) -> dict[str, Any]:
    """`record` under the plain forms of its keys."""
    return {plain(str(key)): value for key, value in record.items()}


@lru_cache(maxsize=4096)
def length_field(name: str) -> LengthField | None:
    """What `name` says about a length, if it stands for one."""
    match = _LENGTH_KEY.fullmatch(plain(name))
    # A lone "m" or "mi" may be anything, and "weight/km" is no length.
    if not match or (not match[1] and match[2] in ("", "m", "mi", "ft")) or "/km" in name.lower():
        return None
    unit = UNIT_SPELLINGS.get(match[2])
    return LengthField(match[1] == "weight" and not unit, not unit, _LENGTH_WORDS[match[1]], unit)


def words(name: str) -> list[str]:
    """The words of a heading in lower case: "peakTraffic (Gb/s)" has peak, traffic, gb and s."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def known_unit(name: object) -> str:
    """The short name of the unit of length that `name` spells."""
    unit = UNIT_SPELLINGS.get(name.strip().lower()) if isinstance(name, str) else None
    if unit is None:
        raise InputError(f"Unknown length unit {shown(name)}; choose one of {', '.join(UNITS_PER_KM)}.")
    return unit


def folded(text: str) -> str:
    """`text` apart from letter case, the form of its accents, and the width of its letters and blanks."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def unaccented(text: str) -> str:
    """`text` with no accents on its Latin, Greek and Cyrillic letters."""
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text))


def id_from_text(text: str) -> NodeId:
    """The id that a text format writes as `text`: "7" is 7, but "007" stays text."""
    text = text.strip()
    return int(text) if _INTEGER.fullmatch(text) else text
