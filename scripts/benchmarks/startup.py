"""The command's time from start to exit: with the kernels to compile, with them cached, and for --help."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from time import perf_counter


def seconds_of(cache: str, *arguments: str) -> float:
    began, environment = perf_counter(), {**os.environ, "PYQROUTE_CACHE_DIR": cache}
    subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True)
    return perf_counter() - began


def main(argv: list[str]) -> None:
    argparse.ArgumentParser(prog="scripts/benchmark startup", description=__doc__).parse_args(argv)
    with tempfile.TemporaryDirectory() as cache:
        first = seconds_of(cache, "-m", "pyqroute", "solve", "ARNES")
        print(f"{'pyqroute solve ARNES, compiling':34} {first:6.2f} s")
        rest = seconds_of(cache, "-c", "from pyqroute.engines import ensure_compiled as run; run()")
        print(f"{'compiling the long search':34} {rest:6.2f} s")
        for label, arguments in (
            ("pyqroute solve ARNES", ("-m", "pyqroute", "solve", "ARNES")),
            ("pyqroute --help", ("-m", "pyqroute", "--help")),
            ("import numba, for comparison", ("-c", "import numba")),
        ):
            print(f"{label:34} {statistics.median(seconds_of(cache, *arguments) for _ in range(5)):6.2f} s")
