"""The look that a solution's charts share."""

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from pyqroute.report import style

SIZE_INCHES = (6.4, 4.2)


def prepared(ax: Axes | None, title: str) -> Axes:
    """`ax`, or the axes of a new pyplot figure, with a title and a light frame."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=SIZE_INCHES, layout="constrained").add_subplot()
    ax.set_title(title, loc="left", size=12, weight="bold", color=style.INK)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(style.FAINT)
    ax.tick_params(which="both", color=style.FAINT, labelcolor=style.MUTED, labelsize=8.5)
    for axis in (ax.xaxis, ax.yaxis):
        axis.label.set(color=style.MUTED, size=9)
    ax.grid(color=style.GRID, lw=0.7)
    ax.set_axisbelow(True)
    return ax


def add_legend(ax: Axes, handles: list[Line2D]) -> None:
    """A quiet legend, if there is anything to explain."""
    if handles:
        ax.legend(handles=handles, fontsize=8, labelcolor=style.MUTED, edgecolor="none", framealpha=0.85)
