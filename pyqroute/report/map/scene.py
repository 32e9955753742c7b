"""Composing a map: the network, its labels, and the caption and key around it."""

from pyqroute.report import style
from pyqroute.report.digest import Digest
from pyqroute.report.map import key, marks
from pyqroute.report.map.badges import link_badges
from pyqroute.report.map.ground import Ground
from pyqroute.report.map.lettering import Lettering
from pyqroute.report.map.shapes import Scene
from pyqroute.report.map.strands import Strands


def build_scene(digest: Digest, size: complex | None = None, *, standalone: bool = True) -> Scene:
    """The map of a solution.

    Args:
        size: The width + i height to fill; by default, what suits the network.
        standalone: Whether to add the caption and list the demands. A page has its own.
    """
    ground = Ground(digest)
    page = size or ground.natural_size()
    badges, entries = link_badges(digest)
    entries += [(note, style.MUTED) for note in ground.notes]
    head = key.caption(digest, page.real) if standalone else key.Sheet(page.real)
    foot = key.Sheet(page.real, top=9)
    if standalone and len(digest.routes) <= style.MOST_NUMBERED:
        key.add_demands(foot, digest)
        if size and foot.height > 0.3 * size.imag:
            foot = key.Sheet(page.real, top=9)
    key.add_symbols(foot, digest, entries)

    def fit() -> None:
        taken = min(head.height + foot.height, 0.6 * size.imag) if size else 0
        ground.fit(page - 1j * taken)

    fit()
    if ground.displaced:
        foot.write("Crowded nodes are drawn apart.")
        fit()

    strands = Strands(digest, ground)
    layers = {
        "grid": marks.graticule(ground),
        "links": marks.links(digest, ground, strands),
        "nodes": marks.nodes(digest, ground, strands),
        "routes": marks.routes(digest, strands),
        "repeaters": marks.repeaters(digest, ground, strands),
    }
    lettering = Lettering(digest, ground, strands, layers)
    layers["badges"] = [lettering.badge(badge) for badge in badges]
    layers["names"], layers["chips"] = lettering.node_labels()
    tops = dict.fromkeys(layers, head.height) | {"caption": 0.0, "key": head.height + ground.size.imag}
    layers |= {"caption": head.groups, "key": foot.groups}
    return Scene(page.real, head.height + ground.size.imag + foot.height, layers, tops)
