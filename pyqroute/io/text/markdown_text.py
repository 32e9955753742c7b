"""Taking data out of the Markdown that it was pasted with. Every line keeps its number."""

import re
from typing import NamedTuple

from pyqroute.io.text.wording import listed, shown

_FENCE = re.compile(r"^[ \t]*+(?:`{3,}+|~{3,}+)[ \t]*+[\w+-]*+[ \t]*+$", re.MULTILINE)
_TABLE_ROW = re.compile(r"^[ \t]*+\|", re.MULTILINE)


class Unfenced(NamedTuple):
    """The data, and the lines of prose that stood round it."""

    content: str
    prose: list[str]

    @property
    def notes(self) -> list[str]:
        """What was left out."""
        return [f"Skipped outside the fence: {listed(map(shown, self.prose), 3)}."] if self.prose else []


def unfenced(text: str) -> Unfenced:
    """What the one fenced block of `text` holds; or else all of `text`, less any lines of fence."""
    parts = _FENCE.split(text)
    if len(parts) != 3 or _TABLE_ROW.search(parts[0]) or _TABLE_ROW.search(parts[2]):
        return Unfenced("".join(parts), [])
    before, block, after = parts
    prose = [line.strip() for line in (before + after).split("\n") if line.strip()]
    return Unfenced("\n" * before.count("\n") + block, prose)
