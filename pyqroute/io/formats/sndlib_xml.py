"""SNDlib's XML. It states no lengths: a link's figures are capacities and costs."""

from xml.etree.ElementTree import Element

from pyqroute.io.drafts.draft import COSTS_NOTE, Draft, LinkRecord, NodeRecord
from pyqroute.io.drafts.records import id_attribute, identity
from pyqroute.io.text.wording import shown
from pyqroute.io.values.fields import id_from_text
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError


def recognises(root: Element) -> bool:
    """The root `network`, or that of one of SNDlib's other kinds of file."""
    return root.tag in ("network", "model", "solution")


def read(root: Element) -> Draft:
    """The draft of a `network` element."""
    if root.tag != "network":
        raise InputError(
            f"It is an SNDlib file of type {shown(root.tag)}, not a network; give the network's file."
        )
    declared = root.find("networkstructure/nodes")
    if declared is None:
        raise InputError("It has no networkStructure with nodes; give an SNDlib network file.")
    pixels = declared.get("coordinatestype", "").strip().lower() == "pixel"
    east, north = ("x", "y") if pixels else ("longitude", "latitude")
    nodes = [
        NodeRecord(
            id_attribute(node, "id", f"Node {number}"),
            {east: node.findtext("coordinates/x"), north: node.findtext("coordinates/y")},
        )
        for number, node in enumerate(declared.findall("node"), 1)
    ]
    links = [LinkRecord(*_ends(link), {}, True) for link in root.findall("networkstructure/links/link")]
    demands = [
        (*_ends(each), {"traffic": each.findtext("demandvalue")}) for each in root.findall("demands/demand")
    ]
    return Draft("SNDlib XML", nodes, links, demands=demands, notes=[COSTS_NOTE], pixels=pixels)


def _ends(element: Element) -> tuple[NodeId, NodeId]:
    item = f"The {element.tag} {shown(element.get('id'))}"
    texts = {end: (element.findtext(end) or "").strip() for end in ("source", "target")}
    source, target = (id_from_text(str(identity(texts, end, item))) for end in texts)
    return source, target
