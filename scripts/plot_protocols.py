"""Draws docs/images/protocols.png: utility against coherence time, promised and simulated."""

import argparse
from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import pyqroute as qr
from pyqroute.report import style
from pyqroute.report.charts.axes import prepared
from pyqroute.report.files import write_figure

COLOURS = {"simultaneous": style.BOUND, "queued": style.VALUE}
POINTS = {
    "simultaneous": {"marker": "o", "ms": 6.5, "mfc": "none", "ls": "none"},
    "queued": {"marker": "o", "ms": 3.5, "ls": "none"},
}
LINKS = {"efficiency": 0.5, "midpoint": True, "link_fidelity": 0.99, "swap_fidelity": 0.995}


def chain(links: int, coherence_time_s: float, protocol: str) -> qr.Problem:
    graph = nx.Graph([(a, a + 1, {"length_km": 20}) for a in range(links)])
    network = qr.load_network(graph, hardware=qr.Hardware(coherence_time_s=coherence_time_s, **LINKS))
    return qr.Problem(network, [(0, links)], protocol=protocol)


def arnes(coherence_time_s: float, protocol: str) -> qr.Problem:
    network = qr.load_network("ARNES", hardware=qr.Hardware(coherence_time_s=coherence_time_s, **LINKS))
    return qr.Problem(network, protocol=protocol)


PANELS = {
    "Two links of 20 km": lambda *varied: chain(2, *varied),
    "Three links of 20 km": lambda *varied: chain(3, *varied),
    "ARNES, 10 demands": arnes,
}


def draw(ax: Axes, title: str, protocol: str) -> None:
    """The utility is the geometric mean over the demands. It is 0 where one cannot be served."""
    rows = []
    for time_s in np.geomspace(0.1, 10_000, 21):
        try:
            solution = qr.solve(PANELS[title](time_s, protocol), gap=1e-3, time_limit_s=10)
        except qr.InputError:
            rows.append((time_s, 0, 0, 0))
            continue
        seen, count = qr.simulate(solution, 500_000), len(solution.routes)
        promised, simulated = np.exp(np.array([solution.log_utility, seen.log_utility]) / count)
        rows.append((time_s, promised, simulated, simulated * seen.log_utility_error / count))
        print(f"{title}, {protocol}: τ = {time_s:.3g} s, {promised:.3f} promised, {simulated:.3f} simulated")
    times_s, promised, simulated, errors = np.array(rows).T
    ax.plot(times_s, promised, color=COLOURS[protocol], lw=1.6)
    ax.errorbar(times_s, simulated, 2 * errors, color=COLOURS[protocol], **POINTS[protocol])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", default=Path(__file__).parent.parent / "docs/images/protocols.png")
    out = parser.parse_args().out
    figure = Figure(figsize=(10.5, 3.9), layout="constrained")
    for ax, title in zip(figure.subplots(1, len(PANELS)), PANELS, strict=True):
        prepared(ax, title).set(xscale="log", xlabel="coherence time, s")
        for protocol in COLOURS:
            draw(ax, title, protocol)
    figure.axes[0].set_ylabel("secret bits a second, for each demand")
    handles = [
        Line2D([], [], color=colour, label=f"{protocol}, {kind}", **mark)
        for protocol, colour in COLOURS.items()
        for kind, mark in (("promised", {"lw": 1.6}), ("simulated", POINTS[protocol]))
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False, labelcolor=style.MUTED)
    write_figure(figure, out, dpi=110)


if __name__ == "__main__":
    main()
