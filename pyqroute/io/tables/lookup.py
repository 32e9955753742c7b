"""Telling which node a cell names, or which route, or which nodes and links."""

import re
from collections.abc import Callable
from typing import Any

from pyqroute.io.tables.table import cell_id, whole_ids
from pyqroute.io.text.json_text import parse_json
from pyqroute.io.values.fields import folded
from pyqroute.model.elements import NodeId, node_id
from pyqroute.model.network import Network

# The plainest come first, since a name may hold a hyphen, a comma or a blank.
_STEPS = (r"<?[-=]*>|[→↔⇒⟶]", r"\s[-–—]+\s", r"[;|\n]", r"[–—]|--", ",", "-", "/", r"\s")
_ITEMS = (r"[;|\n]", r",(?![^(\[]*[)\]])")
_EQUIPMENT = re.compile(r"(?:trx|roadm)[ _-]+")


class Lookup:
    """The spellings of a network's nodes. A miss is cheap here, while `Network.node` searches for a hint.

    Args:
        rename: From how another file calls a node to how `network` does.
    """

    def __init__(self, network: Network, rename: Callable[[NodeId], NodeId] = node_id) -> None:
        self.network, self._rename = network, rename
        spellings = [text.strip() for node in network.nodes for text in (str(node.id), node.label)]
        self._exact = {text.casefold() for text in spellings}
        # GNPy calls one site "X", "roadm X" and "trx X".
        self._by_fold = {_EQUIPMENT.sub("", folded(text), 1): text.casefold() for text in spellings}
        self._by_fold |= {folded(text): text.casefold() for text in spellings}

    def key(self, cell: object, item: str) -> NodeId:
        """The id or name in a cell, spelled as the network spells it."""
        key = self._rename(cell if isinstance(cell, str) else cell_id(cell, item))
        return self._respelled(key) if isinstance(key, str) else key

    def knows(self, *cells: object) -> bool:
        """Whether each cell spells the id or the name of some node."""
        texts = (str(self._rename(node_id(cell))).strip() for cell in cells)
        return None not in cells and all(self._respelled(text).casefold() in self._exact for text in texts)

    def route(self, cell: object) -> list[NodeId]:
        """The nodes in a list, or in a text such as "A > B > C"."""
        return [self.key(part, "A node of the route") for part in self._parts(cell, _STEPS, self.knows)]

    def avoided(self, cell: object) -> list[NodeId]:
        """The nodes, and the links as pairs, in a list or in a text such as "X; A - B"."""
        items = self._parts(cell, _ITEMS, lambda *items: all(self.knows(*self._ends(i)) for i in items))
        keys = [tuple(self.key(end, "What is avoided") for end in self._ends(item)) for item in items]
        return [ends[0] if len(ends) == 1 else ends for ends in keys]

    def _ends(self, item: object) -> list[Any]:
        # A bare comma or blank may as well part two nodes as join the ends of a link.
        bracketed = isinstance(item, str) and item.startswith(("(", "["))
        return self._parts(item, [s for s in _STEPS if bracketed or s not in (",", r"\s")], self.knows)

    def _parts(self, cell: object, separators: Any, fit: Callable[..., bool]) -> list[Any]:
        """A cell cut at the first separator under which its parts `fit`, or else at the first that it has."""
        if self.knows(cell) or not isinstance(cell, str | tuple):
            return [cell]
        if isinstance(cell, tuple):
            return list(cell)
        if re.fullmatch(r'\[\s*+(?:\[\s*+)*+(?:["\]].*|[-0-9\[\], ]++)', cell, re.DOTALL):
            return [node_id(part) for part in parse_json(cell)]
        text = cell[1:-1] if re.fullmatch(r"\[.*\]|\([^()]*+\)", cell) else cell
        cuts = [[part.strip(" '\"") for part in re.split(mark, text) if part.strip()] for mark in separators]
        fitting = (parts for parts in cuts if fit(*parts))
        return next(fitting, next((parts for parts in cuts if len(parts) > 1), [text]))

    def _respelled(self, text: str) -> str:
        if text.casefold() in self._exact:
            return text
        if whole := whole_ids([text]):
            return str(whole[text])
        fold = folded(text)
        # A spreadsheet keeps a name such as "=A" as text by an apostrophe.
        others = (fold, fold.removeprefix("'"), _EQUIPMENT.sub("", fold, 1))
        return next((self._by_fold[other] for other in others if other in self._by_fold), text)
