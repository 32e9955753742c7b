"""Hardware from TOML, YAML, JSON or a table."""

import json
import math
from dataclasses import asdict

import pytest
import yaml
from hypothesis import given

import pyqroute as qr
from tests.io.samples import workbook
from tests.model.strategies import HARDWARE


@given(HARDWARE)
def test_any_hardware_reads_back(tmp_path_factory, hardware):
    file = tmp_path_factory.getbasetemp() / "hardware.toml"
    lines = (f"{name} = {json.dumps(value)}\n" for name, value in asdict(hardware).items())
    toml = "".join(lines).replace("Infinity", "inf")
    for text in (toml, json.dumps(asdict(hardware)), yaml.safe_dump({"hardware": asdict(hardware)})):
        file.write_text(text)
        assert qr.load_hardware(file) == hardware


@pytest.mark.parametrize(
    "content",
    [
        "---\n# modes = 9\nswap_success: 50%\nattempt_period_s: 5e-4\nmidpoint: yes\nmodes: 010\n",
        '{"hardware": {"swapSuccess": "0.5", "attempt_period_us": 500, "midpoint": true, "modes": 10}}',
        '{"swap_success": 0.5, "attempt_period_s":5e-4,"midpoint":1,"modes":10,"coherence_time_s":null}',
        "Our lab\nValue;Parameter;Unit\n0,5;Swap success;\n0,5;Attempt period;ms\nyes;midpoint;\n10;modes;\n",
        "swap_success,attempt_period_s,midpoint,modes\n0.5,0.0005,true,10\n",
        workbook(
            Sheet=[["swap_success", 0.5], ["attempt_period_s", 5e-4], ["midpoint", True], ["modes", 10]]
        ),
    ],
    ids=range(6),
)
def test_each_syntax_gives_the_same_hardware(write, content):
    expected = qr.Hardware(swap_success=0.5, attempt_period_s=5e-4, midpoint=True, modes=10)
    assert qr.load_hardware(write(content)) == expected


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
        ("modes: 2\nmodes: 3", "'modes' two different values"),
        ("modes: 2\nswap_success:", "swap_success has no value"),
        ("swap_success: n/a", "swap_success has no value"),
        ("coherence_time_s: 250 ms", "give a number in s"),
        ("modes: 3\n\tmidpoint: true", "not valid YAML .*line 2"),
        ('{"T2": 3}', "Unknown key 'T2'"),
        ("modes,4,5", "Line 1 .*a parameter and its value"),
        ("# nothing yet", "no parameter"),
    ],
)
def test_a_fault_is_named_with_its_file(write, text, message):
    file = write(text)
    with pytest.raises(qr.InputError, match=message) as refusal:
        qr.load_hardware(file)
    assert str(file) in str(refusal.value)
