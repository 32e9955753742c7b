"""Hardware from a TOML file."""

import json
import math
from dataclasses import asdict

import pytest
from hypothesis import given

import pyqroute as qr
from tests.model.strategies import HARDWARE


@given(HARDWARE)
def test_any_hardware_reads_back(tmp_path_factory, hardware):
    file = tmp_path_factory.getbasetemp() / "hardware.toml"
    lines = (f"{name} = {json.dumps(value)}\n" for name, value in asdict(hardware).items())
    file.write_text("".join(lines).replace("Infinity", "inf"))
    assert qr.load_hardware(file) == hardware


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_sweeps_table_saved_on_windows_reads_the_same(write, encoding):
    text = "# κ stays\r\n[hardware]\r\nswap_success = 0.5\r\nmodes = 4.0\r\ncoherence_time_s = inf\r\n"
    assert qr.load_hardware(write(text.encode(encoding))) == qr.Hardware(
        swap_success=0.5, modes=4, coherence_time_s=math.inf
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("swap_sucess = 0.5", "did you mean 'swap_success'"),
        ("coherence-time = 1", "did you mean 'coherence_time_s'"),
        ("[lab]\nmodes = 2", "Unknown key 'lab'; the keys are efficiency"),
        ("swap_success = 50", "swap_success is 50; give a number from 0 to 1"),
        ("swap_success = 0,5", "decimals with a point"),
        ("swap_success = [0.5, 1]", "swap_success is a list.*sweep"),
        ('coherence_time_s = "1 ms"', "coherence_time_s is the text.*without quotes or a unit"),
        ("midpoint = 1", "midpoint is 1; give true or false"),
        ("loss_db = 3", "single link"),
        ("[[hardware]]\nmodes = 2", "one table"),
        ("modes = 2\n[hardware]\nmodes = 3", "'modes' is given both"),
        ("# nothing yet", "no parameter"),
    ],
)
def test_a_fault_is_named_with_its_file(write, text, message):
    file = write(text)
    with pytest.raises(qr.InputError, match=message) as refusal:
        qr.load_hardware(file)
    assert str(file) in str(refusal.value)
