"""Which two headings or keys name the ends of a link or of a demand."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any

from pyqroute.io.values.fields import plain
from pyqroute.io.values.numbers import is_numeric


def _pairs(text: str) -> list[tuple[str, str]]:
    return [(pair.partition("/")[0], pair.partition("/")[2]) for pair in text.split()]


END_COLUMNS = _pairs(
    "source/target source/destination origin/destination origin/target source/dest origin/dest source/sink "
    "src/dst src/dest src/tgt from/to start/end sender/receiver u/v node1/node2 nodea/nodeb nodea/nodez "
    "sitea/siteb sitea/sitez aend/zend aend/bend ingress/egress von/nach quelle/ziel van/naar origen/destino"
)
"""The pairs of headings that name a row's two nodes."""

SIDES = (*_pairs("a/b a/z 1/2 i/j 0/1"), *END_COLUMNS)
"""What two headings may differ in."""

MOST_CANDIDATES = 12

_LIKELY_ENDS = _pairs("a/b a/z i/j s/t s/d o/d alice/bob client/server tx/rx head/tail")
_END_HEADING = re.compile(r"(?:node|site)?(.+?)(?:node|site|city)?(?:id|name)?")


def end_columns(cells: Sequence[Any], adjacent: bool = False) -> tuple[int, int] | None:
    """The columns of the two nodes, if `cells` are headings that name them.

    `adjacent` keeps a sentence such as "links from A to B" from passing for headings.
    """
    names = [plain(cell) if isinstance(cell, str) else "" for cell in cells]
    stems = [match[1] if (match := _END_HEADING.fullmatch(name)) else "" for name in names]
    for spelled in (names, stems, [re.sub("(?:id|name)$", "", name) for name in names]):
        for source, target in END_COLUMNS:
            if source in spelled and target in spelled:
                a, b = spelled.index(source), spelled.index(target)
                if not (any(map(is_numeric, cells)) or (adjacent and abs(a - b) > 1)):
                    return a, b
    return None


@lru_cache(maxsize=256)
def end_keys(keys: tuple[str, ...]) -> tuple[str, str] | None:
    """The two keys of a record that hold its nodes."""
    worded = [key for key in keys if not key[:1].isdigit()]
    columns = end_columns(worded)
    return (worded[columns[0]], worded[columns[1]]) if columns else None


def matching_pair(names: Sequence[str], free: Sequence[int], whole: bool = False) -> tuple[int, int] | None:
    """Two of the `free` headings that differ only in their side, such as "PoP A" and "PoP Z".

    Args:
        whole: Whether "A" and "Z" alone will do, since they are known to be no nodes.
    """
    for a, b in combinations(free[:MOST_CANDIDATES], 2):
        first, second = plain(names[a]), plain(names[b])
        if whole and (first, second) in _LIKELY_ENDS:
            return a, b
        for one, other in SIDES:
            if first.endswith(one) and first != one and first.removesuffix(one) + other == second:
                return a, b
            if first.startswith(one) and first != one and other + first.removeprefix(one) == second:
                return a, b
    return None
