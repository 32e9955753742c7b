"""The caption above a map and the key below it."""

from collections.abc import Iterable, Mapping, Sequence

from pyqroute.report import numerals, style
from pyqroute.report.digest import Digest, Route
from pyqroute.report.hardware import unusual_settings
from pyqroute.report.map import left_out
from pyqroute.report.map.gauge import Gauge
from pyqroute.report.map.shapes import LEAST_TYPE, Dot, Entry, Group, Line, Words
from pyqroute.report.plan_tables import plan_warning
from pyqroute.report.plan_verdict import plan_verdict
from pyqroute.report.safety import printable, shortened
from pyqroute.report.tables import measure_label
from pyqroute.report.verdict import headline, objective_name, scope

CHIP_RADIUS = 5.8
PAD = 8.0
_SIZE = 8.0
_ROW = 13.5
_GUTTER = 16.0
_GAP = 5.0


def chip(centre: complex, demand: int, colour: str, *, hollow: bool = False) -> Group:
    """A demand's number on a disc of its colour, which is drawn out for a long number."""
    ink = style.INK if hollow else style.ink_on(colour)
    group = Group(
        demand, words=[Words(centre, str(demand + 1), 7.6 if demand < 9 else LEAST_TYPE, ink, "middle", True)]
    )
    reach = chip_width([demand]) / 2 - CHIP_RADIUS
    for radius, fill in [(CHIP_RADIUS, colour), (CHIP_RADIUS - 1.2, style.PAPER)][: 1 + hollow]:
        if reach:
            group.lines.append(Line([centre - reach, centre + reach], fill, 2 * radius))
        else:
            group.dots.append(Dot(centre, radius, fill))
    return group


def chip_width(demands: Iterable[int]) -> float:
    """The width of the widest chip of these demands."""
    digits = len(str(max(demands, default=0) + 1))
    return 2 * CHIP_RADIUS + (0 if digits <= 2 else 4.9 * digits - 7)


class Sheet:
    """Entries that flow from left to right, in rows no wider than `width`."""

    def __init__(self, width: float, top: float = 2.0) -> None:
        self.width = width
        self.groups: list[Group] = []
        self._cursor = complex(PAD, _ROW / 2 + top)
        self._taken: list[tuple[complex, float, int]] = []

    @property
    def height(self) -> float:
        """How much room the entries so far take."""
        return self._taken[-1][0].imag + _ROW / 2 + 3 if self._taken else 0.0

    @property
    def entries(self) -> list[Entry]:
        """Each place that was taken, with the groups that were added before the next one was."""
        lasts = [first for *_, first in self._taken[1:]] + [len(self.groups)]
        return [
            Entry(at - 0.5j * _ROW, complex(width, _ROW), self.groups[first:last])
            for (at, width, first), last in zip(self._taken, lasts, strict=False)
        ]

    def take(self, width: float) -> complex:
        """The left end of the next free place of this width."""
        if self._cursor.real + width > self.width - PAD:
            self.new_row()
        at, self._cursor = self._cursor, self._cursor + width + _GUTTER
        self._taken.append((at, width, len(self.groups)))
        return at

    def new_row(self, skip: float = 0.0) -> None:
        """Moves to the start of a fresh row."""
        if self._cursor.real > PAD:
            self._cursor = complex(PAD, self._cursor.imag + _ROW + skip)

    def write(
        self, text: str, colour: str = style.MUTED, indent: float = 0.0, size: float = _SIZE
    ) -> complex:
        """Adds text, wrapped if need be. Returns the left end of the `indent` kept free before it."""
        words, rest = text.split(" "), list[str]()
        while len(words) > 1 and indent + style.text_width(" ".join(words), size) > self.width - 2 * PAD:
            rest.insert(0, words.pop())
        at = self.take(indent + style.text_width(" ".join(words), size))
        self.groups.append(Group(words=[Words(at + indent, " ".join(words), size, colour)]))
        if rest:
            self.new_row()
            self.write(" ".join(rest), colour, size=size)
        return at

    def fits(self, height: float) -> bool:
        """Whether the entries stay within this height and the sheet's width."""
        return self.height <= height and all(PAD + width <= self.width for _, width, _ in self._taken)

    def cut(self, height: float) -> None:
        """Drops the last entries, until the others fit."""
        while self._taken and not self.fits(height):
            del self.groups[self._taken.pop()[2] :]


