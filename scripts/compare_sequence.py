"""Runs solutions in SeQUeNCe and in `simulate`, and compares the two. It needs the extra pyqroute[sequence].

With no SOLUTION it runs the cases of docs/protocols.md. The exit status is 1 if the two disagree.
"""

import argparse
import math
import sys
from collections.abc import Iterator
from importlib.metadata import version
from time import process_time

import networkx as nx

import pyqroute as qr
from pyqroute.report.safety import printable
from pyqroute.report.status_line import status_line
from pyqroute.simulation.sequence.export import swapped_otherwise

SURE = 4  # standard errors
LEAST_PAIRS = 100
# SeQUeNCe's qubits also decay while its messages travel, for about a tenth of an attempt period.
MESSAGE_SLOTS = 0.1


def cases() -> Iterator[tuple[str, qr.Solution]]:
    chain, star = [("a", "b"), ("b", "c")], [("a", "b"), ("b", "c"), ("d", "b")]
    for name, links, demands, measure, coherence_time_s, swap_success in [
        ("two links, a key", chain, [("a", "c")], "skf", 1, 1),
        ("two links, negativity", chain, [("a", "c")], "negativity", 0.1, 1),
        ("a star, b - c shared", star, [("a", "c"), qr.Demand("d", "c", weight=2)], "negativity", 0.2, 0.8),
    ]:
        hardware = qr.Hardware(
            efficiency=0.5,
            midpoint=True,
            link_fidelity=0.99,
            swap_fidelity=0.995,
            swap_success=swap_success,
            coherence_time_s=coherence_time_s,
        )
        network = qr.load_network(nx.Graph([(a, b, {"length_km": 20}) for a, b in links]), hardware=hardware)
        yield f"{name}, τ = {coherence_time_s:g} s", qr.solve(qr.Problem(network, demands, measure))


def agrees(name: str, solution: qr.Solution, options: argparse.Namespace) -> bool:
    exported = qr.to_sequence(solution, memories=options.memories, seed=options.seed)
    from pyqroute.simulation.sequence.run import run_in_sequence

    ours = qr.simulate(solution, 10**6, memories=options.memories, seed=options.seed)
    duration_s = options.duration_s or options.pairs / min(ours.rates)
    began = process_time()
    with status_line() as show:
        theirs = run_in_sequence(exported, duration_s, lambda share: show(f"SeQUeNCe has run {share:.0%}"))
    ran = f"ran {theirs.duration_s:.4g} s in {process_time() - began:.0f} s of CPU"
    print(f"\n{printable(name)}: SeQUeNCe {version('sequence')} {ran}")
    print(f"{'':26} {'promised':>9} {'simulate':>20} {'SeQUeNCe':>20}  errors apart")
    network, nested, agreed = solution.problem.network, swapped_otherwise(solution), True
    message_s = MESSAGE_SLOTS * min(link.attempt_period_s for link in network.links)
    promised = {"rates": solution.rates, "fidelities": solution.fidelities}
    promised["log_werners"] = solution.evaluation.log_werners
    for i, route in enumerate(solution.routes):
        print(f"demand {i + 1}, {theirs.pairs[i]:,} pairs in SeQUeNCe")
        in_transit = sum(2 * message_s / network.node(node).coherence_time_s for node in route[1:])
        quality = "fidelity", "fidelities", "fidelity_errors", in_transit * (ours.fidelities[i] - 0.25) + 1e-9
        if options.memories > 1:
            # SeQUeNCe swaps the first memory that it finds, not the oldest. Only the mean wait is the same.
            quality = "mean ln(Werner)", "log_werners", "log_werner_errors", in_transit + 1e-9
        for figure, values, errors, allowance in [("pairs/s", "rates", "rate_errors", 0.0), quality]:
            (a, a_error), (b, b_error) = (
                (getattr(x, values)[i], getattr(x, errors)[i]) for x in (ours, theirs)
            )
            error = math.hypot(a_error, b_error)
            if theirs.pairs[i] < LEAST_PAIRS:
                verdict = "too few pairs to compare"
            elif i in nested:
                verdict = "not compared: SeQUeNCe swaps in a nested order"
            elif error < 1e-6 * abs(a) and abs(a - b) <= allowance:
                verdict = "equal, but for the decay during its messages"
            else:
                close = abs(a - b) <= SURE * error + allowance
                verdict, agreed = f"{(b - a) / error:+.1f}{'' if close else '  DISAGREES'}", agreed and close
            both = f"{a:10.5g} ± {a_error:<7.2g} {b:10.5g} ± {b_error:<7.2g}"
            print(f"  {figure:24} {promised[values][i]:9.5g} {both}  {verdict}")
    if theirs.duration_s < 0.999 * duration_s:
        raise KeyboardInterrupt
    return agreed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solution", nargs="?", metavar="SOLUTION", help="a solution saved as JSON")
    parser.add_argument(
        "--pairs", type=float, default=3000, help="about how many the slowest demand is to get"
    )
    parser.add_argument("--duration-s", type=float, help="how much time to simulate, in place of --pairs")
    parser.add_argument("--memories", type=int, default=1, help="for each demand at each link end")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    try:
        chosen = [(options.solution, qr.load_solution(options.solution))] if options.solution else cases()
        verdicts = [agrees(name, solution, options) for name, solution in chosen]
    except (qr.InputError, qr.EngineError) as error:
        print(f"compare_sequence: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
