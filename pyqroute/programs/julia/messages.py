"""What crosses the bridge: an instance as TOML text, and Julia's fields as an outcome."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from pyqroute.model.answer import Detail
from pyqroute.programs.instance import CongestionInstance, LinkInstance
from pyqroute.programs.outcome import Outcome, Request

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


def request_text(program: str, instance: LinkInstance | CongestionInstance, request: Request) -> str:
    """The argument of Julia's `solve_text`. This is the one place where indices move to start at 1."""
    arrays = {**vars(instance.objective), **vars(instance)}
    del arrays["objective"]
    fields = {
        "program": program,
        "solver": request.julia_solver,
        "time_limit_s": float(request.time_limit_s),
        "gap": float(request.gap),
        "threads": 1,  # HiGHS cannot change the number within a process, and its MILPs hardly use more.
        **{name: entries + 1 if name in _INDICES else entries for name, entries in arrays.items()},
    }
    # Python and TOML spell numbers, infinities, plain words and lists alike.
    return "".join(f"{name} = {np.asarray(entries).tolist()!r}\n" for name, entries in fields.items())


def outcome_of(fields: Mapping[str, Any], earlier: Outcome, *, has_arcs: bool) -> Outcome:
    """The outcome that Julia's fields stand for. They leave out flows that an `earlier` one has given."""
    found = math.isfinite(fields["value"])
    flows = earlier.flows
    if found and has_arcs and "flows" in fields:
        flows = np.clip(fields["flows"], 0.0, 1.0)
    details: dict[str, Detail] = {"solver_status": fields["status"]}
    if fields["faults"]:
        details["solver_faults"] = "; ".join(fields["faults"])
    return Outcome(
        value=fields["value"] if found else None,
        bound=fields["bound"],
        flows=flows,
        timed_out=fields["timed_out"],
        build_seconds=fields["build_seconds"],
        solve_seconds=fields["solve_seconds"],
        details=details,
    )
