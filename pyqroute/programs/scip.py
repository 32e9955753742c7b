"""Solves a mixed-integer convex program on SCIP, in one search tree that gains tangents as it needs them."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np
from pyscipopt.scip import PY_SCIP_EVENTTYPE, PY_SCIP_PARAMSETTING, Expr, ExprCons, Model, Term

from pyqroute.model.errors import EngineError
from pyqroute.programs.instance import Ints
from pyqroute.programs.outcome import Outcome, Request
from pyqroute.programs.program import Program, Rows
from pyqroute.programs.scip_curves import Curves, Scaled
from pyqroute.programs.watch import Watch

_MARGIN = 1e-6  # added to SCIP's bound for each unit of gain in the objective, to cover its tolerances
_FINISHED = ("optimal", "gaplimit")
_STOPPED = ("timelimit", "userinterrupt")


def solve_on_scip(program: Program, flows: Ints | None, request: Request, watch: Watch) -> Outcome:
    """The program's optimum, and the values of the variables `flows` there."""
    try:
        return _attempt(program, flows, request, watch, presolve=True)
    except EngineError:  # presolving now and then leaves rows that SCIP's LP solver cannot cope with
        return _attempt(program, flows, request, watch, presolve=False)


def _attempt(
    program: Program, flows: Ints | None, request: Request, watch: Watch, *, presolve: bool
) -> Outcome:
    model: Any = Model()
    model.hideOutput()
    scaled = Scaled(program.columns())
    try:
        _tune(model)
        if not presolve:
            model.setParam("presolving/maxrounds", 0)
        for _ in _build(model, program, scaled):
            if not watch.seconds_left:
                return Outcome(timed_out=True, build_seconds=perf_counter() - watch.began)
        watch.latest = Outcome(build_seconds=perf_counter() - watch.began)
        return _optimise(model, scaled, flows, request, watch)
    finally:
        # The model and its handlers refer to each other, and would linger. After an error SCIP may refuse,
        # which must not hide that error.
        with suppress(Exception):
            model.freeProb()


def _tune(model: Any) -> None:
    """The LPs are small, so branching is cheaper than SCIP's means of avoiding it."""
    model.setSeparating(PY_SCIP_PARAMSETTING.OFF)
    model.setHeuristics(PY_SCIP_PARAMSETTING.OFF)  # their points break the curves
    model.setParam("conflict/enable", False)
    model.setParam("presolving/maxrestarts", 0)
    for name, most in (("maxreliable", 1.0), ("initcand", 8), ("inititer", 25)):
        model.setParam(f"branching/relpscost/{name}", most)
    model.setParam("misc/catchctrlc", False)  # SCIP's own handler prints to standard output
    model.setParam("misc/usesymmetry", 0)  # SCIP cannot see whether the curves share a symmetry


def _build(model: Any, program: Program, scaled: Scaled) -> Iterator[None]:
    """Builds the model, and pauses often so that the caller can give up."""
    columns, units = scaled.columns, scaled.units
    parts = columns.lower / units, columns.upper / units, columns.gains * units, columns.integer
    for lower, upper, gain, integer in zip(*(part.tolist() for part in parts), strict=True):
        scaled.variables.append(model.addVar(vtype="B" if integer else "C", lb=lower, ub=upper, obj=gain))
        yield
    model.setMaximize()
    for rows in program.families:
        yield from _add_rows(model, scaled, scaled.rows(rows, most=1.0))
    for curve in program.curves:
        yield from _add_rows(model, scaled, scaled.cuts(curve.first_cuts()))
    Curves(program.curves, scaled).join(model)


def _add_rows(model: Any, scaled: Scaled, rows: Rows) -> Iterator[None]:
    for lower, entries, upper in scaled.listed(rows):
        if entries:
            total = Expr({Term(variable): factor for variable, factor in entries})
            model.addCons(ExprCons(total, lower, upper))
        yield


def _optimise(model: Any, scaled: Scaled, flows: Ints | None, request: Request, watch: Watch) -> Outcome:
    began = perf_counter()
    margin = _MARGIN * float(np.abs(scaled.columns.gains).sum())

    def record(*_: object) -> None:
        outcome = watch.latest
        if model.getNSols() and (value := model.getSolObjVal(best := model.getBestSol())) != outcome.value:
            chosen = None if flows is None else scaled.values(model, best, flows)
            outcome = replace(outcome, value=value, flows=chosen)
        bound = model.getDualbound()
        watch.latest = replace(outcome, bound=math.inf if model.isInfinity(abs(bound)) else bound + margin)

    model.attachEventHandlerCallback(record, [PY_SCIP_EVENTTYPE.NODESOLVED])
    model.setParams({"limits/absgap": request.gap, "limits/time": min(watch.seconds_left, model.infinity())})
    watch.nudge = model.interruptSolve
    try:
        model.optimizeNogil()
    except MemoryError:
        raise
    except Exception as error:  # PySCIPOpt has no class of its own for these
        raise _failure(str(error)) from error
    finally:
        watch.nudge = None
    status = model.getStatus()
    if status == "memlimit":
        raise MemoryError
    if status not in _FINISHED + _STOPPED:
        raise _failure(status)
    record()
    return replace(
        watch.latest,
        timed_out=status in _STOPPED,
        solve_seconds=perf_counter() - began,
        details={"nodes": model.getNTotalNodes()},
    )


def _failure(cause: str) -> EngineError:
    return EngineError(
        f"SCIP could not solve the program ({cause}); the links' rates, the weights or the fidelity floors "
        "may lie too far apart for it. Use the search or the crowding bound."
    )
