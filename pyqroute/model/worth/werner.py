"""Between a Werner state's fidelity and z = ln u, for its Werner parameter u."""

import math


def fidelity(z: float) -> float:
    """The fidelity (1 + 3u) / 4 of the Werner state with u = e^z."""
    return 1 + 0.75 * math.expm1(z)


def log_werner(fidelity: float) -> float:
    """The z of a fidelity; minus infinity at 1/4 and below, which every Werner state reaches."""
    return math.log1p((fidelity - 1) / 0.75) if fidelity > 0.25 else -math.inf
