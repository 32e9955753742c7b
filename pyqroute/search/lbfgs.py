"""The limited-memory BFGS direction (Nocedal and Wright, algorithm 7.4), with a diagonal preconditioner."""

from typing import NamedTuple

import numpy as np

from pyqroute.jit import Floats, kernel, summing


class History(NamedTuple):
    """The latest steps of a minimisation and the changes of the gradient over them, in a ring."""

    steps: Floats
    changes: Floats
    curvatures: Floats


@kernel
def new_history(length: int, size: int) -> History:
    return History(np.empty((length, size)), np.empty((length, size)), np.empty(length))


@summing
def dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for k in range(len(one)):
        total += one[k] * other[k]
    return total


@kernel
def add_multiple(total: Floats, factor: float, part: Floats) -> None:
    for k in range(len(total)):
        total[k] += factor * part[k]


@kernel
def remember(
    history: History, count: int, point: Floats, before: Floats, gradient: Floats, old: Floats
) -> int:
    """Adds the step from `before` to `point` to the `count` steps remembered, and gives the new count."""
    slot = count % len(history.curvatures)
    for k in range(len(point)):
        history.steps[slot, k] = point[k] - before[k]
        history.changes[slot, k] = gradient[k] - old[k]
    history.curvatures[slot] = dot(history.steps[slot], history.changes[slot])
    return count + 1 if history.curvatures[slot] > 0.0 else 0


@kernel
def descent_direction(
    history: History, count: int, gradient: Floats, scales: Floats, direction: Floats
) -> None:
    """Sets `direction`. `scales` estimates the inverse of the Hessian's diagonal."""
    steps, changes, curvatures = history
    length = len(curvatures)
    shares = np.empty(length)
    oldest = max(count - length, 0)
    stretch = 1.0
    if count:
        latest = (count - 1) % length
        for k in range(len(direction)):
            direction[k] = scales[k] * changes[latest, k]
        stretch = curvatures[latest] / max(dot(direction, changes[latest]), 1e-300)
    for k in range(len(direction)):
        direction[k] = -gradient[k]
    for number in range(count - 1, oldest - 1, -1):
        slot = number % length
        shares[slot] = dot(steps[slot], direction) / curvatures[slot]
        add_multiple(direction, -shares[slot], changes[slot])
    for k in range(len(direction)):
        direction[k] *= stretch * scales[k]
    for number in range(oldest, count):
        slot = number % length
        add_multiple(direction, shares[slot] - dot(changes[slot], direction) / curvatures[slot], steps[slot])
