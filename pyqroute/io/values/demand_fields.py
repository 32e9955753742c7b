"""What the heading of a demand's column or key means, and what its figures say."""

import re
from collections.abc import Collection
from decimal import Decimal
from functools import lru_cache

from pyqroute.io.text.wording import shown
from pyqroute.io.values.fields import plain, words
from pyqroute.io.values.numbers import Notation, quantity
from pyqroute.model.checks import nearest, not_negative
from pyqroute.model.errors import InputError

TRAFFIC = "traffic"
"""No field of `Demand`: it only says, by being 0, that a pair is none."""

_LEAST = "min minimum minimal least required floor threshold"
_MOST = "max maximum maximal cap limit"


def _either_way(nouns: str, bounds: str) -> str:
    return " ".join(f"{bound}{noun} {noun}{bound}" for noun in nouns.split() for bound in bounds.split())


_FIELDS = {
    spelling: field
    for field, spellings in {
        "weight": "weight weights demandweight utilityweight",
        "min_fidelity": f"fmin minf {_either_way('fidelity', _LEAST + ' target requirement')}",
        "min_utility": f"umin {_either_way('utility', _LEAST)}",
        "max_rate": _either_way("rate", _MOST),
        "route": "route pinnedroute fixedroute",
        "avoid": f"avoid exclude {_either_way('nodes links', 'avoid avoided exclude excluded')}",
        "measure": "measure entanglementmeasure",
        "name": "name label demandname",
    }.items()
    for spelling in spellings.split()
}
_UNIT_AT_END = re.compile(r"(.+?)(?:\s*+[(\[]([^()\[\]]*+)[)\]]|[ _](%|k?hz|per[ _]s|pct|percent))", re.I)
_PER_SECOND = {"hz": 0, "khz": 3, **dict.fromkeys(("pers", "1/s", "/s", "pairs/s", "ebit/s", "ebits/s"), 0)}
_SHARE = {"%": -2, "pct": -2, "percent": -2, "0-1": 0, "0–1": 0}
_POWERS = {
    "weight": _SHARE,
    "min_fidelity": _SHARE,
    "fidelity": _SHARE,
    "worth": _SHARE,
    "max_rate": _PER_SECOND,
    "min_utility": {**_PER_SECOND, "bit/s": 0, "bits/s": 0, "bps": 0, "kbit/s": 3, "kbps": 3},
}
"""For each field that is a number, and for the two columns of a measure: its units, each as the power of ten
that turns it into the field's own."""

_BIT_RATE = re.compile(r"(?<![a-z])[kmgt]?(?:bps|b(?:its?)?[ _]?(?:/|per)[ _]?s|bit[ _]?rate)|[gm]bit", re.I)
_TRAFFIC_WORDS = {"traffic", "volume", "bandwidth", "bw", "demand", "demands"}
_NO_AMOUNT = {
    "id",
    "no",
    "nr",
    "number",
    "index",
    "name",
    "type",
    "class",
    "unit",
    "units",
    "priority",
    "min",
}
_HINTS = {
    "fidelity": ("min_fidelity", "sets no floor unless it is called min_fidelity"),
    "priorit|importance|weight": ("weight", "sets no priority unless it is called weight (more is higher)"),
    "(?:min|least|required|guaranteed).*rate|ratemin": ("min_utility", "sets no least rate; see min_utility"),
    "disjoint|divers|synchroniz": ("", "is unused, so routes need not be disjoint; use route or avoid"),
    "avoid|exclu|forbid": ("avoid", "keeps no route off anything unless it is called avoid"),
    "^routes$|routingpath|explicitroute|^via$|waypoint": (
        "route",
        "pins no route; give each whole route under route",
    ),
}


@lru_cache(maxsize=4096)
def demand_field(heading: str) -> str | None:
    """The field of `Demand` that `heading` names, or `TRAFFIC`."""
    field = _FIELDS.get(plain(heading)) or _FIELDS.get(plain(_split(heading)[0]))
    if field and not (field == "max_rate" and _BIT_RATE.search(heading)):
        return field
    parts = set(words(heading))
    return (
        TRAFFIC if (parts & _TRAFFIC_WORDS or _BIT_RATE.search(heading)) and not parts & _NO_AMOUNT else None
    )


def near_miss(heading: str, given: Collection[str]) -> list[str]:
    """A warning on an unused heading that looks like a wish, unless that is among the fields `given`."""
    key = plain(heading)
    jumbled = (spelling for spelling in _FIELDS if sorted(spelling) == sorted(key))
    meant = _FIELDS.get(nearest(key, _FIELDS, cutoff=0.87) or next(jumbled, ""))
    # A floor or a weight that is ignored for a slip of the finger would change the answer unseen.
    if meant and meant not in ("name", "route", "avoid", *given):
        raise InputError(
            f"The column {shown(heading)} is unknown; call it {meant}, or something unlike that."
        )
    hints = (hint for sign, (field, hint) in _HINTS.items() if re.search(sign, key) and field not in given)
    return [f"Warning: {shown(heading)} {hint}." for hint in hints][:1]


def is_figure(field: str) -> bool:
    """Whether a field is a number."""
    return field in _POWERS


def figure(cell: object, field: str, heading: str, notation: Notation) -> float:
    """The number in a cell of `field`, in that field's own unit."""
    value, written = quantity(cell, f"The {field}", notation)
    unit = (written or _split(heading)[1]).lower().replace(" ", "").replace("_", "")
    if unit and unit not in _POWERS[field] and (written or _POWERS[field] is not _SHARE):
        units = "%" if _POWERS[field] is _SHARE else "Hz or kHz"
        raise InputError(
            f"The {field} {shown(cell)} is in {shown(unit)}; give it with no unit, or in {units}."
        )
    power = _POWERS[field].get(unit, 0)
    # A spreadsheet shows 0.95 as 95%, so under such a heading it may mean either.
    if field.endswith("fidelity") and power and not written and 0 < value <= 1:
        raise InputError(f"The {field} is {shown(cell)} under a heading in %; write {100 * value:g}%.")
    return float(Decimal(repr(value)).scaleb(power)) if power else value


def is_idle(cell: object) -> bool:
    """Whether a cell of traffic is 0, which is the same in every notation and unit."""
    if isinstance(cell, bool):
        return not cell
    try:
        amount = quantity(cell, "", Notation(".", ","))[0]
    except InputError:
        return str(cell).lower() in ("no", "false")
    return not not_negative(amount, "The traffic")


def _split(heading: str) -> tuple[str, str]:
    """A heading without its unit, and that unit."""
    match = _UNIT_AT_END.fullmatch(heading.strip())
    return (match[1], match[2] or match[3] or "") if match else (heading, "%" * ("%" in heading))
