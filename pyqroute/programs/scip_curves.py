"""What SCIP needs beyond linear rows: a scaling that suits its tolerances, and tangents on demand."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from pyscipopt.scip import PY_SCIP_RESULT, Conshdlr

from pyqroute.programs.estimators import Floats
from pyqroute.programs.instance import Ints
from pyqroute.programs.program import Columns, Curve, Rows

_TOLERANCE = 1e-6  # how much objective one curve may overstate at a solution
_MAGNIFIED = 100.0  # cuts are multiplied by this, so that the LP's own tolerance does not swallow them
_STEEPEST = 1e5

Result = dict[str, Any]


class Scaled:
    """A program's variables as SCIP has them. Its tolerances are absolute, so small boxes are widened to 1.

    Attributes:
        units: What 1 of SCIP's variable stands for.
    """

    def __init__(self, columns: Columns) -> None:
        reach = np.maximum(np.abs(columns.lower), np.abs(columns.upper))
        self.columns = columns
        self.units = np.where(reach > 0, np.minimum(reach, 1.0), 1.0)
        self.variables: list[Any] = []

    def rows(self, rows: Rows, most: float, magnified: float = math.inf) -> Rows:
        """`rows` in SCIP's variables, each multiplied by `magnified` or until a factor reaches `most`."""
        factors, sizes = rows.factors * self.units[rows.variables], np.full(len(rows.lower), 1e-30)
        np.maximum.at(sizes, rows.rows, np.abs(factors))
        scales = np.minimum(most / sizes, magnified)
        return rows._replace(
            lower=rows.lower * scales, upper=rows.upper * scales, factors=factors * scales[rows.rows]
        )

    def cuts(self, rows: Rows) -> Rows:
        """Tangents in SCIP's variables."""
        return self.rows(rows, _STEEPEST, _MAGNIFIED)

    def listed(self, rows: Rows) -> Iterator[tuple[float | None, list[tuple[Any, float]], float | None]]:
        """Each row as its lower side, its variables with their factors, and its upper side."""
        starts, indices, factors = rows.starts.tolist(), rows.variables.tolist(), rows.factors.tolist()
        for row, (lower, upper) in enumerate(zip(rows.lower.tolist(), rows.upper.tolist(), strict=True)):
            entries = [(self.variables[indices[n]], factors[n]) for n in range(starts[row], starts[row + 1])]
            yield None if lower == -math.inf else lower, entries, None if upper == math.inf else upper

    def values(self, model: Any, solution: Any, indices: Ints) -> Floats:
        """Some variables' values, in the program's units, in `solution` or by default in the current LP."""
        values = [model.getSolVal(solution, self.variables[index]) for index in indices.tolist()]
        return np.array(values, dtype=np.float64) * self.units[indices]


class Curves(Conshdlr):
    """Cuts off every point that breaks a logarithm or a polyline.

    Each cut is a tangent, valid for the whole program. To accept a point too readily can only raise
    the value, so the bound stays valid either way.
    """

    def __init__(self, curves: Sequence[Curve], scaled: Scaled) -> None:
        self._curves, self._scaled = curves, scaled
        self._watched = np.unique(np.concatenate([curve.variables for curve in curves]))
        self._last_enforced: Floats | None = None

    def join(self, model: Any) -> None:
        """Adds the curves to `model`. They are enforced after integrality, which is cheaper to mend."""
        model.includeConshdlr(self, "curves", "concave limits", enfopriority=-10, chckpriority=-4_000_000)
        model.addPyCons(model.createCons(self, "curves", propagate=False))

    def consenfolp(self, *_: Any) -> Result:
        point = self._point(None)
        # A point that survived its own cuts is as exact as the LP can make it.
        stuck = self._last_enforced is not None and np.array_equal(point, self._last_enforced)
        self._last_enforced = point
        added = not stuck and self._add(self._cuts(point))
        return {"result": PY_SCIP_RESULT.SEPARATED if added else PY_SCIP_RESULT.FEASIBLE}

    def consenfops(self, *_: Any) -> Result:
        return {"result": PY_SCIP_RESULT.SOLVELP}

    def conscheck(self, _constraints: Any, solution: Any, *_: Any) -> Result:
        broken = self._cuts(self._point(solution))
        return {"result": PY_SCIP_RESULT.INFEASIBLE if broken else PY_SCIP_RESULT.FEASIBLE}

    def conslock(self, _constraint: Any, kind: Any, up: int, down: int) -> None:
        for index in self._watched:
            self.model.addVarLocksType(self._scaled.variables[index], kind, up + down, up + down)

    def _point(self, solution: Any) -> Floats:
        point = np.zeros(len(self._scaled.units))
        point[self._watched] = self._scaled.values(self.model, solution, self._watched)
        return point

    def _cuts(self, point: Floats) -> list[Rows]:
        found = (curve.cuts(point, _TOLERANCE / curve.leverage) for curve in self._curves)
        return [rows for rows, _ in found if len(rows.lower)]

    def _add(self, cuts: list[Rows]) -> bool:
        model = self.model
        for rows in cuts:
            for lower, entries, upper in self._scaled.listed(self._scaled.cuts(rows)):
                row = model.createEmptyRowUnspec(lhs=lower, rhs=upper, local=False)
                for variable, factor in entries:
                    model.addVarToRow(row, variable, factor)
                model.addCut(row, forcecut=True)
                model.releaseRow(row)
        return bool(cuts)
