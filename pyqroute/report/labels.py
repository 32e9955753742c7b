"""Finding room for labels on a picture. Points are complex numbers, x + iy."""

import cmath
import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

_CELL = 2.0
_SOLID = 40.0  # covering a node or a label is this much worse than covering a line
_DIRECTIONS = [cmath.rect(1, math.tau * step / 16) for step in (0, 8, 12, 4, 14, 10, 2, 6, *range(1, 16, 2))]


class Room:
    """A coarse raster of what is already drawn on a picture of this size."""

    def __init__(self, width: float, height: float) -> None:
        self._width, self._height = width, height
        self._taken = np.zeros((int(width / _CELL) + 2, int(height / _CELL) + 2))

    def add_line(self, points: Sequence[complex], width: float, weight: float = 1.0) -> None:
        """Marks a line that labels should rather not cover."""
        for start, end in pairwise(points):
            for step in np.linspace(start, end, int(abs(end - start) / max(_CELL, width / 2)) + 2):
                cells = self._taken[self._cells(complex(step), width, width)]
                np.maximum(cells, weight, out=cells)

    def add_box(self, centre: complex, width: float, height: float) -> None:
        """Marks a box that labels must not cover."""
        self._taken[self._cells(centre, width, height)] = _SOLID

    def place(
        self, anchors: Iterable[complex], clearance: float, width: float, height: float, *, needed: bool
    ) -> complex | None:
        """Takes the freest box beside one of `anchors`, and gives its centre.

        Earlier anchors and nearer places are preferred. A label that is not `needed` gets None
        unless there is a nearly free place for it.
        """
        best, least, covered = None, math.inf, math.inf
        for rank, anchor in enumerate(anchors):
            for extra in (0, 5, 10) if needed else (0, 5):
                for turn, direction in enumerate(_DIRECTIONS):
                    centre = self._inside(
                        _beside(anchor, direction, clearance + extra, width, height), width, height
                    )
                    cover = float(self._taken[self._cells(centre, width, height)].mean())
                    cost = cover + 0.002 * turn + 0.012 * extra + 0.01 * rank
                    if cost < least:
                        best, least, covered = centre, cost, cover
        if best is None or (not needed and covered > 0.2):
            return None
        self.add_box(best, width + 7, height)  # names side by side must not read as one
        return best

    def _inside(self, centre: complex, width: float, height: float) -> complex:
        x = max(min(centre.real, self._width - width / 2), width / 2)
        return complex(x, max(min(centre.imag, self._height - height / 2), height / 2))

    def _cells(self, centre: complex, width: float, height: float) -> tuple[slice, slice]:
        columns, rows = self._taken.shape
        return _span(centre.real, width, columns), _span(centre.imag, height, rows)


def _beside(anchor: complex, direction: complex, distance: float, width: float, height: float) -> complex:
    """The centre of a box that touches the circle round `anchor` from outside, in this direction."""
    across, up = (max(-1.0, min(1.0, 2 * part)) for part in (direction.real, direction.imag))
    return anchor + distance * direction + complex(across * width, up * height) / 2


def _span(middle: float, size: float, count: int) -> slice:
    first = min(max(round((middle - size / 2) / _CELL), 0), count - 1)
    return slice(first, max(round((middle + size / 2) / _CELL), first + 1))
