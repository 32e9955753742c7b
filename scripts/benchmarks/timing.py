"""Times whole `solve` calls, by one rule for every method."""

import statistics
from dataclasses import replace
from time import perf_counter
from typing import Any

import pyqroute as qr

_ENOUGH_S, _MOST_RUNS = 2.0, 201


def warm_up(method: str) -> None:
    """Loads the method's solver, and compiles the kernels if need be."""
    network = qr.load_network("BREN")
    qr.solve(qr.Problem(network, network.demands[:2], "de"), method, samples=2)


def timed_solve(problem: qr.Problem, method: str = "search", **options: Any) -> tuple[qr.Solution, float]:
    """The solution, and the median time of as many runs as begin within two seconds.

    Each run has a fresh `Network` and `Problem`, so that it can reuse nothing from the one before.
    """
    times: list[float] = []
    while sum(times) < _ENOUGH_S and len(times) < _MOST_RUNS:
        fresh = qr.Problem(replace(problem.network), problem.demands, problem.measure)
        began = perf_counter()
        solution = qr.solve(fresh, method, **options)
        times.append(perf_counter() - began)
    return solution, statistics.median(times)
