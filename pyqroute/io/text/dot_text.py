"""The tokens of Graphviz's DOT language."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pyqroute.io.text.wording import shown
from pyqroute.model.errors import InputError

SKIPPED = r"(?:\s++|//[^\n]*+|\#[^\n]*+|/\*(?:[^*]++|\*(?!/))*+\*/)*+"
QUOTED = r'"(?:[^"\\]++|\\.)*+"'

_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_TOKEN = re.compile(
    rf"{SKIPPED}(?:(?P<quoted>{QUOTED})|(?P<mark>--|->|[{{}}\[\];,:=+<])"
    r"|(?P<word>-?[0-9.]++[eE][-+][0-9]++|-?[\w.\x80-\U0010ffff]++)|(?P<other>.)|\Z)",
    re.DOTALL,
)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_ANGLES = re.compile(r"[<>]")


class Token(NamedTuple):
    """Its kind is "id", "end", or else the keyword or the mark itself."""

    kind: str
    text: str
    line: int


def tokens(text: str) -> Iterator[Token]:
    """Each token, and then the end for ever."""
    position, line, counted_to = 0, 1, 0
    while (match := _TOKEN.match(text, position)) and (group := match.lastgroup):
        start, position, found = match.start(group), match.end(), match[group]
        line, counted_to = line + text.count("\n", counted_to, start), start
        if group == "quoted":
            yield Token("id", _ESCAPE.sub(_unescaped, found[1:-1]), line)
        elif group == "word":
            yield Token(found.lower() if found.lower() in _KEYWORDS else "id", found, line)
        elif found == "<" and (position := _html_end(text, start)):
            yield Token("id", text[start + 1 : position - 1], line)
        elif group == "mark" and found != "<":
            yield Token(found, found, line)
        else:
            raise InputError(
                f"Line {line}: it is not valid DOT at {shown(text[start : start + 20])}; close any quote, "
                "comment or < there, and put quotes round names with other signs than letters and digits."
            )
    while True:
        yield Token("end", "", line)


def _unescaped(escape: re.Match[str]) -> str:
    """Only a quote and a line end are escaped. Any other backslash is part of the text."""
    return {'"': '"', "\n": ""}.get(escape[1], escape[0])


def _html_end(text: str, start: int) -> int:
    """Where the HTML string that opens at `start` is closed; 0 if it never is."""
    depth = 0
    for angle in _ANGLES.finditer(text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    return 0
