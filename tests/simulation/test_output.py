"""Text, frames, files and the chart of a simulation."""

import json
import math

import pandas as pd
import pytest
from matplotlib import pyplot

import pyqroute as qr
from tests.simulation.chains import line, queued


@pytest.fixture(scope="module")
def simulation():
    demands = [qr.Demand(0, 2, name="=$a_$\x1b[31m"), qr.Demand(1, 2)]
    return qr.simulate(
        qr.evaluate(qr.Problem(line([0.05] * 3, 1000), demands), [(0, 1, 2), (1, 2)], [10, 20])
    )


@pytest.fixture(scope="module")
def crowd():
    rates = [1e-9, *[1.0] * 49]
    return qr.simulate(queued(line([100] * 3, 2000), [(0, 1, 2)] * 50, rates, [(0.05, 0.05)] * 50), 50_000)


def test_the_text_has_promised_beside_simulated(simulation):
    text = str(simulation)
    row = next(line for line in text.splitlines() if line.startswith("1 ")).split()
    assert row[1] == "=$a_$\\x1b[31m"
    assert [float(row[k]) for k in (4, 5, 7, 8, 11)] == pytest.approx(
        [10, simulation.rates[0], simulation.solution.fidelities[0], simulation.fidelities[0], 0], rel=1e-3
    )
    assert "The pairs of 1 demand are worth nothing." in " ".join(text.split())
    assert simulation.log_utility == -math.inf


def test_of_many_demands_the_worst_and_the_picked_are_printed(crowd):
    def numbers(text):
        return [
            int(row.split()[0])
            for row in text.split("\nWaits\n")[0].splitlines()
            if row[:2].strip().isdigit()
        ]

    worst = min(range(1, 50), key=lambda i: crowd.utilities[i])
    assert (len(numbers(str(crowd))), numbers(str(crowd))[0]) == (10, worst + 1)
    assert numbers(crowd.to_text(pick=1))[-1] == 1
    assert numbers(crowd.to_text(all_rows=True)) == list(range(1, 51))
    assert "Memories that suffice" in str(crowd)


def test_files_hold_the_figures(simulation, crowd, tmp_path):
    simulation.save(tmp_path / "seen.csv")
    table = pd.read_csv(tmp_path / "seen.csv")
    assert table["name"][0].startswith("'=")
    assert list(table["rate_hz"]) == pytest.approx(simulation.rates)
    assert list(table["promised_utility"]) == pytest.approx(simulation.solution.utilities)
    crowd.save(tmp_path / "seen.json")
    saved = json.loads((tmp_path / "seen.json").read_text(), parse_constant=pytest.fail)
    assert [demand["fidelity"] for demand in saved["demands"]] == [None, *crowd.fidelities[1:]]
    assert list(saved["demands"][0]) == list(table.columns)
    with pytest.raises(qr.InputError, match=r"one of \.json, \.csv, \.png"):
        crowd.save(tmp_path / "seen.html")


def test_the_chart_shows_both_figures_with_errors(simulation, crowd, tmp_path):
    rates, fidelities, _ = simulation.plot().axes
    assert list(rates.lines[0].get_xdata()) == pytest.approx([10, 20])
    assert list(fidelities.containers[1].lines[0].get_xdata()) == pytest.approx(simulation.fidelities)
    (left, _), (right, _) = rates.containers[1].lines[2][0].get_segments()[0]
    assert right - left == pytest.approx(4 * simulation.rate_errors[0])
    assert list(crowd.plot().axes[0].containers[1].lines[0].get_ydata()) == pytest.approx(crowd.rates[1:])
    pyplot.close("all")
    simulation.save(tmp_path / "seen.png")
    assert (tmp_path / "seen.png").read_bytes().startswith(b"\x89PNG")
