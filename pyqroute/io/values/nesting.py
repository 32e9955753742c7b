"""Records that keep some of their attributes in an inner object."""

from collections.abc import Callable, Mapping
from typing import Any

from pyqroute.io.text.wording import shown
from pyqroute.io.values.ends import end_keys
from pyqroute.io.values.fields import UNIT_FIELDS, length_field, plain
from pyqroute.io.values.parameters import parameter_field
from pyqroute.model.errors import InputError

_WRAPPERS = ("data", "attributes", "properties", "metadata")


def link_meaning(key: str) -> str | None:
    """What an attribute of a link or a node gives: a length, a parameter, or nothing that is read."""
    if (length := length_field(key)) and not length.guess:
        return "length"
    return field.name if (field := parameter_field(key)) else None


def flattened(
    record: Mapping[Any, Any], meaning: Callable[[str], str | None] = link_meaning
) -> dict[str, Any]:
    """`record` under keys that are text, with what its inner objects state beside the rest.

    All that stands under `data` or the like comes up. From an object of any other name, only what has a
    `meaning` does, unless the record itself states that.
    """
    own = {str(key): value for key, value in record.items()}
    if not (nested := [key for key, value in own.items() if isinstance(value, Mapping)]):
        return own
    if wrappers := [key for key in nested if plain(key) in _WRAPPERS]:
        for key in wrappers:
            own = {str(name): value for name, value in own.pop(key).items()} | own
        return flattened(own, meaning)
    stated = {meaning(key) for key, value in own.items() if value is not None and key not in nested}
    origins: dict[str, str] = {}
    for key in (key for key in nested if key not in (end_keys(tuple(own)) or ())):
        inner = flattened(own[key], meaning)
        facts = {plain(name): value for name, value in inner.items()}
        if meaning(key) and "value" in facts and facts.keys() <= {"value", *UNIT_FIELDS}:
            figure = facts.pop("value")
            own[key] = " ".join(map(str, [figure, *facts.values()])) if facts else figure
            continue
        raised = {
            k: v for k, v in inner.items() if meaning(k) not in {None, *stated} and not isinstance(v, Mapping)
        }
        if "length" in map(meaning, raised):
            raised |= {name: value for name, value in inner.items() if plain(name) in UNIT_FIELDS}
        for name, value in raised.items():
            if own.get(name) not in (None, value):
                rival = shown(origins[name]) if name in origins else "the record itself"
                raise InputError(
                    f"{shown(key)} and {rival} give different values of {shown(name)}; keep one."
                )
            own[name], origins[name] = value, key
        if raised and len(raised) == len(inner):
            del own[key]
    return own
