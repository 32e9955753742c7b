"""Times whole `solve` calls, by one rule for every method."""

import statistics
from dataclasses import replace
from functools import cache
from time import perf_counter
from typing import Any

import pyqroute as qr
from pyqroute.engines import ensure_compiled


@cache
def warm_up(method: str) -> None:
    """Loads the method's solver, and compiles the kernels if need be."""
    if method == "search":
        ensure_compiled()
    network = qr.load_network("BREN")
    qr.solve(qr.Problem(network, network.demands[:2], "de"), method, samples=2)


def timed_solve(
    problem: qr.Problem, method: str = "search", within_s: float = 2.0, **options: Any
) -> tuple[qr.Solution, float]:
    """The solution, and the median time of as many runs as begin `within_s`.

    Each run has a fresh `Network` and `Problem`, so that it can reuse nothing from the one before.
    """
    times: list[float] = []
    end = perf_counter() + within_s
    while not times or perf_counter() < end:
        fresh = problem.replace(network=replace(problem.network))
        began = perf_counter()
        latest = qr.solve(fresh, method, **options)
        times.append(perf_counter() - began)
        # Only now is the run before freed, with its network and problem.
        solution = latest
    return solution, statistics.median(times)
