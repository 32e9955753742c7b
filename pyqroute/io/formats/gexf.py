"""GEXF, as Gephi and networkx write it.

networkx's reader is not used: it expands entities without limit, and refuses graphs of mixed direction.
"""

from xml.etree.ElementTree import Element

from pyqroute.io.drafts.draft import Draft, LinkRecord, NodeRecord, Weights
from pyqroute.io.drafts.graph_facts import with_graph_facts
from pyqroute.io.drafts.records import id_attribute
from pyqroute.io.text.wording import shown
from pyqroute.io.text.xml_text import only_graph
from pyqroute.model.errors import InputError


def recognises(root: Element) -> bool:
    """The root `gexf`."""
    return root.tag == "gexf"


def read(root: Element) -> Draft:
    """The draft of a `gexf` element. Nodes inside other nodes count too."""
    graph = only_graph(root)
    of_nodes, of_edges = _Attributes(graph, "node"), _Attributes(graph, "edge")
    nodes = [
        NodeRecord(id_attribute(node, "id", f"Node {number}"), _drawing(node) | of_nodes.data(node))
        for number, node in enumerate(graph.iter("node"), 1)
    ]
    links = []
    for number, edge in enumerate(graph.iter("edge"), 1):
        source, target = (id_attribute(edge, end, f"Edge {number}") for end in ("source", "target"))
        own = {key: edge.attrib[key] for key in ("weight", "label") if key in edge.attrib} | of_edges.data(
            edge
        )
        own.pop("networkx_key", None)
        directed = edge.get("type", graph.get("defaultedgetype", "")).lower() == "directed"
        links.append(LinkRecord(source, target, own, directed))
    return with_graph_facts(
        Draft("GEXF", nodes, links, weights=Weights.ANYTHING), {"name": graph.get("name")}
    )


class _Attributes:
    """The attributes that are declared for nodes or for edges: their titles and defaults."""

    def __init__(self, graph: Element, kind: str) -> None:
        groups = (group for group in graph.findall("attributes") if group.get("class", "").lower() == kind)
        declared = [attribute for group in groups for attribute in group.findall("attribute")]
        self._titles = {each.get("id"): each.get("title") or each.get("id", "") for each in declared}
        self._defaults = {
            self._titles[each.get("id")]: default.strip()
            for each in declared
            if (default := each.findtext("default")) is not None
        }

    def data(self, element: Element) -> dict[str, str]:
        """The values of a node or an edge, by title."""
        own: dict[str, str] = {}
        for entry in element.findall("attvalues/attvalue"):
            code, value = entry.get("for", entry.get("id", "")), entry.get("value", "").strip()
            title = self._titles.get(code, code)
            if own.setdefault(title, value) != value:
                raise InputError(
                    f"The {element.tag} {shown(element.get('id'))} gives {shown(title)} several values, as a "
                    "graph that changes over time does; export one moment of it."
                )
        return self._defaults | own


def _drawing(node: Element) -> dict[str, str | None]:
    """The label, unless it only repeats the id, and the place on the drawing."""
    position = node.find("position")
    place = {} if position is None else {"x": position.get("x"), "y": position.get("y")}
    return place | {"label": None if node.get("label") == node.get("id") else node.get("label")}
