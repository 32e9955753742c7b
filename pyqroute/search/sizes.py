"""Whole-number sizes for the crowding bound, in proportion to what noise costs each demand."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pyqroute.model.measures import MEASURES, log_quality
from pyqroute.search.kernels.rates import Rates

_NATS_PER_LEVEL = 0.0004
"""What one more level for each demand must gain, for each unit of weight, to be worth its time."""


def most_levels(slots: int) -> int:
    """The cap on levels that keeps one step of the bound within a fraction of a second."""
    return min(1024, 200_000_000 // slots)


def choose_sizes(best: Rates) -> tuple[NDArray[np.int64], float, NDArray[np.float64]]:
    """Each demand's size, the slope of size 1, and the slopes that they stand for at the routing `best`.

    Any sizes give a valid bound; these are the ones that loosen it least, by a rough estimate.
    """
    graph = best.graph
    knees = [_knee(*demand) for demand in zip(graph.measure.tolist(), graph.noise_cap.tolist(), strict=True)]
    knee_noise, knee_slope = np.array(knees).T
    knee_slope = knee_slope * graph.weight
    slopes = np.where(best.noise < knee_noise, knee_slope + best.floor_price, best.slope)
    slopes = np.maximum(slopes, best.slope * (best.floor_price > 0))

    typical = np.exp(np.average(np.log(slopes), weights=graph.weight))
    units = np.append(typical * np.geomspace(1 / 12, 2, 300), np.median(knee_slope) / np.arange(1, 13))
    sizes = np.minimum(np.rint(slopes / units[:, None]), 64)
    rounded = sizes * units[:, None]
    # A slope's error costs its square, but more at once where it crosses the knee.
    errors = graph.weight * (rounded / slopes - 1) ** 2
    errors += np.maximum(knee_slope - rounded, 0) * knee_noise
    errors += np.maximum(rounded - slopes, 0) * np.maximum(knee_noise - best.noise, 0)
    # Levels beyond the cap are priced too low, so the busiest link should stay well under it.
    overflow = np.maximum(1.5 * best.crowd.max() / units / most_levels(best.demands * best.links) - 1, 0)
    pick = np.argmin(
        errors.sum(axis=1) / graph.total_weight + _NATS_PER_LEVEL * sizes.mean(axis=1) + overflow
    )
    return sizes[pick].astype(np.int64), float(units[pick]), slopes


@lru_cache(maxsize=1024)
def _knee(measure: int, cap: float) -> tuple[float, float]:
    """The noise up to which F is best bounded by one straight line from z = 0, and that line's slope."""
    name, noises = MEASURES[measure], (min(cap, 0.1) * np.linspace(0.02, 1, 50)).tolist()
    slope, noise = min(((log_quality(name, 0) - log_quality(name, -e)) / e, e) for e in noises)
    return noise, max(slope, 1.0)
