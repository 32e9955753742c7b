"""Counting delivered pairs, in batches of equal length whatever the length of the run."""

import math

from pyqroute.jit import Floats, Record, inlined
from pyqroute.simulation.kernels.state import (
    BATCHES,
    LATENCY,
    NOISE,
    PAIRS,
    SHORTFALL,
    TALLIES,
    WAITING_NOISE,
)


@inlined
def move_clock(tallies: Floats, clock: Record, time: float) -> bool:
    """Goes on to `time` and says True, or ends the clock's run if that lies beyond it."""
    clock.done = time > clock.until
    clock.now = min(time, clock.until)
    while clock.now >= BATCHES * clock.batch_length:
        clock.batch_length *= 2
        for demand in range(clock.first_demand, clock.end_demand):
            for batch in range(1, BATCHES):
                for kind in range(TALLIES):
                    tallies[demand, batch // 2, kind] += tallies[demand, batch, kind]
                    tallies[demand, batch, kind] = 0.0
    return not clock.done


@inlined
def count_pair(
    tallies: Floats, clock: Record, demand: int, noise: float, waiting_noise: float, started: float
) -> None:
    """Tallies a pair that is delivered now, with -ln u = `noise` + `waiting_noise`."""
    batch = min(int(clock.now / clock.batch_length), BATCHES - 1)
    tallies[demand, batch, PAIRS] += 1.0
    tallies[demand, batch, SHORTFALL] -= math.expm1(-noise - waiting_noise)
    tallies[demand, batch, NOISE] += noise + waiting_noise
    tallies[demand, batch, WAITING_NOISE] += waiting_noise
    tallies[demand, batch, LATENCY] += clock.now - started
    clock.delivered += 1
    clock.done = clock.delivered >= clock.wanted
