"""Telling whether a cell names a node, as a table's layout is worked out."""

import re

from pyqroute.io.tables.table import cell_id
from pyqroute.model.elements import NodeId, node_id
from pyqroute.model.network import Network


class Lookup:
    """The spellings of a network's nodes. A miss is cheap here, while `Network.node` searches for a hint."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._spellings = {
            text.strip().casefold() for node in network.nodes for text in (str(node.id), node.label)
        }

    def key(self, cell: object, item: str) -> NodeId:
        """The id or name in a cell. "7.0" is 7 unless a node is called so."""
        return self._whole(cell) if isinstance(cell, str) else cell_id(cell, item)

    def knows(self, *cells: object) -> bool:
        """Whether each cell spells the id or the name of some node."""
        return all(
            cell is not None and self._whole(str(node_id(cell))).strip().casefold() in self._spellings
            for cell in cells
        )

    def _whole(self, text: str) -> str:
        match = re.fullmatch(r"([0-9]+)[.,]0+", text)
        return match[1] if match and text not in self._spellings else text
