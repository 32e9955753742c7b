"""The charts as SVG that can stand inside a page, where their demands can be picked."""

import re

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pyqroute.report.charts.progress import plot_progress
from pyqroute.report.charts.repeaters import has_repeater_chart, plot_repeaters
from pyqroute.report.charts.tradeoff import plot_tradeoff, tradeoff_points
from pyqroute.report.charts.utilities import plot_utilities
from pyqroute.report.digest import Digest
from pyqroute.report.files import figure_bytes

_SIZE_INCHES = (4.5, 3.6)  # small, so that the type is still legible at a phone's width
_CLOUD_DPI = 250


def inline_charts(digest: Digest) -> list[str]:
    """Rate against fidelity, the utilities if they were asked for, and any progress of the solve."""
    solution = digest.solution
    ax = plot_tradeoff(solution, _new_axes())
    charts = [_svg(ax, "tradeoff")]
    # The page is told where the demands lie, in the SVG's points, so that a click near one is enough.
    shares = (ax.transData + ax.figure.transFigure.inverted()).transform(tradeoff_points(solution))
    width, height = (72 * inches for inches in _SIZE_INCHES)
    places = " ".join(f"{x * width:.1f},{(1 - y) * height:.1f}" for x, y in shares)
    charts[0] = charts[0].replace("<svg", f'<svg data-points="{places}"', 1)
    if digest.fair or "min_utility" in solution.problem.terms_used:
        charts.append(_svg(plot_utilities(solution, _new_axes()), "utilities"))
    if has_repeater_chart(solution):
        charts.append(_svg(plot_repeaters(solution, _new_axes()), "repeaters"))
    if len(solution.trace) > 1:
        charts.append(_svg(plot_progress(solution, _new_axes()), "progress"))
    return charts


def _new_axes() -> Axes:
    return Figure(figsize=_SIZE_INCHES, layout="constrained").add_subplot()


def _svg(ax: Axes, name: str) -> str:
    """The figure of `ax`, less the prologue and the style rule that would reach the whole page."""
    assert isinstance(ax.figure, Figure)
    svg = figure_bytes(ax.figure, "svg", _CLOUD_DPI).decode()
    svg = re.sub(r'<style.*?</style>| xmlns(:\w+)?="[^"]*"', "", svg[svg.index("<svg") :], flags=re.DOTALL)
    # A demand's marks can be picked. The other ids must differ from those of the next chart.
    svg = re.sub(r'id="(point|curve|number)-(\d+)"', r'data-demand="\2"', svg)
    svg = re.sub(r'(id="|href="#|url\(#)', rf"\1{name}-", svg)
    return svg.replace("<svg", f'<svg role="img" aria-label="{ax.get_title("left")}"', 1)
