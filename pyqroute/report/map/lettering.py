"""The names, demand numbers and badges on a map, each in the freest place beside what it names."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pyqroute.report import numerals, style
from pyqroute.report.digest import Digest
from pyqroute.report.labels import Room
from pyqroute.report.map import key, left_out, marks
from pyqroute.report.map.badges import Badge
from pyqroute.report.map.gauge import Gauge
from pyqroute.report.map.ground import Ground
from pyqroute.report.map.shapes import LEAST_TYPE, Dot, Group, Line, Words
from pyqroute.report.map.view import View
from pyqroute.report.safety import shortened

_CHIP_GAP = 0.8
_CHIP = 2 * key.CHIP_RADIUS + _CHIP_GAP
_CHIPS_IN_A_ROW = 6
_MOST_LABELS = 600
_MOST_ALWAYS_LABELLED = 40


class Lettering:
    """Labels a map whose `layers` are drawn. What is asked for first gets the best places."""

    def __init__(
        self, digest: Digest, ground: Ground, gauge: Gauge, view: View, layers: Mapping[str, list[Group]]
    ) -> None:
        self._digest, self._ground, self._gauge, self._view = digest, ground, gauge, view
        self._room = room = Room(ground.size.real, ground.size.imag)
        for group in layers["links"]:
            used = group.key is not None and digest.fibres[group.key].users
            for line in group.lines:
                if line.colour != style.PAPER:
                    room.add_line(line.points, line.width, (1.2 if view.by_load else 3.0) if used else 0.6)
        for group in layers["routes"] if view.by_load else ():
            for line in group.lines:
                room.add_line(line.points, line.width, 3.0)
        for group in layers["left-out"]:
            room.add_line(group.lines[0].points, 1, 0.4)
        self._radii = gauge.radii | {
            site: gauge.radii[site] + left_out.RING_ROOM for ends in digest.left_out_ends for site in ends
        }
        few = len(digest.sites) <= _MOST_ALWAYS_LABELLED
        for group in layers["nodes"]:
            for dot in group.dots:
                # A name close to another node would be taken for that one's.
                room.add_line([dot.centre, dot.centre], 2 * dot.radius + 12, 3.0 if few else 0.0)
                room.add_box(dot.centre, 1.6 * dot.radius, 1.6 * dot.radius)
        for group in layers["grid"]:
            for words in group.words:
                room.add_line([words.at - 8, words.at + 16], 7, 0.5)

    def badge(self, badge: Badge) -> Group:
        """The badge's text, with a leader that leaves no doubt which link is meant."""
        anchors = [marks.along(self._ground.legs[badge.fibre], share) for share in (0.5, 0.38, 0.62)]
        box = style.text_width(badge.text, 7.5, bold=True), 9.0
        half_band = self._gauge.widths[badge.fibre] / 2
        centre = self._room.place(anchors, half_band + 7, *box, needed=True) or anchors[0]
        anchor = min(anchors, key=lambda point: abs(point - centre))
        leader = [anchor, _nearest_in_box(anchor, centre, *box)]
        self._room.add_line(leader, 2, 4.0)
        return Group(
            badge.fibre,
            [Line(leader, badge.colour, 0.7)],
            [Dot(anchor, 1.3, badge.colour)],
            [Words(centre, badge.text, 7.5, badge.colour, "middle", bold=True, halo=True)],
        )

    def node_labels(self, *, cramped: bool = False) -> tuple[list[Group], list[Group]]:
        """The names that fit, those of the demands' ends first, and the demands' numbers.

        On a `cramped` map, not even those are drawn over something else.
        """
        digest, radii, view = self._digest, self._radii, self._view
        ending = defaultdict[int, list[int]](list)
        for demand in view.colours:
            for end in (0, -1):
                ending[digest.routes[demand].stops[end]].append(demand)
        numbered, few = view.numbered, len(digest.sites) <= _MOST_ALWAYS_LABELLED
        passed = {stop for demand in numbered for stop in digest.routes[demand].stops} if view.by_load else ()
        pitch = key.chip_width(numbered) + _CHIP_GAP
        full_size = 8.5 if few and not cramped else LEAST_TYPE if cramped else 7.5
        names, chips, texts = [], [], _brief_names(digest)
        ranked = sorted(digest.sites, key=lambda site: (site not in ending, site not in passed, -radii[site]))
        for site in ranked[:_MOST_LABELS]:
            place, text = self._ground.places[site], texts[site] + _memories(digest, site)
            size = max(full_size - (0 if site in ending else 0.8), LEAST_TYPE)
            demands = ending.get(site, []) if numbered else []
            box, name_at, chips_at = _arranged(style.text_width(text, size), size + 1, len(demands), pitch)
            needed = (few or bool(demands)) and not cramped
            centre = self._room.place([place], radii[site] + 2, *box, needed=needed)
            if centre is None and demands:
                demands, box, name_at, chips_at = [], (style.text_width(text, size), size + 1), 0j, []
                centre = self._room.place([place], radii[site] + 2, *box, needed=False)
            if centre is None:
                continue
            colour = style.INK if site in ending or site in passed else style.MUTED
            names.append(
                Group(site, words=[Words(centre + name_at, text, size, colour, "middle", halo=True)])
            )
            away = _nearest_in_box(place, centre, *box) - place
            if abs(away) > radii[site] + 4:
                names[-1].lines.append(
                    Line([place + away * radii[site] / abs(away), place + away], colour, 0.5)
                )
            for at, demand in zip(chips_at, demands, strict=True):
                starts = digest.queued and digest.routes[demand].origin == site
                chip = key.chip(centre + at, demand, numbered[demand], hollow=starts)
                chips.append(replace(chip, site=site))
        return names, chips


def _memories(digest: Digest, site: int) -> str:
    count = digest.memories[site] if digest.queued else 0
    return f" [{'∞' if count == math.inf else numerals.unbounded(count, whole=True)}]" if count else ""


def _brief_names(digest: Digest) -> dict[int, str]:
    """Each site's name, cut at a comma where that is unique: "Denver" for "Denver, Colorado"."""
    heads = {site: digest.names[site].partition(", ")[0] for site in digest.sites}
    uses = Counter(heads.values())
    return {
        site: shortened(head if uses[head] == 1 and head[-1:].isalpha() else digest.names[site], 24)
        for site, head in heads.items()
    }


def _arranged(
    width: float, height: float, chips: int, pitch: float
) -> tuple[tuple[float, float], complex, Sequence[complex]]:
    """The box of a name with its chips, and where each lies from its centre: beside it, or else below."""
    if not chips:
        return (width, height), 0j, []
    if chips <= 2:
        whole = width + 1.5 + chips * pitch
        return (whole, _CHIP), (whole - width) / 2, [(k + 0.5) * pitch - whole / 2 for k in range(chips)]
    columns, rows = min(chips, _CHIPS_IN_A_ROW), -(-chips // _CHIPS_IN_A_ROW)
    first = complex((1 - columns) * pitch, height + (1 - rows) * _CHIP) / 2
    places = [first + complex(k % columns * pitch, k // columns * _CHIP) for k in range(chips)]
    return (max(width, columns * pitch), height + rows * _CHIP), -0.5j * rows * _CHIP, places


def _nearest_in_box(point: complex, centre: complex, width: float, height: float) -> complex:
    away, across, up = point - centre, width / 2 + 1, height / 2
    return centre + complex(max(-across, min(away.real, across)), max(-up, min(away.imag, up)))
