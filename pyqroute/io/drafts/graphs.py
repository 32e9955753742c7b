"""From a networkx graph to a draft."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from pyqroute.io.drafts.draft import Draft, LinkRecord, NodeRecord
from pyqroute.io.drafts.graph_facts import with_graph_facts
from pyqroute.io.values.fields import by_plain_name
from pyqroute.model.elements import node_id

if TYPE_CHECKING:
    import networkx as nx


def read_graph(graph: nx.Graph[Any]) -> Draft:
    """The draft of a networkx graph of any class."""
    nodes = [NodeRecord(node_id(node), facts) for node, facts in graph.nodes(data=True)]
    links = [
        LinkRecord(node_id(a), node_id(b), {str(k): v for k, v in facts.items()}, graph.is_directed())
        for a, b, facts in graph.edges(data=True)
    ]
    return with_graph_facts(Draft("a networkx graph", nodes, links), by_plain_name(graph.graph))
