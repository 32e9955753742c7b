"""Plans from bare fibre against every choice of sites and every routing, on many small random networks."""

import argparse
import sys
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.study.plan.along_links import check_along_links
from tests.study.plan.bare_fibre import check_failures_under_stations, check_thoroughly, random_bare


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark small_plans", description=__doc__)
    parser.add_argument("--networks", type=int, default=200, help="for each protocol and objective")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--protocol", nargs="+", default=["simultaneous", "queued"])
    parser.add_argument("--objective", nargs="+", default=["log", "max-min"])
    parser.add_argument("--no-terms", action="store_true", help="otherwise every second network has some")
    parser.add_argument("--all-parts", action="store_true", help="also failures, and repeaters on links")
    asked = parser.parse_args(argv)
    for protocol in asked.protocol:
        for objective in asked.objective:
            tally, began = Counter[str](), time.process_time()
            for seed in range(asked.first_seed, asked.first_seed + asked.networks):
                case = random_bare(seed, protocol, objective, terms=seed % 2 == 1 and not asked.no_terms)
                try:
                    solution = check_thoroughly(case, seed)
                    if asked.all_parts:
                        check_failures_under_stations(case)
                        check_along_links(seed, protocol, objective)
                except Exception as error:
                    error.add_note(f"seed {seed}, {protocol}, {objective}")
                    raise
                tally["choices of sites"] += len(case.scores)
                tally["left unproved"] += bool(solution and not solution.plan.proved)
                tally["with no plan"] += solution is None
                tally["that leave a demand out"] += bool(solution and solution.problem.left_out)
                tally["for the least cost"] += bool(case.asked.get("least_cost"))
            counts = ", ".join(f"{count:,} {name}" for name, count in tally.items())
            seconds = time.process_time() - began
            print(
                f"{protocol}, {objective}: {asked.networks} agree ({counts}) in {seconds:.0f} CPU s",
                flush=True,
            )
