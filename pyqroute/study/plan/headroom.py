"""A bound, without any search, on what one more repeater can gain."""

import math
from functools import cache

from pyqroute.model.elements import Link
from pyqroute.model.hardware import NATS_PER_DB
from pyqroute.model.measures import log_quality
from pyqroute.model.problem import Problem


def log_rate_ratio(span: Link, count: int) -> float:
    """ln g, where g is the factor by which d grows when `count` such spans become `count` + 1."""
    return NATS_PER_DB * span.loss_db_per_km * span.length_km / (count + 1)


def headroom(problem: Problem, span: Link, count: int) -> float:
    """The most that the optimum can rise when a chain of `count` such spans gets one more.

    Take any routing of the new network, with load s on each of the n + 1 spans. Divide the rates
    of the chain's users by h ≥ 1, and the n old spans carry s g / h. No demand's fidelity falls,
    so every floor still holds, if

        (1 - s g / h)^n ≥ (1 - s)^(n + 1),  that is  h ≥ g s / (1 - (1 - s)^((n + 1) / n)).

    The right side grows with s, and s is at most the load at which the chain alone takes every
    measure to 0. The division costs at most the total weight times ln h.
    """
    z = min(_useless_log_werner(measure) for measure in set(problem.measures))
    log_h = log_rate_ratio(span, count) + math.log(math.expm1(z / (count + 1)) / math.expm1(z / count))
    return sum(problem.weights) * max(log_h, 0.0)


@cache
def _useless_log_werner(measure: str) -> float:
    """A z at which the measure is 0, just below where it turns positive."""
    useless, useful = math.log(0.25), 0.0
    for _ in range(40):
        middle = (useless + useful) / 2
        if log_quality(measure, middle) > -math.inf:
            useful = middle
        else:
            useless = middle
    return useless
