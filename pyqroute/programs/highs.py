"""Solves a continuous program on HiGHS, as an LP that gains tangents wherever its solution breaks a curve."""

import math
from dataclasses import replace
from time import perf_counter
from typing import Any

import highspy
import numpy as np

from pyqroute.model.errors import EngineError
from pyqroute.programs.estimators import Floats
from pyqroute.programs.instance import Ints
from pyqroute.programs.outcome import Outcome, Request
from pyqroute.programs.program import Program, Rows
from pyqroute.programs.watch import Watch

_FEASIBILITY = 1e-8
_MAX_ROUNDS = 300
_MOST_SIMPLEX_ROWS = 4000
"""Beyond this, the simplex method needs tens of thousands of steps for each round of tangents. The interior
point method starts afresh each round, so it gets whole fans of tangents and stops at `_INTERIOR_GAP`."""
_INTERIOR_GAP = 5e-6  # for each unit of gain in the objective

_Options = dict[str, str | float]
_SIMPLEX: _Options = {"solver": "simplex"}
_INTERIOR: _Options = {"solver": "ipm", "run_crossover": "off", "ipm_optimality_tolerance": 1e-6}
_CROSSOVER: _Options = {"solver": "ipm", "run_crossover": "on", "ipm_optimality_tolerance": 1e-8}
_RETRIES = (_SIMPLEX, {**_CROSSOVER, "presolve": "off"}, {**_SIMPLEX, "presolve": "off"})

_Status = highspy.HighsModelStatus


def solve_on_highs(program: Program, flows: Ints | None, request: Request, watch: Watch) -> Outcome:
    """The program's optimum, and the values of the variables `flows` there.

    Every LP on the way contains the program, so each gives a valid bound.
    """
    curves = program.curves
    large = sum(len(rows.lower) for rows in program.families) > _MOST_SIMPLEX_ROWS
    interior = large and bool(curves)
    lp = _LinearProgram(program, watch, _INTERIOR if interior else _CROSSOVER if large else _SIMPLEX)
    gap = max(request.gap, _INTERIOR_GAP * float(np.abs(lp.columns.gains).sum())) if interior else request.gap
    for rows in [*program.families, *(curve.first_cuts() for curve in curves)]:
        lp.add(rows)
    built = perf_counter()
    outcome = Outcome(build_seconds=built - watch.began)
    for rounds in range(1, _MAX_ROUNDS + 1):
        values = lp.solve()
        outcome = replace(outcome, bound=min(outcome.bound, lp.bound()), solve_seconds=perf_counter() - built)
        if values is None:
            return replace(outcome, timed_out=True)
        watch.latest = outcome = replace(
            outcome,
            value=float(lp.columns.gains @ values),
            flows=None if flows is None else values[flows],
            details={"cutting_rounds": rounds} if curves else {},
        )
        cuts = [curve.cuts(values, 5 * _FEASIBILITY, fan=interior) for curve in curves]
        if sum(worth for _, worth in cuts) <= gap:
            break
        for rows, _ in cuts:
            lp.add(rows)
    return outcome


class _LinearProgram:
    """HiGHS with a copy of every row, from which a bound is proved without trusting its tolerances."""

    def __init__(self, program: Program, watch: Watch, method: _Options) -> None:
        self.columns, self._watch, self._method = program.columns(), watch, method
        self._families: list[Rows] = []
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.silent()
        self._set(
            threads=1, primal_feasibility_tolerance=_FEASIBILITY, dual_feasibility_tolerance=_FEASIBILITY
        )
        count = len(self.columns.gains)
        self._highs.addVars(count, self.columns.lower, self.columns.upper)
        self._highs.changeColsCost(count, np.arange(count, dtype=np.int32), -self.columns.gains)

        def stop_when_due(event: Any) -> None:
            if not watch.seconds_left:
                event.interrupt()

        self._highs.cbSimplexInterrupt += stop_when_due
        self._highs.cbIpmInterrupt += stop_when_due

    def add(self, rows: Rows) -> None:
        if len(rows.lower):
            self._families.append(rows)
            entries = rows.starts[:-1].astype(np.int32), rows.variables.astype(np.int32), rows.factors
            status = self._highs.addRows(len(rows.lower), rows.lower, rows.upper, len(rows.factors), *entries)
            if status == highspy.HighsStatus.kError:
                raise EngineError("HiGHS refused a row of the program. Please report this as a bug.")

    def solve(self) -> Floats | None:
        """The optimal values, or None if it had to stop. A failed solve is tried afresh in other ways."""
        for attempt, method in enumerate((self._method, *_RETRIES)):
            if not self._watch.seconds_left:
                return None
            if attempt:
                self._highs.clearSolver()
            # HiGHS's clock runs on from one solve to the next.
            self._set(time_limit=self._highs.getRunTime() + self._watch.seconds_left, **method)
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == _Status.kOptimal:
                return np.array(self._highs.getSolution().col_value)
            if status in (_Status.kInterrupt, _Status.kTimeLimit):
                return None
            if status == _Status.kMemoryLimit:
                raise MemoryError
        raise EngineError(
            f"HiGHS could not solve the program ({self._highs.modelStatusToString(status)}); the links' "
            "rates or the weights may lie too far apart for it. Use the search or the crowding bound."
        )

    def bound(self) -> float:
        """The Lagrangian bound at HiGHS's row prices, which is valid however inexact they are.

        For any prices p, gains·x = p·Ax + (gains - pA)·x, and each part is greatest at an end of its range.
        """
        solution = self._highs.getSolution()
        all_prices = -np.array(solution.row_dual)
        if not solution.dual_valid or len(all_prices) != sum(len(rows.lower) for rows in self._families):
            return math.inf
        left, parts, start = self.columns.gains.copy(), [], 0
        for rows in self._families:
            prices = all_prices[start : start + len(rows.lower)]
            start += len(prices)
            sides = np.where(prices > 0, rows.upper, rows.lower)
            prices, sides = (np.where(np.isfinite(sides), values, 0.0) for values in (prices, sides))
            parts.append(prices * sides)
            left -= np.bincount(rows.variables, rows.factors * prices[rows.rows], len(left))
        parts.append(left * np.where(left > 0, self.columns.upper, self.columns.lower))
        terms = np.concatenate(parts)
        bound = float(terms.sum() + 1e-12 * np.abs(terms).sum())
        return bound if math.isfinite(bound) else math.inf

    def _set(self, **options: float | str) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
