"""The time that all compiling takes, and the command's time from start to exit once that is done."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np

from pyqroute import InputError

ROOT = Path(__file__).resolve().parents[2]

_SIMULATE = """
import pyqroute as qr
network = qr.Network([qr.Node(0), qr.Node(1)], [qr.Link.of_fibre(0, 1, 10.0)])
qr.simulate(qr.solve(qr.Problem(network, [(0, 1)], protocol="{}")), 100)
"""
SOLVE = ("-m", "pyqroute", "solve", "ARNES")
STAGES = {
    "the first solve": SOLVE,
    "the long search": ("-c", "from pyqroute.search.warmup import ensure_compiled; ensure_compiled()"),
}
SIMULATORS = {
    f"the simulator, {protocol}": ("-c", _SIMULATE.format(protocol))
    for protocol in ("simultaneous", "queued")
}
STARTS = {
    "pyqroute solve ARNES": SOLVE,
    "pyqroute --help": ("-m", "pyqroute", "--help"),
    "import numba, for comparison": ("-c", "import numba"),
}


class Checkout:
    """A copy of the project, run by this Python with a cache of its own that starts empty."""

    def __init__(self, path: Path, cache: Path) -> None:
        if not (path / "pyqroute/engines.py").is_file():
            raise InputError(f"{path} is no checkout of pyqroute; give the folder that holds pyproject.toml.")
        self._path = path
        self._environment = {**os.environ, "PYQROUTE_CACHE_DIR": str(cache), "PYTHONPATH": str(path)}
        self.stages = STAGES | (SIMULATORS if (path / "pyqroute/simulation/run.py").is_file() else {})

    def seconds(self, arguments: tuple[str, ...]) -> np.ndarray:
        """Of one process: by the clock, and of processor time, which Windows does not report."""
        before, began = os.times(), perf_counter()
        done = subprocess.run(
            [sys.executable, *arguments], cwd=self._path, env=self._environment, capture_output=True
        )
        ended, after = perf_counter(), os.times()
        if done.returncode:
            raise InputError(f"A run in {self._path} failed:\n{done.stderr.decode(errors='replace')}")
        used = after.children_user + after.children_system - before.children_user - before.children_system
        return np.array([ended - began, used])

    def compiling(self, stage: str) -> np.ndarray:
        """What the first run of a stage takes beyond the second."""
        if stage not in self.stages:
            return np.zeros(2)
        return self.seconds(self.stages[stage]) - self.seconds(self.stages[stage])


def print_row(label: str, times: list[np.ndarray]) -> None:
    print(f"{label:30}", *(f"{clock:8.2f} {used:8.2f}   " for clock, used in times), flush=True)


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark startup", description=__doc__)
    parser.add_argument(
        "--against", type=Path, metavar="CHECKOUT", help="another checkout, measured in turns"
    )
    against = parser.parse_args(argv).against
    paths = [ROOT] if against is None else [ROOT, against.resolve()]
    with tempfile.TemporaryDirectory() as caches:
        checkouts = [Checkout(path, Path(caches, str(number))) for number, path in enumerate(paths)]
        for checkout in checkouts:  # so that Python's own compiling to bytecode is not counted
            checkout.seconds(("-m", "compileall", "-q", "pyqroute"))
        print(f"{'':30}", *(f"{name:>17}   " for name in ("this checkout", "the other")[: len(paths)]))
        print(f"{'Compiling, in seconds':30}", *[f"{'clock':>8} {'CPU':>8}   "] * len(paths))
        totals = np.zeros((len(paths), 2))
        for stage in STAGES | SIMULATORS:
            times = [checkout.compiling(stage) for checkout in checkouts]
            print_row(f"  {stage}", times)
            totals += times
        print_row("  all together", list(totals))
        if against is not None:
            with np.errstate(invalid="ignore"):
                print_row("  as a part of the other's", [totals[0] / totals[1]])
        print("Starting, the median of five")
        for label, arguments in STARTS.items():
            runs = [[checkout.seconds(arguments) for checkout in checkouts] for _ in range(5)]
            print_row(f"  {label}", list(np.median(runs, axis=0)))
