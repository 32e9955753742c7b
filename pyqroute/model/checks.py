"""Checks of single values, each with a message that names the item and the remedy."""

import difflib
import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real

from pyqroute.model.errors import InputError


def as_number(value: object) -> float:
    """`value` as a float, or NaN if it is no real number, so that every range check fails on it."""
    if type(value) is float:
        return value
    if type(value) is not int and (isinstance(value, bool) or not isinstance(value, Real)):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.nan


def positive(value: object, item: str) -> float:
    """A finite number above 0."""
    number = as_number(value)
    if not 0 < number < math.inf:
        raise InputError(f"{item} is {value!r}; give a finite number above 0.")
    return number


def not_negative(value: object, item: str) -> float:
    """A finite number of at least 0."""
    number = as_number(value)
    if not 0 <= number < math.inf:
        raise InputError(f"{item} is {value!r}; give a finite number that is not negative.")
    return number


def whole(value: object, item: str, least: int = 0) -> int:
    """An integer of at least `least`."""
    if type(value) is int and value >= least:
        return value
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{item} is {value!r}; give a whole number of at least {least}.")
    return int(value)


def one_of(value: object, known: Collection[str], kind: str) -> str:
    """The member of `known` that `value` spells, in any letter case."""
    if type(value) is str and value in known:
        return value
    name = value.strip().lower() if isinstance(value, str) else None
    if name is None or name not in known:
        raise InputError(f"Unknown {kind} {value!r}; choose one of {', '.join(known)}.")
    return name


def nearest(text: str, candidates: Iterable[str], cutoff: float = 0.5) -> str | None:
    """The candidate that `text` most likely misspells, if any is close."""
    folded = {candidate.casefold(): candidate for candidate in candidates}
    matches = difflib.get_close_matches(text.casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None
