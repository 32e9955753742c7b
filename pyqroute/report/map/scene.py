"""Composing a map: the network, its labels, and the caption and key around it."""

import math

from pyqroute.report import style
from pyqroute.report.digest import Digest
from pyqroute.report.map import key, left_out, marks
from pyqroute.report.map.badges import link_badges
from pyqroute.report.map.gauge import Gauge, load_gauge, strand_gauge
from pyqroute.report.map.ground import Ground
from pyqroute.report.map.lettering import Lettering
from pyqroute.report.map.shapes import Scene
from pyqroute.report.map.view import View, choose_view

_LEAST_ROOMY = 300 + 260j
_MOST_FOR_WORDS = 0.45  # of the height, for the caption and the key together


def build_scene(
    digest: Digest, view: View | None = None, size: complex | None = None, *, standalone: bool = True
) -> Scene:
    """The map of a solution.

    Args:
        view: By default, what suits the number of demands.
        size: The width + i height to fill; by default, what suits the network. Type keeps its size, so
            a small map does without the words that have no room.
        standalone: Whether to add the caption and the key, and list the demands. A page has its own.
    """
    view = view or choose_view(digest)
    ground = Ground(digest)
    page = size or (ground.natural_size() if standalone else ground.natural_size(least_width=0))
    cramped = size is not None and (size.real < _LEAST_ROOMY.real or size.imag < _LEAST_ROOMY.imag)
    badges, entries = ([], []) if cramped else link_badges(digest)
    entries += [(note, style.MUTED) for note in ground.notes]
    head = key.caption(digest, page.real) if standalone else key.Sheet(page.real)
    room = _MOST_FOR_WORDS * size.imag if size else math.inf
    if cramped or head.height > room / 2:
        head = key.caption(digest, page.real, brief=True)
        head.cut(room)
    room = min(room - head.height, 0.25 * page.imag if cramped else math.inf)

    def fit(foot_height: float) -> Gauge:
        ground.fit(page - 1j * (head.height + foot_height if size else 0))
        return load_gauge(digest, ground, view.colours) if view.by_load else strand_gauge(digest, ground)

    def write_key(gauge: Gauge, listed: bool = standalone) -> key.Sheet:
        foot = key.Sheet(page.real if standalone else math.inf, top=4 if cramped else 9)
        if listed and view.numbered:
            key.add_demands(foot, digest, view.numbered)
        if view.by_load:
            key.add_load_scale(foot, digest, gauge)
        else:
            key.add_strand_scale(foot, digest)
        if digest.queued and view.numbered:
            key.add_origin(foot)
        key.add_symbols(foot, digest, entries)
        if ground.displaced:
            foot.write("Crowded nodes are drawn apart.")
        if listed and not foot.fits(room):
            return write_key(gauge, listed=False)
        foot.cut(room)
        return foot

    gauge = fit(0)
    if size:
        # The key takes its room from the network, and shows the network's widths: a draft measures it.
        room = write_key(gauge).height
        gauge = fit(room)
    foot = write_key(gauge)

    layers = {
        "grid": [] if cramped else marks.graticule(ground),
        "links": marks.links(digest, ground, gauge, view),
        "left-out": left_out.arcs(digest, ground),
        "rings": left_out.rings(digest, ground, gauge),
        "nodes": marks.nodes(digest, ground, gauge, view),
        "routes": marks.routes(digest, ground, gauge, view),
        "repeaters": marks.repeaters(digest, ground, gauge),
    }
    if view.by_load:  # the discs cover a picked route, so that its stops can be counted
        layers["nodes"] = layers.pop("nodes")
    lettering = Lettering(digest, ground, gauge, view, layers)
    layers["badges"] = [lettering.badge(badge) for badge in badges]
    layers["names"], layers["chips"] = lettering.node_labels(cramped=cramped)
    tops = dict.fromkeys(layers, head.height)
    if not standalone:
        return Scene(page.real, ground.size.imag, layers, tops, foot.entries)
    tops |= {"caption": 0.0, "key": head.height + ground.size.imag}
    layers |= {"caption": head.groups, "key": foot.groups}
    return Scene(page.real, head.height + ground.size.imag + foot.height, layers, tops)
