"""Means and their standard errors, from sums over successive stretches of time.

Arrays have a row for each demand and a column for each batch.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyqroute.jit import Floats

WARM_UP = 1 / 16
"""The share of a run that is not counted, since the network starts empty."""

_MOST_CORRELATION = 0.9
_ROUNDING = 1e-10  # of a long sum, as a share


class Mean(NamedTuple):
    """An estimate for each row. It is NaN where there is nothing to go by.

    Attributes:
        pulls: How far each batch pulls the estimate its way. They sum to 0.
        correlation: Between the pulls of neighbouring batches.
    """

    value: Floats
    error: Floats
    pulls: Floats
    correlation: Floats


def counted_batches(now: Floats, length: Floats, count: int) -> tuple[NDArray[np.bool_], Floats]:
    """Which batches count, and for how long each of those has run."""
    starts = np.arange(count) * length[:, None]
    counted = (starts <= now[:, None]) & (starts + length[:, None] > WARM_UP * now[:, None])
    return counted, np.where(counted, np.clip(now[:, None] - starts, 0, length[:, None]), 0.0)


def mean_of(sums: Floats, sizes: Floats) -> Mean:
    """The ratio of all the sums to all the sizes, such as pairs to time or noise to pairs."""
    with np.errstate(divide="ignore", invalid="ignore"):
        total = sizes.sum(axis=1)
        value = sums.sum(axis=1) / total
        pulls = (sums - value[:, None] * sizes) / total[:, None]
    return with_error(value, pulls, (sizes > 0).sum(axis=1))


def with_error(value: Floats, pulls: Floats, batches: NDArray[np.int64]) -> Mean:
    """Adds the error. Where neighbouring batches pull alike it is widened, as for an autoregression."""
    with np.errstate(divide="ignore", invalid="ignore"):
        squares = (pulls**2).sum(axis=1)
        rounding = _ROUNDING * np.abs(value)
        correlation = np.where(squares > rounding**2, (pulls[:, 1:] * pulls[:, :-1]).sum(axis=1) / squares, 0)
        alike = np.clip(correlation, 0, _MOST_CORRELATION)
        error = np.sqrt(squares * batches / (batches - 1) * (1 + alike) / (1 - alike))
    return Mean(value, np.where(batches > 1, np.maximum(error, rounding), np.nan), pulls, correlation)
