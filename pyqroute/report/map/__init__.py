"""The map of a solution. `scene` decides what is drawn where; matplotlib and the HTML page both paint it."""

from pyqroute.report.map.paint import map_figure, plot_map

__all__ = ["map_figure", "plot_map"]
