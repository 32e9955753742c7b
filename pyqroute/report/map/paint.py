"""Painting a map with matplotlib."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch, RegularPolygon

from pyqroute.model.picks import Pick
from pyqroute.model.solution import Solution
from pyqroute.report import style
from pyqroute.report.digest import Digest
from pyqroute.report.map.key import PAD
from pyqroute.report.map.scene import build_scene
from pyqroute.report.map.shapes import DASHES, LEAST_TYPE, Dot, Group, Scene
from pyqroute.report.map.view import View, choose_view
from pyqroute.report.safety import plot_text, shortened

_BORDER, _TITLE = 8.0, 22.0
_ROOMY_WIDTH = 560.0
_LEAST_PRINTED = 6.0
_ALIGN = {"start": "left", "middle": "center", "end": "right"}


def plot_map(
    solution: Solution, ax: Axes | None = None, *, pick: Pick = None, view: str | None = None
) -> Axes:
    """Draws the network with its routes and link loads, to fill `ax` or on a new pyplot figure."""
    digest = Digest(solution)
    chosen = choose_view(digest, pick, view)
    if ax is None:
        from matplotlib import pyplot

        return _fill(pyplot.figure(), digest, chosen)
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    size = complex(box.width, box.height) * 72 / ax.figure.dpi
    # On small axes the type shrinks too, but only as far as it can be read in print.
    strands = len(chosen.colours if chosen.by_load else digest.routes)
    roomy = max(_ROOMY_WIDTH, 90 * math.sqrt(len(digest.sites) + strands))
    zoom = max(min(1.0, (min(size.real, 1.4 * size.imag) / roomy) ** 0.6), _LEAST_PRINTED / LEAST_TYPE)
    scene = build_scene(digest, chosen, size / zoom)
    _paint(ax, scene, digest.network.name, zoom)
    return ax


def map_figure(solution: Solution, *, pick: Pick = None, view: str | None = None) -> Figure:
    """The map on a figure of its own, which pyplot knows nothing of."""
    figure, digest = Figure(), Digest(solution)
    _fill(figure, digest, choose_view(digest, pick, view))
    return figure


def _fill(figure: Figure, digest: Digest, view: View) -> Axes:
    scene = build_scene(digest, view)
    width, height = scene.width + 2 * _BORDER, scene.height + 2 * _BORDER + _TITLE
    figure.set_layout_engine("none")
    figure.set_facecolor(style.PAPER)
    figure.set_size_inches(width / 72, height / 72)
    ax = figure.add_axes((_BORDER / width, _BORDER / height, scene.width / width, scene.height / height))
    _paint(ax, scene, digest.network.name, 1.0)
    return ax


def _paint(ax: Axes, scene: Scene, title: str, zoom: float) -> None:
    """Data coordinates are the scene's points, and each is `zoom` points on the paper."""
    texts = [words.text for groups in scene.layers.values() for group in groups for words in group.words]
    size = min(max(scene.width / 30, 9), 14)
    title = plot_text(shortened(title, max(int(1.4 * scene.width / size), 6)))
    size *= zoom
    font: dict[str, Any] = {
        "family": style.font_families([title, *texts]),
        "usetex": False,
        "parse_math": True,
    }
    ax.set(xlim=(0, scene.width), ylim=(scene.height, 0), aspect="equal")
    ax.set_axis_off()
    ax.set_title(
        title, loc="left", x=PAD / scene.width, pad=3, size=size, weight="bold", color=style.INK, **font
    )
    for depth, (name, groups) in enumerate(scene.layers.items()):
        origin = 1j * scene.tops[name]
        _paint_shapes(ax, name, groups, origin, zoom, depth)
        for words in (words for group in groups for words in group.words):
            # On its baseline, text stands at the same height whichever letters it has.
            at = origin + words.at + 0.36j * words.size
            ax.text(
                at.real,
                at.imag,
                plot_text(words.text),
                size=words.size * zoom,
                color=words.colour,
                weight="bold" if words.bold else "normal",
                ha=_ALIGN[words.align],
                va="baseline",
                zorder=depth + 0.6,
                in_layout=False,
                bbox=style.HALO if words.halo else None,
                **font,
            )


def _paint_shapes(
    ax: Axes, name: str, groups: Sequence[Group], origin: complex, zoom: float, depth: int
) -> None:
    if lines := [line for group in groups for line in group.lines]:
        strokes = LineCollection(
            [[(point.real, point.imag + origin.imag) for point in line.points] for line in lines],
            colors=[line.colour for line in lines],
            linewidths=[line.width * zoom for line in lines],
            linestyles=[(0, DASHES) if line.dashed else "solid" for line in lines],
            capstyle="round",
            joinstyle="round",
            zorder=depth,
            gid=name,
        )
        ax.add_collection(strokes, autolim=False)
    if dots := [dot for group in groups for dot in group.dots]:
        patches = PatchCollection(
            [_patch(dot, origin) for dot in dots],
            facecolors=[dot.fill for dot in dots],
            edgecolors=[dot.edge for dot in dots],
            linewidths=[dot.edge_width * zoom for dot in dots],
            zorder=depth + 0.3,
            gid=f"{name}-marks",
        )
        ax.add_collection(patches, autolim=False)


def _patch(dot: Dot, origin: complex) -> Patch:
    centre = (dot.centre.real, dot.centre.imag + origin.imag)
    return RegularPolygon(centre, 4, radius=dot.radius) if dot.diamond else Circle(centre, dot.radius)
