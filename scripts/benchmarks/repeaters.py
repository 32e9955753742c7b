"""What chains of repeaters cost the search, for each node of its tree."""

import argparse

import pyqroute as qr
from benchmarks.timing import timed_solve, warm_up


def main(argv: list[str]) -> None:
    argparse.ArgumentParser(prog="scripts/benchmark repeaters", description=__doc__).parse_args(argv)
    warm_up("search")
    print(f"{'network':22} {'links':>6} {'status':>8} {'ms':>8} {'nodes':>10} {'µs a node':>10} {'ratio':>6}")
    for name, span_km in (("BREN", 50), ("ARNES", 10), ("ARNES", 1)):
        plain, base = qr.load_network(name), None
        for label, network in ((name, plain), (f"{name}, {span_km} km spans", plain.with_repeaters(span_km))):
            solution, seconds = timed_solve(qr.Problem(network))
            nodes = int(solution.details["tree_nodes"] or 1)
            base = base or seconds / nodes
            figures = (
                f"{1e3 * seconds:8.2f} {nodes:10} {1e6 * seconds / nodes:10.2f} {seconds / nodes / base:6.2f}"
            )
            print(f"{label:22} {len(network.links):6} {solution.status:>8} {figures}")
