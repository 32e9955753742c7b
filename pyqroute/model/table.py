"""A problem as one flat array for compiled code to read: a row for each link, then one for each demand."""

from array import array
from struct import Struct
from typing import TYPE_CHECKING

from pyqroute.model.measures import MEASURE_CODES

if TYPE_CHECKING:
    from pyqroute.model.network import Network
    from pyqroute.model.problem import Problem

# Each row begins with the positions of two nodes. These are its length and its other columns.
PER_LINK, LOG_RATE_CONSTANT, LENGTH_KM = 4, 2, 3
PER_DEMAND, MEASURE, WEIGHT, MIN_FIDELITY = 5, 2, 3, 4

_link_row, _demand_row = Struct(f"{PER_LINK}d").pack, Struct(f"{PER_DEMAND}d").pack


def link_rows(network: "Network") -> bytes:
    rows, link_ends = [], network.link_ends
    for j, link in enumerate(network.links):
        a, b = link_ends[j]
        rows.append(_link_row(a, b, link.log_rate_constant, link.length_km))
    return b"".join(rows)


def as_table(problem: "Problem") -> "array[float]":
    """A measure is given by its code, and no floor by 0."""
    rows = [problem.network.table_rows]
    for i, demand in enumerate(problem.demands):
        (a, b), code = problem.ends[i], MEASURE_CODES[problem.measures[i]]
        rows.append(_demand_row(a, b, code, demand.weight, demand.min_fidelity or 0.0))
    return array("d", b"".join(rows))
