"""Which demands a user means by a number, a name or two ends."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import TypeAlias

from pyqroute.model.checks import nearest
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.problem import Problem

Pick: TypeAlias = int | str | Iterable[int | str | Sequence[NodeId]] | None
"""A demand's number from 1, its name, or "SOURCE:TARGET"; or a list of those and (source, target) pairs."""

_REMEDY = "give a demand's number, its name, or its ends as SOURCE:TARGET"


def picked_demands(problem: Problem, pick: Pick) -> list[int]:
    """The positions of the demands that `pick` names, each once, in the order named.

    A name or a pair of ends, in either direction, picks every demand that has it.
    """
    if pick is None:
        return []
    keys = pick if isinstance(pick, Iterable) and not isinstance(pick, str) else [pick]
    return list(dict.fromkeys(position for key in keys for position in _positions(problem, key)))


def _positions(problem: Problem, key: object) -> list[int]:
    if isinstance(key, str):
        return _by_text(problem, key)
    if isinstance(key, Integral) and not isinstance(key, bool):
        return _by_number(problem, int(key))
    if isinstance(key, Sequence) and len(key) == 2:
        return _by_ends(problem, key[0], key[1])
    raise InputError(f"Cannot pick {key!r}; {_REMEDY}.")


def _by_text(problem: Problem, text: str) -> list[int]:
    """Tables show numbers beside all names, so a number wins over a name that looks like one."""
    digits = text.strip().removeprefix("#")
    number = int(digits) if digits.isdecimal() and len(digits) < 20 else None
    named = [position for position, demand in enumerate(problem.demands) if demand.name == text]
    if number is not None and (1 <= number <= len(problem.demands) or not named):
        return _by_number(problem, number)
    if named:
        return named
    refusals = []
    for colon in (index for index, character in enumerate(text) if character == ":"):
        try:
            return _by_ends(problem, text[:colon], text[colon + 1 :])
        except InputError as error:  # the colon may be part of a node's name
            refusals.append(error)
    if refusals:
        raise refusals[0]
    guess = nearest(text, (demand.name for demand in problem.demands if demand.name))
    remedy = f"did you mean {guess!r}?" if guess else f"{_REMEDY}."
    raise InputError(f"Cannot pick {text!r}: no demand has that name; {remedy}")


def _by_number(problem: Problem, number: int) -> list[int]:
    if not 1 <= number <= len(problem.demands):
        raise InputError(f"Cannot pick demand {number}; give a number from 1 to {len(problem.demands)}.")
    return [number - 1]


def _by_ends(problem: Problem, source: object, target: object) -> list[int]:
    item = f"Cannot pick the demand between {source!r} and {target!r}"
    try:
        wanted = {problem.network.position(source), problem.network.position(target)}
    except InputError as error:
        raise InputError(f"{item}: {error}") from None
    found = [position for position, ends in enumerate(problem.ends) if set(ends) == wanted]
    if not found:
        raise InputError(f"{item}: no routed demand has those ends; {_REMEDY}.")
    return found
