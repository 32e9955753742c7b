"""Telling whether a cell names a node, as a table's layout is worked out."""

import re

from pyqroute.io.tables.table import cell_id
from pyqroute.io.values.fields import folded
from pyqroute.model.elements import NodeId, node_id
from pyqroute.model.network import Network


class Lookup:
    """The spellings of a network's nodes. A miss is cheap here, while `Network.node` searches for a hint."""

    def __init__(self, network: Network) -> None:
        self.network = network
        spellings = [text.strip() for node in network.nodes for text in (str(node.id), node.label)]
        self._exact = {text.casefold() for text in spellings}
        self._by_fold = {folded(text): text.casefold() for text in spellings}

    def key(self, cell: object, item: str) -> NodeId:
        """The id or name in a cell, spelled as the network spells it."""
        return self._respelled(cell) if isinstance(cell, str) else cell_id(cell, item)

    def knows(self, *cells: object) -> bool:
        """Whether each cell spells the id or the name of some node."""
        texts = (str(node_id(cell)).strip() for cell in cells)
        return None not in cells and all(self._respelled(text).casefold() in self._exact for text in texts)

    def _respelled(self, text: str) -> str:
        if text.casefold() in self._exact:
            return text
        whole = re.fullmatch(r"([0-9]+)[.,]0+", text)
        return whole[1] if whole else self._by_fold.get(folded(text), text)
