"""A plan from bare fibre on Surfnet, against adding the best site one at a time."""

import argparse
import json
import math
import time
from pathlib import Path

import pyqroute as qr
from benchmarks.timing import warm_up

_GAP, _ROUGH_GAP, _SOLVE_S = 1e-4, 5.0, 5.0


def surfnet(protocol: str, objective: str, hardware: qr.Hardware) -> qr.Problem:
    """The case Surfnet-10 on bare fibre."""
    cases = json.loads((Path(__file__).parent / "backbones.json").read_text())
    case = next(case for case in cases if case["name"] == "Surfnet-10")
    fibre = qr.load_network(case["network"], hardware=hardware)
    return qr.Problem(
        fibre.with_stations([], demands=case["demands"]), protocol=protocol, objective=objective
    )


def one_at_a_time(problem: qr.Problem, count: int, bypass_loss_db: float) -> tuple[float, bool]:
    """The best value on the way as each step tries every site, and whether each choice is proved."""
    fibre, chosen, best, proved = problem.network.ground, [], -math.inf, True
    for _ in range(count):
        found = {}
        for site in (site for site in fibre.ids if site not in chosen):
            network = fibre.with_stations([*chosen, site], bypass_loss_db, demands=problem.demands)
            trial = problem.replace(network=network, skip_unservable=True)
            if not trial.left_out:
                found[site] = qr.solve(trial, gap=_ROUGH_GAP, time_limit_s=_SOLVE_S)
        # A site that trails is searched only until it cannot catch up.
        for site in sorted(found, key=lambda site: -found[site].objective_value):
            leading, had = max(each.objective_value for each in found.values()), found[site]
            while had.upper_bound > leading + _GAP:
                gap = max(leading - had.objective_value, _GAP)
                found[site] = qr.solve(had.problem, gap=gap, start=had.routes, time_limit_s=_SOLVE_S)
                if found[site].status != "optimal" or found[site].objective_value <= had.objective_value:
                    break
                leading, had = max(leading, found[site].objective_value), found[site]
        chosen.append(max(found, key=lambda site: found[site].objective_value))
        best = max(best, leading := found[chosen[-1]].objective_value)
        proved &= all(each.upper_bound <= leading + 1.01 * _GAP for each in found.values())
    return best, proved


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark plans", description=__doc__)
    parser.add_argument("--repeaters", type=int, default=8)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--protocol", nargs="+", default=["simultaneous", "queued"])
    parser.add_argument("--objective", nargs="+", default=["log", "max-min"])
    parser.add_argument("--bypass-loss", type=float, default=0.0)
    parser.add_argument("--swap-success", type=float, default=1.0)
    parser.add_argument("--coherence-time", type=float, default=math.inf)
    asked = parser.parse_args(argv)
    hardware = qr.Hardware(swap_success=asked.swap_success, coherence_time_s=asked.coherence_time)
    warm_up("search")
    print(
        f"{'':21} {'bare':>9} {'plan':>9} {'bound':>9} {'s':>5} {'CPU s':>6} {'one at a time':>14} {'s':>6}"
    )
    for protocol in asked.protocol:
        for objective in asked.objective:
            problem, cpu_s = surfnet(protocol, objective, hardware), time.process_time()
            solution = qr.plan(
                problem,
                asked.repeaters,
                bypass=True,
                bypass_loss_db=asked.bypass_loss,
                time_limit_s=asked.time_limit,
                progress=True,
            )
            cpu_s, plan, began = time.process_time() - cpu_s, solution.plan, time.perf_counter()
            greedy, proved = one_at_a_time(problem, asked.repeaters, asked.bypass_loss)
            name, remark = (
                f"{protocol}, {objective}",
                "" if proved else "  (a step was not proved)",
            )
            print(
                f"{name:21} {plan.base_log_utility:9.4f} {solution.objective_value:9.4f} "
                f"{plan.upper_bound:9.4f} {solution.seconds:5.1f} {cpu_s:6.1f} {greedy:14.4f} "
                f"{time.perf_counter() - began:6.1f}{remark}",
                flush=True,
            )
            assert solution.objective_value >= greedy - solution.target_gap, "worse than one site at a time"
