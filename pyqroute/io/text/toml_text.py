"""Reading a TOML file, however an editor saved it."""

import re
import tomllib
from typing import Any

from pyqroute.io.disk.files import decode, read_bytes
from pyqroute.model.errors import InputError

_REMEDIES = {
    r"^\s*```": "remove the lines of backticks",
    r"[“”„‘’]": "use straight quotes",
    r"\\": "write paths with / in place of \\",
    r"[^\S \t]|[\u200b-\u200d\u2060]": "retype its spaces, since one is a special character",
    r"^[^=#\"']*:": "write key = value, with an equals sign",
    r"=\s*\d+,\d": "write decimals with a point, and lists in [brackets]",
    r"\b(True|False|TRUE|FALSE)\b": "write true and false in lower case",
}
_USUAL_REMEDY = 'write each key once, as key = value, with text in "quotes" and lists in [brackets]'


def read_toml(path: str) -> dict[str, Any]:
    """The table in the file at `path`."""
    return parse_toml(read_bytes(path))


def parse_toml(data: bytes) -> dict[str, Any]:
    """The table in the bytes of a file."""
    text, code_page = decode(data)
    if code_page:
        raise InputError("It is not in UTF-8, which TOML requires; save it with that encoding.")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        remedy = next((cure for sign, cure in _REMEDIES.items() if re.search(sign, line)), _USUAL_REMEDY)
        raise InputError(f"It is not valid TOML: {error}, in {line[:80]!r}; {remedy}.") from None
    except (RecursionError, ValueError):
        raise InputError(
            "It is nested too deeply, or has too long a number; check that it is the right file."
        ) from None
