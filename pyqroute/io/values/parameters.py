"""The hardware parameters of one link or node: which headings name them, and what their values say."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from pyqroute.io.text.wording import shown
from pyqroute.io.values.fields import plain, unaccented
from pyqroute.io.values.numbers import Notation, is_blank, quantity
from pyqroute.model.checks import nearest, not_negative, positive
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import LINK_PARAMETERS, NODE_PARAMETERS, PARAMETERS, checked_parameter

OF_NODES = NODE_PARAMETERS
OF_LINKS = (
    *LINK_PARAMETERS,
    "loss_db",
    "rate_constant_hz",
    "log_rate_constant",
    "modelled_log_rate_constant",
    "rated_length_km",
)

_SHARES = ("efficiency", "link_fidelity", "swap_success", "swap_fidelity")
_SWITCHES = ("midpoint", "wait_for_herald")
_TRUTHS = {
    **dict.fromkeys(("true", "yes", "y", "t", "on", "1", "1.0", "wahr", "ja", "vrai", "oui", "waar"), True),
    **dict.fromkeys(("false", "no", "n", "f", "off", "0", "0.0", "falsch", "nein", "faux", "onwaar"), False),
}
_ENDLESS = ("inf", "infinity", "infinite", "∞")

# Each unit as the power of ten that turns it into the parameter's own.
_SECONDS = {"s": 0, "sec": 0, "seconds": 0, "ms": -3, "us": -6, "μs": -6, "ns": -9}
_POWERS = {**_SECONDS, "": 0, "%": -2, "db": 0, "db/km": 0, "db/m": 3, "hz": 0}
_OWN_UNITS = {"loss_db": "db", "loss_db_per_km": "db/km", "rate_constant_hz": "hz"}

_BY_PLAIN_NAME = {plain(name): name for name in (*OF_LINKS, *OF_NODES)} | {
    "losscoef": "loss_db_per_km",
    "lineicatt": "loss_db_per_km",
}
_TIME = re.compile(rf"(attemptperiod|coherencetime)(?:in)?({'|'.join(_SECONDS)})")
_WAVELENGTH = re.compile(r"(?:at)?1[2-6][0-9]{2}(?:nm)?")
_KIND = (
    r"(?:total|overall|whole|end(?:to|2)end|e2e|pointtopoint|oneway|measured|estimated|actual|link|span|route"
    r"|section|segment|fib(?:re|er)|cable|line|channel|optical|path|insertion|transmission|otdr|gesamt)"
)
_LOSS = r"(?:loss(?:es)?|att(?:en(?:uation|uazione|uacion)?|n)?|il|da?e?mpfung|demping|pertes?|verlies)"
_WHOLE_LOSS = re.compile(rf"{_KIND}{{0,3}}{_LOSS}?{_KIND}{{0,2}}(?:in)?db{_KIND}?|db{_LOSS}")
_LOSS_PER_LENGTH = re.compile(rf".*db(?:per)?km|.*dbper(m)|{_KIND}{{0,3}}{_LOSS}perkm")
_ALLOWANCE = re.compile("max|min|limit|budget|margin|allow|error|uncertain")
_HINTS = (
    ("loss|atten|transmi(?:tt|ssiv)|db$", "loss_db, or loss_db_per_km"),
    ("swap.*fidel", "swap_fidelity"),
    ("(?<!demands)swap|bsm|bell", "swap_success"),
    ("fidelity", "link_fidelity, or swap_fidelity"),
    ("coherence|^t2|lifetime|storagetime|memorytime", "coherence_time_s"),
    ("attemptperiod", "attempt_period_s"),
)


class ParameterField(NamedTuple):
    """The parameter that a heading names, and the unit that it gives, in lower case."""

    name: str
    unit: str


@lru_cache(maxsize=4096)
def parameter_field(heading: str) -> ParameterField | None:
    """The parameter under `heading`, if that leaves no doubt of its meaning and its unit."""
    key = plain(heading)
    if timed := _TIME.fullmatch(key):
        return ParameterField(_BY_PLAIN_NAME[timed[1] + "s"], timed[2])
    if name := _BY_PLAIN_NAME.get(key):
        return ParameterField(name, "%" if "%" in heading and name in _SHARES else _OWN_UNITS.get(name, ""))
    key = _WAVELENGTH.sub("", plain(unaccented(heading).replace("/", "per")))
    if _WHOLE_LOSS.fullmatch(key):
        return ParameterField("loss_db", "db")
    if (per_length := _LOSS_PER_LENGTH.fullmatch(key)) and not _ALLOWANCE.search(key):
        return ParameterField("loss_db_per_km", "db/m" if per_length[1] else "db/km")
    return None


def names_parameter(heading: object, names: Collection[str]) -> bool:
    """Whether `heading` stands for one of `names`."""
    field = parameter_field(str(heading))
    return field is not None and field.name in names


def likely_parameter(heading: str) -> str | None:
    """What a heading that names no parameter may have been meant as."""
    key = plain(heading)
    if near := nearest(key, _BY_PLAIN_NAME, cutoff=0.88):
        return _BY_PLAIN_NAME[near] if len(key) > len("modes") + 1 else None
    return next((meant for pattern, meant in _HINTS if re.search(pattern, key)), None)


def stated_parameters(
    attributes: Mapping[Any, Any], names: Collection[str], notation: Notation
) -> dict[str, Any]:
    """Those of `names` that `attributes` state, checked and in their own units."""
    stated: dict[str, Any] = {}
    headings: dict[str, object] = {}
    for heading, value in attributes.items():
        field = parameter_field(str(heading))
        if field is None or field.name not in names or is_blank(value):
            continue
        item = field.name if plain(str(heading)) == plain(field.name) else f"{field.name} ({shown(heading)})"
        checked = _checked(field.name, _value(field, value, item, notation), item)
        if stated.setdefault(field.name, checked) != checked:
            raise InputError(
                f"{shown(headings[field.name])} and {shown(heading)} give different values of {field.name}; "
                "keep one."
            )
        headings[field.name] = heading
    return stated


def truth(value: object) -> object:
    """True or False for a word or a number that says so, and any other value as it is."""
    return _TRUTHS.get(str(value).strip().lower(), value)


def _value(field: ParameterField, value: object, item: str, notation: Notation) -> object:
    if field.name in _SWITCHES:
        return truth(value)
    if isinstance(value, str) and value.strip().lower().removeprefix("+") in _ENDLESS:
        return float("inf")
    figure, written = quantity(value, item, notation)
    unit = written.casefold() or field.unit
    if unit != field.unit and not (unit == "%" and field.name in _SHARES):
        wanted = f"in {field.unit.replace('db', 'dB')}, as its name says" if field.unit else "with no unit"
        raise InputError(f"{item} is {shown(value)}; give a number {wanted}.")
    # A spreadsheet shows 0.4 as 40%, so under such a heading it may mean either.
    if unit == "%" and not written and 0 < figure <= 1:
        raise InputError(f"{item} is {shown(value)} under a heading in %; write {figure:g}% or {figure:.0%}.")
    return float(Decimal(repr(figure)).scaleb(_POWERS[unit])) if _POWERS[unit] else figure


def _checked(name: str, value: Any, item: str) -> Any:
    if name in PARAMETERS:
        return checked_parameter(name, value, item)
    if name in ("loss_db", "rated_length_km"):
        return not_negative(value, item)
    return positive(value, item) if name == "rate_constant_hz" else value
