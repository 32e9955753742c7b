"""How many events the simulator runs a second, and how well queued solutions agree with it."""

import argparse
from time import process_time

import numpy as np

import pyqroute as qr

CASES = (("ARNES", "own"), ("ARNES", "all"), ("topohub:sndlib/germany50", "own"))


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark simulation", description=__doc__)
    parser.add_argument("--coherence-time-s", type=float, nargs="+", default=[float("inf"), 1000, 100])
    parser.add_argument("--pairs", type=float, default=5e6, help="for each simulation")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each solve")
    options = parser.parse_args(argv)
    print(
        "Deviations are (simulated - model) / error, of the demands with enough pairs: rms, and the largest."
    )
    print(
        f"{'network':10} {'τ, s':>6} {'protocol':12} {'demands':>7} {'events':>11} {'a CPU second':>12} "
        f"{'too few':>7} {'unbounded':>9} {'unsettled':>9} {'rates':>10} {'log Werner':>10}"
    )
    for name, demands in CASES:
        for time_s in options.coherence_time_s:
            network = qr.load_network(name, hardware=qr.Hardware(coherence_time_s=time_s))
            asked = network.demands if demands == "own" else qr.all_pairs(network)
            for protocol in ("queued", "simultaneous")[: 1 + (time_s == options.coherence_time_s[0])]:
                try:
                    problem = qr.Problem.servable(network, asked, protocol=protocol)
                except qr.InputError:
                    continue
                solution = qr.solve(problem, time_limit_s=options.time_limit)
                print(
                    f"{name.split('/')[-1]:10} {time_s:6g} {protocol:12} {measured(solution, options.pairs)}"
                )


def measured(solution: qr.Solution, pairs: float) -> str:
    qr.simulate(solution, 1)  # compiles
    began = process_time()
    seen = qr.simulate(solution, pairs, time_limit_s=None)
    speed = seen.events / (process_time() - began)
    row = f"{len(seen.pairs):7} {seen.events:11,} {speed:12,.0f} "
    row += f"{len(seen.too_few):7} {len(seen.unbounded):9} {len(seen.unsettled):9}"
    if solution.problem.protocol == "queued":
        for promised, simulated, errors in (
            (solution.rates, seen.rates, seen.rate_errors),
            (solution.evaluation.log_werners, seen.log_werners, seen.log_werner_errors),
        ):
            apart = np.delete((np.array(simulated) - promised) / errors, seen.too_few)
            row += f" {np.sqrt(np.mean(apart**2)):5.2f} {np.abs(apart).max():4.1f}"
    return row
