"""Composing a map: the network, its labels, and the caption and key around it."""

from pyqroute.report import style
from pyqroute.report.digest import Digest
from pyqroute.report.map import key, marks
from pyqroute.report.map.badges import link_badges
from pyqroute.report.map.gauge import Gauge, load_gauge, strand_gauge
from pyqroute.report.map.ground import Ground
from pyqroute.report.map.lettering import Lettering
from pyqroute.report.map.shapes import Scene
from pyqroute.report.map.view import View, choose_view


def build_scene(
    digest: Digest, view: View | None = None, size: complex | None = None, *, standalone: bool = True
) -> Scene:
    """The map of a solution.

    Args:
        view: By default, what suits the number of demands.
        size: The width + i height to fill; by default, what suits the network.
        standalone: Whether to add the caption and list the demands. A page has its own.
    """
    view = view or choose_view(digest)
    ground = Ground(digest)
    page = size or ground.natural_size()
    badges, entries = link_badges(digest)
    entries += [(note, style.MUTED) for note in ground.notes]
    head = key.caption(digest, page.real) if standalone else key.Sheet(page.real)

    def fit(foot_height: float) -> Gauge:
        taken = min(head.height + foot_height, 0.6 * size.imag) if size else 0
        ground.fit(page - 1j * taken)
        return load_gauge(digest, ground, view.colours) if view.by_load else strand_gauge(digest, ground)

    def write_key(gauge: Gauge) -> key.Sheet:
        foot = key.Sheet(page.real, top=9)
        if standalone and view.numbered:
            key.add_demands(foot, digest, view.numbered)
            if size and foot.height > 0.3 * size.imag:
                foot = key.Sheet(page.real, top=9)
        if view.by_load:
            key.add_load_scale(foot, digest, gauge)
        else:
            key.add_strand_scale(foot, digest)
        key.add_symbols(foot, digest, entries)
        if ground.displaced:
            foot.write("Crowded nodes are drawn apart.")
        return foot

    gauge = fit(0)
    if size:
        # The key takes its room from the network, and shows the network's widths: a draft measures it.
        gauge = fit(write_key(gauge).height)
    foot = write_key(gauge)

    layers = {
        "grid": marks.graticule(ground),
        "links": marks.links(digest, ground, gauge, view),
        "nodes": marks.nodes(digest, ground, gauge, view),
        "routes": marks.routes(digest, ground, gauge, view),
        "repeaters": marks.repeaters(digest, ground, gauge),
    }
    if view.by_load:  # the discs cover a picked route, so that its stops can be counted
        layers["nodes"] = layers.pop("nodes")
    lettering = Lettering(digest, ground, gauge, view, layers)
    layers["badges"] = [lettering.badge(badge) for badge in badges]
    layers["names"], layers["chips"] = lettering.node_labels()
    tops = dict.fromkeys(layers, head.height) | {"caption": 0.0, "key": head.height + ground.size.imag}
    layers |= {"caption": head.groups, "key": foot.groups}
    return Scene(page.real, head.height + ground.size.imag + foot.height, layers, tops)
