"""Changes certificates of small networks at random, and holds what they then prove against the optimum."""

import argparse
import itertools
import math
import sys
from collections import defaultdict
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.tampering import certified, tampered

_EACH = 20  # changes to one network's certificate
_ROUNDING = 1e-9


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark tampering", description=__doc__)
    parser.add_argument("--changes", type=int, default=10_000)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args(argv)
    trials = (
        (seed, *trial)
        for seed in itertools.count(options.first_seed)
        if (solution := certified(seed))
        for trial in tampered(solution, seed, _EACH)
    )
    margins, wrong = defaultdict(list), 0
    for seed, change, margin in itertools.islice(trials, options.changes):
        margins[change].append(margin)
        if margin is not None and not margin >= -_ROUNDING:
            wrong += 1
            print(f"Seed {seed} is WRONG: after {change!r} the bound is {-margin:g} too low.", flush=True)
    print(f"{'change':20} {'tried':>6} {'refused':>8} {'least margin':>13}")
    for change, found in sorted(margins.items()):
        least = min((margin for margin in found if margin is not None), default=math.inf)
        print(f"{change:20} {len(found):6} {found.count(None):8} {least:13.2e}")
    if wrong:
        sys.exit(f"{wrong} changed certificates proved a bound below the optimum.")
