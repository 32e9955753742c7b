"""The search against every routing of many small random networks."""

import argparse
import math
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import pyqroute as qr

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.claims import margins, wrong_claims
from tests.drawn import KINDS, draw


def _margins(kind: str, seed: int, options: dict[str, Any]) -> dict[str, float]:
    try:
        return margins(draw(kind, seed), **options)
    except qr.EngineError as error:
        print(f"{kind} {seed}: {error}")
        return {"an answer that checks": -math.inf}


def run(kind: str, seeds: range, options: dict[str, Any]) -> int:
    """Prints wrong claims as they are found, then each claim's least margin. Counts the wrong networks."""
    least: dict[str, tuple[float, int]] = {}
    tried: Counter[str] = Counter()
    wrong = 0
    for seed in seeds:
        found = _margins(kind, seed, options)
        if faults := wrong_claims(found):
            wrong += 1
            print(f"{kind} {seed} is WRONG: {faults}", flush=True)
        tried.update(found.keys())
        for claim, margin in found.items():
            least[claim] = min(least.get(claim, (math.inf, seed)), (margin, seed))
    print(f"\n{kind}: {KINDS[kind]}. {wrong} of {len(seeds)} networks are wrong.")
    print(f"{'claim':38} {'networks':>8} {'least margin':>12} {'at seed':>8}")
    for claim, (margin, seed) in sorted(least.items()):
        print(f"{claim:38} {tried[claim]:8} {margin:12.2e} {seed:8}", flush=True)
    return wrong


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark soundness", description=__doc__)
    parser.add_argument("--kind", action="append", choices=KINDS, help="default: all")
    parser.add_argument("--networks", type=int, default=2000, help="of each kind")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--tree", action="store_true", help="prove by bounds and branching, with no listing")
    parser.add_argument("--certify", action="store_true", help="verify a certificate of each answer too")
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args(argv)
    seeds = range(options.first_seed, options.first_seed + options.networks)
    parameters = qr.SearchParameters(enumeration=not options.tree)
    solving = {"parameters": parameters, "certify": options.certify, "threads": options.threads}
    if sum(run(kind, seeds, solving) for kind in options.kind or KINDS):
        sys.exit("A claim is wrong by more than rounding.")
