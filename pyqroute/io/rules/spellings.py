"""Ids and names that look alike. A node split in two by a slip of spelling changes every route through it."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence

from pyqroute.io.drafts.draft import LinkRecord
from pyqroute.io.text.wording import counted, described, listed, shown
from pyqroute.io.values.fields import folded, unaccented
from pyqroute.model.elements import Node, NodeId

_BETWEEN_DIGITS = re.compile(r"(?<=[0-9])[\W_]++(?=[0-9])|\A-(?=[0-9])")


def same_nodes(links: Sequence[LinkRecord], notes: list[str]) -> dict[NodeId, NodeId]:
    """For each end in a list that declares no nodes, the first spelling of the same node.

    "Bern" and "BERN" are one node, unless a link joins them. Short symbols, such as a and A, stay apart.
    """
    joined = {
        _key(link.source)
        for link in links
        if link.source != link.target and _key(link.source) == _key(link.target)
    }
    first: dict[NodeId, NodeId] = {}
    same: dict[NodeId, NodeId] = {}
    for end in dict.fromkeys(end for link in links for end in (link.source, link.target)):
        same[end] = end if _key(end) in joined else first.setdefault(_key(end), end)
    if merged := [f"{shown(end)} as {shown(node)}" for end, node in same.items() if end != node]:
        notes.append(f"Warning: took other spellings for the same node: {listed(merged)}.")
    return same


def confusion_notes(nodes: Sequence[Node]) -> list[str]:
    """Notes on ids and names that look alike, and on names that a demand cannot use."""
    notes = []
    alike: dict[str, dict[str, NodeId]] = defaultdict(dict)
    for node in nodes:
        for text in (node.id, node.name):
            if isinstance(text, str) and (outline := _outline(text)):
                alike[outline].setdefault(text, node.id)
    groups = [
        listed(map(shown, group), joint=" and ") for group in alike.values() if len({*group.values()}) > 1
    ]
    if groups:
        notes.append(
            f"Warning: these look alike but are separate nodes: {listed(groups)}. "
            "If they are one site, spell it one way."
        )
    names = Counter(node.name for node in nodes if node.name)
    if shared := [shown(name) for name, count in names.items() if count > 1]:
        notes.append(
            f"Several nodes share {counted(len(shared), 'name')}, so demands must give them by id: "
            f"{listed(shared, 5)}."
        )
    by_id = {str(node.id): node for node in nodes}
    if hidden := [node for node in nodes if node.name and by_id.get(node.name, node) is not node]:
        notes.append(
            f"Warning: the name of {listed(map(described, hidden), 3)} is another node's id. "
            "In a demand, the id wins."
        )
    return notes


def _outline(text: str) -> str:
    """`text` apart from case, accents, spacing and punctuation, but "1.2" is not "12", nor "-1" "1"."""
    parts = _BETWEEN_DIGITS.split(unaccented(folded(text)))
    return " ".join("".join(c for c in part if unicodedata.category(c)[0] in "LMN") for part in parts)


def _key(end: NodeId) -> NodeId:
    if not isinstance(end, str):
        return str(end) if isinstance(end, int) else end
    return (
        folded(end)
        if end.isdecimal() or sum(map(str.isalpha, end)) > 2
        else unicodedata.normalize("NFC", end)
    )
