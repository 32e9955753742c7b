"""JSON as text: parsing it within the limits, and laying it out for people to read."""

import json
import re
from typing import Any

from pyqroute.io.disk.limits import check_nesting
from pyqroute.io.text.wording import shown
from pyqroute.model.errors import InputError

# A table may begin with a node called "[x]", so one bracket is not enough.
_START = re.compile(
    r'\s*+(?:(?://|/\*|#|```)[^\n]*+\s*+)*+(?:\{\s*+(?:["\'}/]|\Z|\w++\s*+:)|\[\s*+(?:[\[\]{"]|\Z))'
)
_OBJECT_LINES = re.compile(r"(?:\s*+\{[^\n]*\}[ \t]*+(?:\n|\Z)){2,}+\s*+")
_TO_NEXT_BRACKET = re.compile(r'(?:"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++)*+(?:([\[{])|[\]}]|\Z)', re.DOTALL)


def is_json(text: str) -> bool:
    """Whether `text` begins as a JSON object or list does."""
    return _START.match(text) is not None


def parse_json_lines(text: str) -> Any:
    """The data in `text`, which is a list if each of several lines holds an object."""
    if _OBJECT_LINES.fullmatch(text):
        return parse_json("[" + re.sub(r"\}(?=[ \t]*+\n\s*+\{)", "},", text) + "]")
    return parse_json(text)


def parse_json(text: str) -> Any:
    """The data in `text`."""
    _check_depth(text)
    try:
        return json.loads(text, object_pairs_hook=unique_keys)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"It is not valid JSON at line {error.lineno}, column {error.colno} ({error.msg}); "
            "mend it there, or export it again."
        ) from None
    except ValueError:
        raise InputError(
            "It holds a number of thousands of digits; check that it is the right file."
        ) from None


def format_json(data: object, indent: str = "") -> str:
    """Strict JSON in ASCII, with each record of a list on a line of its own."""
    inner = indent + "  "
    if isinstance(data, dict) and data:
        lines = [f"{inner}{_compact(key)}: {format_json(value, inner)}" for key, value in data.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(data, list | tuple) and data and isinstance(data[0], dict | list | tuple | str):
        return "[\n" + ",\n".join(inner + _compact(item) for item in data) + f"\n{indent}]"
    return _compact(data)


_compact = json.JSONEncoder(allow_nan=False, default=lambda numpy_scalar: numpy_scalar.item()).encode


def _check_depth(text: str) -> None:
    depth = 0
    for match in _TO_NEXT_BRACKET.finditer(text):
        depth = depth + 1 if match[1] else depth - 1
        check_nesting(depth)
        if depth < 0:
            return


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """The object of these keys and values, which must not give one key two values."""
    data = dict(pairs)
    if len(data) < len(pairs):
        for key, value in pairs:
            if data[key] is not value and data[key] != value:
                raise InputError(f"One object gives the key {shown(key)} two different values; keep one.")
    return data
