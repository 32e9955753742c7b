"""Hardware, unservable demands and every pair, on the command line."""

import json
from pathlib import Path

import pytest

import pyqroute as qr
from pyqroute.model.hardware import LINK_PARAMETERS, NODE_PARAMETERS, PARAMETERS, parameters_of

LAB = qr.Hardware(0.3, 1e-4, 0.17, 0.99, 4, True, True, 0.5, 0.995, 2.0)
FLAGS = [
    f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
    for name, value in parameters_of(LAB).items()
]
NOISY = ["line.csv", "--all-pairs", "--link-fidelity", "0.9"]


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "line.csv").write_text("source,target,length_km\na,b,30\nb,c,30\nc,d,30\n")
    (tmp_path / "lab.toml").write_text(
        "".join(f"{name} = {json.dumps(value)}\n" for name, value in parameters_of(LAB).items())
    )


def solved_hardware(cli, *options):
    """The one hardware that all links and nodes, repeaters too, have in a solution with these options."""
    assert (
        cli("solve", "line.csv", "--demand", "a", "c", "--max-span=20", "--out=a.json", *options).status == 0
    )
    assert cli("check", "a.json").status == 0
    network = qr.load_solution("a.json").problem.network
    (hardware,) = {
        qr.Hardware(**parameters_of(link, LINK_PARAMETERS), **parameters_of(node, NODE_PARAMETERS))
        for link in network.links
        for node in network.nodes
    }
    return hardware


def test_flags_and_a_file_give_the_same_hardware(cli):
    assert solved_hardware(cli, *FLAGS) == solved_hardware(cli, "--hardware", "lab.toml") == LAB


def test_a_flag_goes_before_the_file_even_at_its_default(cli):
    found = solved_hardware(
        cli, "--swap-success=1", "--no-midpoint", "--attempt-period=0.5", "--hardware=lab.toml"
    )
    assert (found.swap_success, found.midpoint, found.attempt_period_s, found.modes) == (1, False, 0.5, 4)


@pytest.mark.parametrize("command", ["solve", "plan", "bound", "compare", "info"])
def test_every_command_on_a_network_has_a_flag_for_every_parameter(cli, command):
    text = cli(command, "--help").out
    assert [name for name in (*PARAMETERS, "hardware") if f"--{name.replace('_', '-')}" not in text] == []
    status, _, errors = cli(command, "ARNES", "--swap-fidelity", "99")
    assert (status, "swap_fidelity is 99.0; give" in errors) == (2, True)


def test_unservable_demands_are_named_and_can_be_skipped(cli):
    refusal = cli("solve", *NOISY)
    assert refusal.status == 2
    assert all(f"Demand {number} " in refusal.err for number in (2, 3, 5))

    status, out, errors = cli("solve", *NOISY, "--skip-unservable", "--json")
    saved = json.loads(out)
    assert (status, saved["routes"]) == (0, [["a", "b"], ["b", "c"], ["c", "d"]])
    assert [entry["number"] for entry in saved["problem"]["left_out"]] == [2, 3, 5]
    assert "Left out 3 of the 6 demands" in errors
    assert "Left out 3 of the 6 demands" in cli("bound", *NOISY, "--skip-unservable", "--method=solo").err


def test_json_leaves_the_coherence_warning_on_standard_error(cli):
    _, out, errors = cli("solve", "line.csv", "--demand", "a", "c", "--coherence-time=0.1", "--json")
    (warning,) = json.loads(out)["warnings"]
    assert f"Warning: {warning}" in errors


def test_all_pairs_goes_with_no_other_demands_and_has_a_limit(cli):
    assert "--random-demands and --all-pairs" in cli("solve", "BREN", "--all-pairs", "--random-demands=2").err
    Path("star.csv").write_text("source,target,km\n" + "".join(f"hub,n{leaf},1\n" for leaf in range(400)))
    status, _, errors = cli("solve", "star.csv", "--all-pairs")
    assert (status, "80,200 demands × 400 links pass the limit" in errors) == (2, True)
