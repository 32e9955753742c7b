"""The user's choices for reading a network."""

import math
from typing import NamedTuple

from pyqroute.io.values.fields import known_unit
from pyqroute.model.checks import as_number, not_negative, one_of
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import Hardware

PARALLEL_RULES = ("shortest", "pool")

JOIN_WITHIN_M = 100.0
"""How close the ends of a map's lines must be to meet. So much fibre costs half a per cent of the rate."""

LENGTH_UNIT_OPTION = "length_unit (--length-unit)"
NODES_OPTION = "nodes (--nodes)"
JOIN_OPTION = "join_within_m (--join-within)"
MERGE_OPTION = "merge_joints (--merge-joints)"
"""How messages name the options."""


class Options(NamedTuple):
    """The checked keyword arguments of `load_network`."""

    hardware: Hardware = Hardware()
    length_unit: str | None = None
    parallel: str = "shortest"
    detour: float = 1.0
    drop_unlocated: bool = False
    join_within_m: float = JOIN_WITHIN_M
    merge_joints: bool = False


def checked_options(
    hardware: object = Hardware(),
    length_unit: object = None,
    parallel: object = "shortest",
    detour: object = 1.0,
    drop_unlocated: object = False,
    join_within_m: object = JOIN_WITHIN_M,
    merge_joints: object = False,
) -> Options:
    """The options, or the refusal of the first that is unusable."""
    if not isinstance(hardware, Hardware):
        raise InputError(f"The hardware is a {type(hardware).__name__}; give a Hardware(...).")
    factor = as_number(detour)
    if not 1 <= factor < math.inf:
        raise InputError(
            f"The detour factor is {detour!r}; give a finite number of at least 1, such as 1.5, "
            "since no fibre is shorter than the great circle."
        )
    for name, switch in (("drop_unlocated", drop_unlocated), ("merge_joints", merge_joints)):
        if switch not in (True, False):
            raise InputError(f"{name} is {switch!r}; give true or false.")
    return Options(
        hardware,
        None if length_unit is None else known_unit(length_unit),
        one_of(parallel, PARALLEL_RULES, "rule for parallel links"),
        factor,
        bool(drop_unlocated),
        not_negative(join_within_m, JOIN_OPTION),
        bool(merge_joints),
    )
