"""Where a demand's trial rates lie.

Between two of them a toll is a straight line, and a demand gains by a rate in between: the more, the further
apart they are. So they start closest around its rate in a good routing, and then follow the rates it chooses.
Any rates from 0 up to the fastest that it can bear give a valid bound.
"""

import math
from collections.abc import Iterator

import numpy as np

from pyqroute.search.bounds.crowding.tolls import Crowding
from pyqroute.search.graph.trial_paths import TRIALS
from pyqroute.search.jit import Floats

_BINS, _LEAST_WIDTH = 96, 0.2  # of the histogram of log rates
_SPARE_BINS = 7  # trial rates reach this far below the slowest choice
_BETWEEN_YIELDS = 200  # demands or links
_FADING = 0.3  # what a new spacing leaves of the earlier counts


def first_rates(usual: Floats, fastest: Floats) -> Floats:
    """0, and then rates up to the fastest, closest around the usual one. The arguments are logarithms."""
    side = np.linspace(-1, 1, TRIALS - 1)
    span = np.where(side > 0, (fastest - usual)[:, None], 2.2)
    straight = np.minimum(0.8 / span, 0.4)
    log_rates = usual[:, None] + span * side * (straight + (1 - straight) * side**2)
    return np.column_stack([np.zeros(len(usual)), np.exp(log_rates)])


def step_shapes(rates: Floats, usual_rates: Floats) -> Floats:
    """`Crowding.shapes`: like a toll itself, they grow with the logarithm of a high rate."""
    return np.asarray(np.log1p(2 * rates / usual_rates[:, None]) / math.log(3))


class RateHistogram:
    """Counts the rates that the demands choose, in bins from the fastest down."""

    def __init__(self, crowding: Crowding) -> None:
        self._crowding, self._fastest = crowding, crowding.rates[:, -1].copy()
        depth = np.log(self._fastest / crowding.users["usual_rate"])
        self._width = np.maximum((depth + 10) / _BINS, _LEAST_WIDTH)
        self._counts = np.zeros((len(depth), _BINS))

    def count_choices(self, steps: Iterator[None]) -> Iterator[None]:
        """Takes these steps of the bound, and counts the choices of each."""
        for _ in steps:
            bins = np.log(self._fastest / self._crowding.users["rate"]) / self._width
            self._counts[np.arange(len(bins)), np.clip(bins, 0, _BINS - 1).astype(int)] += 1
            yield

    def respace(self) -> Iterator[None]:
        """Moves the trial rates to where the choices have been, and the tolls with them.

        It comes between two rounds, and yields as it goes. The bound must wait until it has ended.
        """
        if not self._counts.any():
            return
        crowding, bins = self._crowding, np.arange(_BINS)
        shares = self._counts / self._counts.sum(axis=1, keepdims=True)
        self._counts *= _FADING
        blur = np.exp(-0.5 * abs(bins[:, None] - bins))
        ends = np.minimum(np.where(shares > 1e-3, bins, 0).max(axis=1) + 1 + _SPARE_BINS, _BINS)
        places = np.empty(crowding.rates.shape)  # of the new rates among the old
        for i, end in enumerate(ends):
            density = np.einsum("ab,b", blur[:end], shares[i])  # BLAS's rounding varies with its threads
            mass = np.append(0.0, (density**0.4 + 0.03).cumsum())
            depths = np.interp(np.linspace(mass[-1], 0, TRIALS - 1), mass, np.arange(end + 1))
            rates = np.append(0.0, self._fastest[i] * np.exp(-self._width[i] * depths))
            places[i], crowding.rates[i] = np.interp(rates, crowding.rates[i], np.arange(TRIALS)), rates
            if i % _BETWEEN_YIELDS == 0:
                yield
        crowding.shapes[:] = step_shapes(crowding.rates, crowding.users["usual_rate"])

        lower = np.minimum(places.astype(int), TRIALS - 2)
        for j, slots in enumerate(crowding.markets["slots"]):
            demands, tolls = crowding.slots["demand"][j, :slots], crowding.tolls[j, :slots]
            low, high = (np.take_along_axis(tolls, lower[demands] + up, axis=1) for up in (0, 1))
            tolls[:] = low + (places[demands] - lower[demands]) * (high - low)
            crowding.drifts[j, :slots] = crowding.slots["norm"][j, :slots] = 0.0
            if slots > _BETWEEN_YIELDS or j % _BETWEEN_YIELDS == 0:
                yield
