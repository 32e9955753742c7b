"""Sweeps on a real Dask scheduler and workers, which listen on loopback at ports that the system picks."""

import json
import socket
import sys

import pandas as pd
import psutil
import pytest

import pyqroute as qr

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

SPEC = {"networks": ["BREN"], "demand_counts": [4]}
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
DASK = "from dask.__main__ import main; main()"
DASK_ALONE = f"import sys; sys.modules['pyqroute'] = None; {DASK}"
OTHER_PYTHON = (
    "import platform, distributed.versions as v; platform.python_version = lambda: '3.99.0'; "
    "v.get_system_info = lambda: {'python': '3.99.0.final.0'}"
)


def start_scheduler(lab):
    """A scheduler that cannot import pyqroute."""
    file = lab.path / "scheduler.json"
    process = lab.start("-c", DASK_ALONE, "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", file)
    lab.wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("\n}"))
    return process, json.loads(file.read_text())["address"]


def start_worker(lab, address, change="pass"):
    """A worker whose own folder holds none of the sweep's files."""
    home = lab.path / f"worker-{len(lab.processes)}"
    home.mkdir()
    options = ("--nthreads", 1, "--no-nanny", "--local-directory", home)
    return lab.start("-c", f"{change}; {DASK}", "worker", address, *LOOPBACK, *options, cwd=home)


def test_a_cluster_matches_a_local_run_though_a_worker_is_killed(lab, monkeypatch):
    monkeypatch.chdir(lab.path)
    (lab.path / "net.csv").write_text("A,B,10\nB,C,20\nC,D,30\nD,A,25\nA,C,45\n")
    spec = SPEC | {"networks": ["net.csv"], "measures": ["skf", "de"], "seed_count": 6}
    spec |= {"methods": "search", "bounds": "solo"}
    local = qr.sweep(spec, "local", workers=1, plots=False)
    begun = len(lab.solves())
    _, address = start_scheduler(lab)
    workers = {worker.pid: worker for worker in (start_worker(lab, address), start_worker(lab, address))}

    with distributed.Client(address, set_as_default=False) as client:
        lab.wait_until(lambda: len(client.nthreads()) == 2)
        lab.spoil({3: "wait", 5: "raise"})
        running = lab.start_sweep(lab.spec(spec), "--scheduler", address)
        lab.wait_until(lambda: 3 in lab.seeds()[begun:])
        victim = next(solve["pid"] for solve in lab.solves()[begun:] if solve["seed"] == 3)
        workers[psutil.Process(victim).ppid()].kill()
        lab.wait_until(lambda: not lab.alive(victim))
        lab.spoil({5: "raise"})
        assert running.wait(300) == 1
        assert "2 of 24 cases failed" in running.log.read_text()
        failed = qr.load_sweep("out").dropna(subset="error")
        assert set(zip(failed["seed"], failed["error"], strict=True)) == {
            (5, "ZeroDivisionError: =on purpose")
        }

        lab.spoil({})
        table = qr.sweep(spec, "out", scheduler=client, plots=False)
        assert client.status == "running"
    assert len({solve["pid"] for solve in lab.solves()[begun:]}) == 2
    pd.testing.assert_frame_equal(
        table.drop(columns="seconds"), local.drop(columns="seconds"), check_exact=True
    )
    assert lab.seeds()[begun:].count(3) == 3  # two measures, and the case that was cut off
    assert {solve["threads"] for solve in lab.solves()} == {1}


def test_a_killed_sweep_frees_the_cluster_and_a_lost_scheduler_is_reported(lab):
    scheduler, address = start_scheduler(lab)
    spec = lab.spec(SPEC | {"seed_count": 3})
    lab.spoil({1: "wait"})
    process = lab.start_sweep(spec, "--scheduler", address, "--workers", 1)
    lab.wait_until(lambda: "has no workers; waiting" in process.log.read_text())
    worker = start_worker(lab, address)
    lab.wait_until(lambda: lab.seeds() == [0, 1])
    process.kill()
    lab.wait_until(lambda: not lab.alive(lab.solves()[1]["pid"]), seconds=120)
    assert worker.poll() is None

    process = psutil.Process(lab.start_sweep(spec, "--scheduler", address, "--workers", 1).pid)
    lab.wait_until(lambda: lab.seeds() == [0, 1, 1])
    process.suspend()  # until this test holds the scheduler's port, which the client will call again
    for server in (worker, scheduler):
        server.kill()
        server.wait()
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", int(address.rpartition(":")[2])))
        process.resume()
        assert lab.processes[-1].wait(300) == 1
    assert "Error: The Dask scheduler was lost" in lab.processes[-1].log.read_text()
    assert "Traceback" not in lab.processes[-1].log.read_text()
    assert list(pd.read_csv(lab.out / "results.csv")["status"]) == ["optimal", "pending", "pending"]


def test_an_unreachable_scheduler_is_named(lab):
    with socket.socket() as holder, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        holder.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{holder.getsockname()[1]}"
        with pytest.raises(qr.EngineError, match=f"Cannot reach the Dask scheduler at '{address}'"):
            qr.sweep(SPEC, lab.out, scheduler=address)


@pytest.mark.parametrize("address", ["", "127.0.0.1", "tcp://127.0.0.1:port", "smoke://127.0.0.1:1", 8786])
def test_a_malformed_address_is_refused(lab, address):
    with pytest.raises(qr.InputError, match="tcp://HOST:PORT"):
        qr.sweep(SPEC, lab.out, scheduler=address, dry_run=True)


def test_a_missing_dask_says_how_to_install_it(lab, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(qr.InputError, match=r"pip install '\.\[cluster\]'"):
        qr.sweep(SPEC, lab.out, scheduler="", dry_run=True)


@pytest.mark.parametrize(
    ("change", "late", "fault"),
    [
        (OTHER_PYTHON, False, "runs on Python 3.99"),
        (OTHER_PYTHON, True, "Python 3.99"),
        ("import pyqroute.version; pyqroute.version.__version__ = '0.0'", True, "has pyqroute 0.0"),
    ],
    ids=["another Python", "another Python, late", "another pyqroute, late"],
)
def test_a_worker_of_another_version_solves_nothing_and_is_named(lab, change, late, fault):
    _, address = start_scheduler(lab)
    with distributed.Client(address, set_as_default=False) as client:
        workers = [] if late else [start_worker(lab, address, change)]
        lab.wait_until(lambda: len(client.nthreads()) == len(workers))

        def join_once_all_is_submitted(_):
            if not workers and client.futures:
                workers.append(start_worker(lab, address, change))

        with pytest.raises(qr.EngineError, match=rf"The Dask worker tcp://127.0.0.1:\d+ .*{fault}"):
            qr.sweep(SPEC, lab.out, scheduler=client, progress=join_once_all_is_submitted)
    assert (lab.solves(), workers[0].poll()) == ([], None)
    assert list(pd.read_csv(lab.out / "results.csv")["status"]) == ["pending"]
