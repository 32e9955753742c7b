"""A convex program written down apart from any solver, a whole family of constraints at a time."""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyqroute.programs.estimators import Floats
from pyqroute.programs.instance import Ints

_FAN = np.linspace(-0.8, 0.8, 9)
_LINE_ERROR = 1e-6


class Term(NamedTuple):
    """`factors` times `variables`. Entry n goes to row `rows[n]` of its family, or by default to row n."""

    factors: ArrayLike
    variables: Ints
    rows: Ints | None = None


class Columns(NamedTuple):
    """Every variable's box, its gain in the objective, and whether it is an integer."""

    lower: Floats
    upper: Floats
    gains: Floats
    integer: NDArray[np.bool_]


class Rows(NamedTuple):
    """lower ≤ A x ≤ upper, with A as entries sorted by row."""

    lower: Floats
    upper: Floats
    rows: Ints
    variables: Ints
    factors: Floats

    @property
    def starts(self) -> Ints:
        """Where each row's entries begin, and at last where they all end."""
        return np.searchsorted(self.rows, np.arange(len(self.lower) + 1))


@dataclass(frozen=True)
class Logs:
    """t ≤ y ln(offset + factor x / y) for arrays of variables. A plain logarithm has y = `Program.one`.

    Outside the range `least` to `most` of its argument a solver may continue the logarithm by its
    tangent, which lies above it and so keeps upper bounds valid.

    Attributes:
        first_points: The arguments at which the first tangents touch.
        weights: The weight of each entry's demand.
        leverage: Roughly what a unit of t adds to the objective at weight 1.
    """

    t: Ints
    x: Ints
    y: Ints
    offset: float
    factors: Floats
    least: float
    most: float
    first_points: tuple[float, ...]
    weights: Floats
    leverage: float = 1.0

    @property
    def variables(self) -> Ints:
        """All that the curves read."""
        return np.concatenate([self.t, self.x, self.y])

    def tangents(self, points: Floats, chosen: Ints) -> Rows:
        """For the `chosen` entries, the rows t ≤ (offset y + factor x) / p + (ln p - 1) y at `points` p."""
        terms = (
            Term(1.0, self.t[chosen]),
            Term(-self.factors[chosen] / points, self.x[chosen]),
            Term(1 - np.log(points) - self.offset / points, self.y[chosen]),
        )
        return rows_of(len(chosen), *terms, upper=0.0)

    def cuts(self, values: Floats, tolerance: float, *, fan: bool = False) -> tuple[Rows, float]:
        """Tangents that cut off `values` by more than `tolerance`, and the worth of all that they cut.

        A `fan` adds neighbours, out to about the nearest tangent that is there already.
        """
        y = values[self.y]
        argument = self.offset * y + self.factors * values[self.x]
        points = np.clip(argument / np.maximum(y, 1e-30), self.least, self.most)
        excess = values[self.t] - argument / points - y * (np.log(points) - 1)
        chosen = np.flatnonzero(excess > tolerance)
        worth = self.leverage * float(self.weights[chosen] @ excess[chosen])
        if not fan:
            return self.tangents(points[chosen], chosen), worth
        reach = np.sqrt(np.minimum(2 * excess[chosen] / np.maximum(y[chosen], 1e-30), 4.0))
        fanned = np.clip(points[chosen, None] * np.exp(np.outer(reach, _FAN)), self.least, self.most)
        return self.tangents(fanned.ravel(), chosen.repeat(len(_FAN))), worth

    def first_cuts(self) -> Rows:
        """The tangents at `first_points`."""
        chosen = np.repeat(np.arange(len(self.t)), len(self.first_points))
        return self.tangents(np.tile(self.first_points, len(self.t)), chosen)


