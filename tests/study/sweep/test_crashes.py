"""Sweeps in processes of their own, which are killed, interrupted and run side by side."""

import os
import random
import signal
import sys
import time

import pandas as pd
import pytest

import pyqroute as qr

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")

SPEC = {"networks": ["BREN"], "demand_counts": [4]}


def finished_seeds(lab):
    if not (lab.out / "sweep.json").exists():
        return set()
    return set(qr.load_sweep(lab.out).query("status == 'optimal'")["seed"])


def test_killing_at_random_moments_loses_and_repeats_nothing(lab):
    spec = lab.spec(SPEC | {"seed_count": 60})
    calm = qr.sweep(spec, lab.path / "calm", workers=1, plots=False)
    moments = random.Random(1)
    finished = set()
    for last in (15, 30, 45):
        lab.spoil({last: "wait"})  # however slow this test is, each run leaves work for the next
        begun = len(lab.solves())
        process = lab.start_sweep(spec, "--workers", 1)
        lab.wait_until(lambda: len(lab.solves()) > begun + 2)  # noqa: B023
        time.sleep(moments.uniform(0, 0.03))
        process.kill()
        assert process.wait() == -signal.SIGKILL
        lab.wait_until(lambda: not lab.alive(lab.solves()[-1]["pid"]))
        assert finished.isdisjoint(lab.seeds()[begun:])
        earlier, finished = finished, finished_seeds(lab)
        assert earlier < finished

    lab.spoil({})
    begun = len(lab.solves())
    table = qr.sweep(spec, lab.out, workers=1, plots=False)
    assert sorted([*finished, *lab.seeds()[begun:]]) == list(range(60))
    pd.testing.assert_frame_equal(
        table.drop(columns="seconds"), calm.drop(columns="seconds"), check_exact=True
    )
    assert not list(lab.out.rglob("*.draft"))


def test_a_script_needs_no_main_guard_and_its_stuck_worker_dies_with_it(lab):
    lab.spoil({1: "hang"})
    script = lab.path / "script.py"
    call = f"pyqroute.sweep({SPEC | {'seed_count': 2}}, 'out', workers=1)"
    script.write_text(f"import pyqroute\nopen('ran', 'a').write('x')\n{call}")
    process = lab.start(script)
    lab.wait_until(lambda: lab.seeds() == [0, 1])
    worker = lab.solves()[1]["pid"]
    assert lab.alive(worker)
    process.kill()
    lab.wait_until(lambda: not lab.alive(worker), seconds=60)
    assert finished_seeds(lab) == {0}
    assert (lab.path / "ran").read_text() == "x"


def test_ctrl_c_keeps_finished_cases_writes_the_table_and_exits_130(lab):
    lab.spoil({2: "wait"})
    process = lab.start_sweep(lab.spec(SPEC | {"seed_count": 4}), "--workers", 1)
    lab.wait_until(lambda: 2 in lab.seeds())
    os.killpg(process.pid, signal.SIGINT)  # as a terminal does
    assert process.wait(300) == 130
    assert list(pd.read_csv(lab.out / "results.csv")["status"]) == ["optimal"] * 2 + ["pending"] * 2
    assert not lab.alive(lab.solves()[-1]["pid"])
    assert "Traceback" not in process.log.read_text()
    assert "run the same command again" in process.log.read_text()


def test_a_second_run_waits_for_the_first_and_repeats_nothing(lab):
    lab.spoil({1: "wait"})
    spec = lab.spec(SPEC | {"seed_count": 3})
    first = lab.start_sweep(spec, "--workers", 1)
    lab.wait_until(lambda: 1 in lab.seeds())
    second = lab.start_sweep(spec)
    lab.wait_until(lambda: "Another sweep is running" in second.log.read_text())
    lab.spoil({})
    assert (first.wait(300), second.wait(300)) == (0, 0)
    assert lab.seeds() == [0, 1, 2]
    assert finished_seeds(lab) == {0, 1, 2}


def test_sigterm_to_every_process_of_a_script_writes_the_table_and_fails_no_case(lab):
    lab.spoil({1: "wait"})
    process = lab.start(
        "-c", f"import pyqroute; pyqroute.sweep({SPEC | {'seed_count': 3}}, 'out', workers=1)"
    )
    lab.wait_until(lambda: 1 in lab.seeds())
    os.kill(lab.solves()[-1]["pid"], signal.SIGTERM)  # as SLURM does, and here the worker first
    process.terminate()
    assert process.wait(300) != 0
    assert list(pd.read_csv(lab.out / "results.csv")["status"]) == ["optimal", "pending", "pending"]