def caption(digest: Digest, width: float, *, brief: bool = False) -> Sheet:
    """The size of the problem, the log utility and what was proved. A `brief` one only counts warnings."""
    solution, sheet = digest.solution, Sheet(width)
    value = f"{objective_name(solution)} " + f"{solution.objective_value:z.4f}".replace("-", "−")
    warnings = list(filter(None, [plan_warning(solution.plan), *solution.warnings]))
    if brief:
        sheet.write(f"{value}, {solution.status.value}", style.INK)
        if warnings:
            sheet.write(numerals.counted(len(warnings), "warning"), style.FAILURE)
        return sheet
    sheet.write(f"{value}, {headline(solution)}", style.INK, size=9)
    sheet.new_row()
    sheet.write(scope(solution))
    if solution.plan and solution.plan.repeaters:
        for sentence in plan_verdict(solution.plan, solution.objective_value):
            sheet.new_row()
            sheet.write(sentence)
    if not (real := solution.problem.network.ground).is_ideal:
        sheet.new_row()
        sheet.write(", ".join(unusual_settings(real)))
    for warning in warnings:
        sheet.new_row()
        sheet.write(printable(warning), style.FAILURE)
    return sheet


def add_demands(sheet: Sheet, digest: Digest, colours: Mapping[int, str]) -> None:
    """The number, ends, rate and fidelity of each demand in `colours`, in columns."""
    mixed = len({route.measure for route in digest.routes}) > 1
    routes = [digest.routes[demand] for demand in colours]
    entries = [(_ends(digest, route), _figures(route, mixed)) for route in routes]
    left, right = (
        max(style.text_width(text, _SIZE) for text in texts) for texts in zip(*entries, strict=True)
    )
    width = chip_width(colours)
    indent = width + 4
    for (demand, colour), (ends, figures) in zip(colours.items(), entries, strict=True):
        at = sheet.take(indent + left + 7 + right)
        group = chip(at + width / 2, demand, colour)
        group.words += [
            Words(at + indent, ends, _SIZE),
            Words(at + indent + left + 7, figures, _SIZE, style.MUTED),
        ]
        sheet.groups.append(group)
    sheet.new_row(skip=5)


def add_origin(sheet: Sheet) -> None:
    """What a hollow number means."""
    at = sheet.write("origin of the requests", indent=2 * CHIP_RADIUS + 4)
    sheet.groups.append(chip(at + CHIP_RADIUS, 0, style.MUTED, hollow=True))


def add_strand_scale(sheet: Sheet, digest: Digest) -> None:
    """What the strands and their borders mean."""
    highest = max(fibre.load for fibre in digest.fibres)
    at = sheet.write("one strand for each demand", indent=21)
    strands = [Line([at + 2.6j * k, at + 15 + 2.6j * k], style.demand_colour(k + 1), 1.8) for k in (-1, 0, 1)]
    sheet.groups.append(Group(lines=strands))
    at = sheet.write(f"{_load_name(digest)}, 0 to {highest:.2g}", indent=42)
    ramp = [Line([at + 4 + 3.5 * k, at + 5 + 3.5 * k], style.load_shade(k / 8), 7) for k in range(9)]
    sheet.groups.append(Group(lines=ramp))