@dataclass(frozen=True)
class Polyline:
    """f ≤ slope (z - shift) + intercept for each of many lines, for arrays of variables f and z."""

    f: Ints
    z: Ints
    shifts: Floats
    slopes: Floats
    intercepts: Floats
    weights: Floats
    leverage: float = 1.0

    @property
    def variables(self) -> Ints:
        """All that the curves read."""
        return np.concatenate([self.f, self.z])

    def rows(self, lines: Ints, chosen: Ints) -> Rows:
        """The row of line `lines[n]` for each entry `chosen[n]`."""
        terms = Term(1.0, self.f[chosen]), Term(-self.slopes[lines], self.z[chosen])
        return rows_of(
            len(chosen), *terms, upper=self.intercepts[lines] - self.slopes[lines] * self.shifts[chosen]
        )

    def cuts(self, values: Floats, tolerance: float, *, fan: bool = False) -> tuple[Rows, float]:
        """As `Logs.cuts`. Lines n apart differ by about n² times the error of two neighbours."""
        heights = np.outer(values[self.z] - self.shifts, self.slopes) + self.intercepts
        excess = values[self.f] - heights.min(axis=1)
        chosen = np.flatnonzero(excess > tolerance)
        worth = self.leverage * float(self.weights[chosen] @ excess[chosen])
        lines = heights.argmin(axis=1)[chosen]
        if not fan:
            return self.rows(lines, chosen), worth
        steps = np.outer(np.sqrt(excess[chosen] / _LINE_ERROR) / 2, _FAN).round().astype(np.int64)
        fanned = np.clip(lines[:, None] + steps, 0, len(self.slopes) - 1)
        return self.rows(*np.unique([fanned.ravel(), chosen.repeat(len(_FAN))], axis=1)), worth

    def first_cuts(self) -> Rows:
        """A few lines from all over the range."""
        lines = np.unique(np.linspace(0, len(self.slopes) - 1, 8).astype(np.int64))
        return self.rows(np.tile(lines, len(self.f)), np.repeat(np.arange(len(self.f)), len(lines)))


Curve: TypeAlias = Logs | Polyline


class Program:
    """Maximises a linear objective under linear rows, logarithms and polylines.

    Every variable has a finite box, so that any row prices prove a bound.

    Attributes:
        one: A variable fixed at 1.
    """

    def __init__(self) -> None:
        self._columns: list[Columns] = []
        self._count = 0
        self.families: list[Rows] = []
        self.curves: list[Curve] = []
        self.one = int(self.variables(1, 1.0, 1.0)[0])

    def variables(
        self, count: int, lower: ArrayLike, upper: ArrayLike, *, gain: ArrayLike = 0.0, integer: bool = False
    ) -> Ints:
        """The indices of `count` new variables."""
        box = _spread(lower, count), _spread(upper, count)
        self._columns.append(Columns(*box, _spread(gain, count), np.full(count, integer)))
        self._count += count
        return np.arange(self._count - count, self._count)

    def constrain(
        self, count: int, *terms: Term, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf
    ) -> None:
        """Adds `count` rows lower ≤ Σ terms ≤ upper. No variable may stand twice in a row."""
        self.families.append(rows_of(count, *terms, lower=lower, upper=upper))

    def equate(self, count: int, *terms: Term, to: ArrayLike = 0.0) -> None:
        """Adds `count` rows Σ terms = `to`."""
        self.constrain(count, *terms, lower=to, upper=to)

    def least(self, count: int, *terms: Term) -> Floats:
        """For each of `count` rows, the least Σ terms that the variables' boxes allow."""
        columns, rows = self.columns(), rows_of(count, *terms)
        ends = np.where(rows.factors > 0, columns.lower[rows.variables], columns.upper[rows.variables])
        return np.bincount(rows.rows, rows.factors * ends, count).astype(np.float64)

    def columns(self) -> Columns:
        """All variables, in order."""
        return Columns(*map(np.concatenate, zip(*self._columns, strict=True)))


def rows_of(count: int, *terms: Term, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> Rows:
    """The `count` rows lower ≤ Σ terms ≤ upper."""
    rows = np.concatenate([np.arange(count) if term.rows is None else term.rows for term in terms])
    variables = np.concatenate([term.variables for term in terms])
    factors = np.concatenate([_spread(term.factors, len(term.variables)) for term in terms])
    order = np.argsort(rows, kind="stable")
    order = order[factors[order] != 0]
    return Rows(_spread(lower, count), _spread(upper, count), rows[order], variables[order], factors[order])


def _spread(values: ArrayLike, count: int) -> Floats:
    return np.broadcast_to(np.asarray(values, dtype=np.float64), (count,))
