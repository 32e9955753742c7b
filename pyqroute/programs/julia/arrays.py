"""What crosses the bridge: an instance as keyword arguments, and Julia's fields as an outcome."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from pyqroute.model.errors import EngineError
from pyqroute.programs.backend import Outcome, Request
from pyqroute.programs.instance import CongestionInstance, LinkInstance

RETURNED_FIELDS = ("value", "bound", "flows", "timed_out", "status", "build_seconds", "solve_seconds")

# `line_stops` is not here: the end of a half-open range from 0 is the last index of one from 1.
_INDICES = frozenset(
    {
        "line_starts",
        "sources",
        "targets",
        "use_demands",
        "use_links",
        "arc_uses",
        "arc_tails",
        "arc_heads",
        "hop_demands",
    }
)


def arguments_of(
    program: str, instance: LinkInstance | CongestionInstance, request: Request
) -> dict[str, Any]:
    """The keywords of Julia's `solve_arrays`. This is the one place where indices move to start at 1."""
    fields = {**vars(instance.objective), **vars(instance)}
    del fields["objective"]
    return {
        "program": program,
        "solver": request.julia_solver,
        "time_limit_s": float(request.time_limit_s),
        "gap": float(request.gap),
        "threads": 1,  # HiGHS cannot change the number within a process, and its MILPs hardly use more.
        **{name: entries + 1 if name in _INDICES else entries for name, entries in fields.items()},
    }


def outcome_of(fields: Mapping[str, Any], instance: LinkInstance | CongestionInstance) -> Outcome:
    """The outcome that Julia's fields stand for. A value of NaN means that it found no point."""
    found = math.isfinite(fields["value"])
    flows = None
    if found and isinstance(instance, LinkInstance):
        flows = fields["flows"]
        if len(flows) != len(instance.arc_uses) or not np.isfinite(flows).all():
            raise EngineError("Julia did not give a flow for every arc. Please report this as a bug.")
        flows = np.clip(flows, 0.0, 1.0)
    return Outcome(
        value=fields["value"] if found else None,
        bound=fields["bound"] if math.isfinite(fields["bound"]) else math.inf,
        flows=flows,
        timed_out=fields["timed_out"],
        build_seconds=fields["build_seconds"],
        solve_seconds=fields["solve_seconds"],
        details={"solver_status": fields["status"]},
    )
