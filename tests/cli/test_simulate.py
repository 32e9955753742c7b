import json
import os
import signal
import subprocess
import sys

import pytest

import pyqroute as qr
from tests.simulation.chains import chain, line, queued


@pytest.fixture
def saved(tmp_path):
    chain(2, 0.1, 0.99).save(tmp_path / "chain.json")
    queued(line([10] * 3, 4000), [(2, 1, 0)], [60], [(0.04, 0.03)]).save(tmp_path / "queued.json")
    return tmp_path


@pytest.mark.parametrize("name", ["chain.json", "queued.json"])
def test_the_options_reach_the_simulator(cli, saved, name):
    flags = "--pairs", "1e4", "--seed", 5, "--memories", 2, "--cutoff", 0.02
    expected = qr.simulate(qr.load_solution(saved / name), 10_000, seed=5, memories=2, cutoff_s=0.02)
    status, out, _ = cli("simulate", name, *flags, "--json", "--out", "seen.csv")
    assert (status, json.loads(out)["demands"][0]["rate_hz"]) == (0, expected.rates[0])
    assert (saved / "seen.csv").read_text().startswith("demand,name,source")
    assert "2 memories" in cli("simulate", name, *flags).out


def test_the_export_is_written(cli, saved):
    assert cli("simulate", "chain.json", "--to-sequence", "net.json", "--memories", 2).status == 0
    assert json.loads((saved / "net.json").read_text()) == qr.to_sequence(chain(2, 0.1, 0.99), memories=2)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["missing.json"], "missing.json"),
        (["chain.json", "--out", "chain.json"], "would overwrite"),
        (["chain.json", "--out", "seen.html"], ".csv"),
        (["chain.json", "--pairs", "0"], "number of pairs"),
        (["chain.json", "--pick", "9"], "demand 9"),
        (["chain.json", "--to-sequence", "chain.json"], "would overwrite"),
        (["chain.json", "--to-sequence", "net.json", "--cutoff", "0"], "leave out --cutoff-s"),
        (["queued.json", "--to-sequence", "net.json"], "'queued'"),
    ],
)
def test_bad_input_is_refused_by_name(cli, saved, arguments, named):
    status, out, err = cli("simulate", *arguments)
    assert (status, out, named in err) == (2, "", True)


# The child sends itself the signal from where it would show its progress.
SIGNALLED = """
import contextlib, runpy, signal, sys
from pyqroute.report import status_line
signal.signal(signal.SIGINT, signal.default_int_handler)
number = int(sys.argv.pop(1))
status_line.status_line = lambda: contextlib.nullcontext(lambda _: signal.raise_signal(number))
runpy.run_module("pyqroute", run_name="__main__")
"""


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_sigterm_prints_and_saves_what_was_seen(saved):
    arguments = ["simulate", "queued.json", "--pairs", "inf", "--time-limit", "inf", "--out", "seen.json"]
    command = [sys.executable, "-c", SIGNALLED, str(signal.SIGTERM.value), *arguments]
    done = subprocess.run(command, cwd=saved, capture_output=True, text=True, timeout=600)
    assert (done.returncode, "SIGTERM" in done.stderr, "Traceback" in done.stderr) == (130, True, False)
    assert "Promised and simulated" in done.stdout
    seen = json.loads((saved / "seen.json").read_text())
    assert (seen["ended_by"], seen["demands"][0]["rate_hz"]) == ("interrupt", pytest.approx(60, rel=0.03))