def add_load_scale(sheet: Sheet, digest: Digest, gauge: Gauge) -> None:
    """What the colours and the widths of the bands mean, with samples as wide as on the map."""
    highest = max(fibre.load for fibre in digest.fibres)
    ramp = [Line([2 * k, 2 * k + 2], style.load_colour(k / 35), 8) for k in range(36)]
    _add_scale(sheet, [f"{_load_name(digest)}  0", ramp, f"{highest:.2g}"])
    widths = {len(fibre.users): width for fibre, width in zip(digest.fibres, gauge.widths, strict=True)}
    crowds = sorted(widths.keys() - {0})
    middling = min(crowds, key=lambda crowd: abs(crowd - crowds[-1] / 4))
    parts: list[str | list[Line]] = ["demands on a link"]
    for crowd in sorted({crowds[0], middling, crowds[-1]}):
        parts += [[Line([0, 12], style.load_colour(0.4), widths[crowd])], f"{crowd:,}"]
    _add_scale(sheet, parts)


def _add_scale(sheet: Sheet, parts: Sequence[str | list[Line]]) -> None:
    """Texts and samples side by side, on one row. Each sample's lines run to the right from 0."""
    sizes = [
        style.text_width(part, _SIZE) if isinstance(part, str) else part[-1].points[-1].real + part[0].width
        for part in parts
    ]
    at, group = sheet.take(sum(sizes) + _GAP * (len(parts) - 1)), Group()
    for part, size in zip(parts, sizes, strict=True):
        if isinstance(part, str):
            group.words.append(Words(at, part, _SIZE, style.MUTED))
        else:
            start = at + part[0].width / 2
            group.lines += [line._replace(points=[start + point for point in line.points]) for line in part]
        at += size + _GAP
    sheet.groups.append(group)


def add_symbols(sheet: Sheet, digest: Digest, entries: Sequence[tuple[str, str]]) -> None:
    """What the other lines and marks mean, followed by these (text, colour) entries."""
    if digest.queued:
        sheet.write("[n] memories that a node needs")
    if digest.left_out_ends:
        if len(digest.left_out_ends) <= left_out.MOST_ARCS:
            at = sheet.write("demand left out", indent=21)
            sheet.groups.append(Group(lines=[Line([at, at + 17], style.FAILURE, 1.1, dashed=True)]))
        at = sheet.write("share of a node's demands left out", indent=15)
        sheet.groups.append(Group(lines=left_out.ring(at + 5.5, 4.2, 0.6)))
    if not all(fibre.users for fibre in digest.fibres):
        at = sheet.write("unused link", indent=20)
        sheet.groups.append(Group(lines=[Line([at, at + 15], style.FAINT, 0.9)]))
    placed = (
        {step.source for step in plan.repeaters} if (plan := digest.solution.plan) and plan.bypass else ()
    )
    if any(node.repeater and node.id not in placed for node in digest.network.nodes):
        long = any(len(fibre.links) > 3 for fibre in digest.fibres)
        at = sheet.write("repeater (fewer are drawn where they crowd)" if long else "repeater", indent=11)
        sheet.groups.append(Group(dots=[Dot(at + 3.5, 3, style.PAPER, style.INK, 0.6, diamond=True)]))
    if not all(digest.network.nodes[site].swap_success for site in digest.sites):
        at = sheet.write(
            "node that cannot swap" if digest.stations is None else "site that light passes", indent=12
        )
        sheet.groups.append(Group(dots=[Dot(at + 4, 3.6, style.END_ONLY, style.MUTED, 0.9)]))
    for text, colour in entries:
        sheet.write(text, colour)


def _load_name(digest: Digest) -> str:
    return "share of time in use" if digest.queued else "link load"


def _ends(digest: Digest, route: Route) -> str:
    if route.demand.name:
        return shortened(printable(route.demand.name), 34)
    return " – ".join(shortened(digest.names[route.stops[end]], 18) for end in (0, -1))


def _figures(route: Route, mixed: bool) -> str:
    parts = [f"{numerals.from_log(route.log_rate, 3)}/s", f"F {numerals.fidelity_text(route.fidelity)}"]
    if route.demand.min_fidelity is not None:
        parts[-1] += f" ≥ {route.demand.min_fidelity:.12g}"
    if route.demand.route:
        parts.append("fixed route")
    if route.demand.weight != 1:
        parts.append(f"weight {route.demand.weight:g}")
    return ", ".join([*parts, measure_label(route.measure)] if mixed else parts)
