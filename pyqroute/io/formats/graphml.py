"""GraphML, as the Internet Topology Zoo, networkx, Gephi and yEd write it."""

from xml.etree.ElementTree import Element

from pyqroute.io.drafts.draft import Draft, LinkRecord, NodeRecord, Weights
from pyqroute.io.drafts.graph_facts import with_graph_facts
from pyqroute.io.drafts.records import id_attribute
from pyqroute.io.text.wording import shown
from pyqroute.io.text.xml_text import only_graph
from pyqroute.io.values.fields import by_plain_name
from pyqroute.model.errors import InputError


def recognises(root: Element) -> bool:
    """The root `graphml`."""
    return root.tag == "graphml"


def read(root: Element) -> Draft:
    """The draft of a `graphml` element. Nodes and edges of nested graphs count too."""
    graph = only_graph(root)
    if graph.find(".//hyperedge") is not None:
        raise InputError("It has a hyperedge, which is no fibre between two nodes; replace it with edges.")
    keys = _Keys(root)
    nodes = [
        NodeRecord(id_attribute(node, "id", f"Node {number}"), _drawing(node) | keys.data(node))
        for number, node in enumerate(graph.iter("node"), 1)
    ]
    links = []
    by_default = str(graph.get("edgedefault", "").lower() == "directed")
    for number, edge in enumerate(graph.iter("edge"), 1):
        source, target = (id_attribute(edge, end, f"Edge {number}") for end in ("source", "target"))
        attributes = {name: value for name, value in keys.data(edge).items() if name not in ("key", "id")}
        links.append(
            LinkRecord(source, target, attributes, edge.get("directed", by_default).lower() == "true")
        )
    draft = Draft("GraphML", nodes, links, weights=Weights.ANYTHING)
    return with_graph_facts(draft, by_plain_name(keys.data(graph)))


class _Keys:
    """The `key` declarations, which give each `data` element its name and each name its default."""

    def __init__(self, root: Element) -> None:
        self._names: dict[tuple[str, str], str] = {}
        self._defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        for key in root.findall("key"):
            code, domain = key.get("id", ""), key.get("for", "all").lower()
            name = key.get("attr.name", code)
            for tag in self._defaults:
                if domain in (tag, "all"):
                    self._names[tag, code] = name
                    if (default := key.findtext("default")) is not None:
                        self._defaults[tag][name] = default.strip()
                else:
                    self._names.setdefault((tag, code), name)

    def data(self, element: Element) -> dict[str, str]:
        """The data of a graph, a node or an edge, by name."""
        own: dict[str, str] = {}
        for data in element.findall("data"):
            code, text = data.get("key", ""), (data.text or "").strip()
            name = self._names.get((element.tag, code), code)
            if own.setdefault(name, text) != text and element.tag == "edge":
                raise InputError(
                    f"Edge {shown(element.get('source'))} – {shown(element.get('target'))} gives "
                    f"{shown(name)} two different values; keep one."
                )
        return self._defaults[element.tag] | own


def _drawing(node: Element) -> dict[str, str | None]:
    """The label and the place that yEd keeps in elements of its own."""
    geometry = node.find("data//geometry")
    if geometry is None:
        return {}
    return {"x": geometry.get("x"), "y": geometry.get("y"), "label": node.findtext("data//nodelabel")}
