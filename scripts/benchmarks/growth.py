"""How time and gap grow with nodes and with demands."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter

from pyqroute.report.style import GRID, MUTED, demand_colour

_LEAST_GAP = 1e-5
_MARKERS = "osD^v"


def growth_figure(table: pd.DataFrame) -> Figure:
    """A group named after an axis is drawn as lines along it. Without one, every case is a point."""
    table = table[table["status"] != "failed"]
    methods = list(dict.fromkeys(table["method"]))
    figure = Figure(figsize=(9.5, 6.6), layout="constrained")
    axes = figure.subplots(2, 2, sharex="col", sharey="row")
    for column, size in enumerate(("nodes", "demands")):
        is_series = (table["group"] == size).any()
        shown = (table[table["group"] == size] if is_series else table).sort_values(size)
        for number, method in enumerate(methods):
            rows, colour = shown[shown["method"] == method], demand_colour(number)
            fill = np.where(rows["status"] == "time-limit", "white", colour)
            gaps = rows["gap_per_demand"].replace(np.inf, np.nan).clip(lower=_LEAST_GAP)
            for ax, values in zip(axes[:, column], (rows["seconds"], gaps), strict=True):
                ax.plot(rows[size], values, color=colour, linestyle="-" if is_series else "none", zorder=2)
                ax.scatter(rows[size], values, c=fill, edgecolors=colour, marker=_MARKERS[number], zorder=3)
        for ax in axes[:, column]:
            ax.set(xscale="log", yscale="log")
            ax.grid(color=GRID)
            ax.spines[["top", "right"]].set_visible(False)
        ticks = sorted(set(shown[size]))
        axes[1, column].set_xticks(ticks, map(str, ticks))
        axes[1, column].xaxis.set_minor_formatter(NullFormatter())
        axes[1, column].set_xlabel(size.capitalize())
    axes[0, 0].set_ylabel("Seconds")
    axes[1, 0].set_ylim(_LEAST_GAP / 2, 30)
    axes[1, 0].set_ylabel(f"Proved gap, nats a demand\n(drawn at {_LEAST_GAP:g} if less)")
    keys = [
        Line2D([], [], color=demand_colour(n), marker=_MARKERS[n], label=m) for n, m in enumerate(methods)
    ]
    keys.append(Line2D([], [], color=MUTED, marker="o", mfc="white", ls="none", label="at the time limit"))
    figure.legend(handles=keys, loc="outside upper center", ncols=len(keys), frameon=False)
    return figure
