"""Copied to a folder on the workers' path as sitecustomize.py. It logs each solve, and spoils chosen ones.

The folder's faults.json maps a seed, or "start", to what goes wrong there.
"""

import ctypes
import dataclasses
import json
import os
import signal
import sys
import time
from pathlib import Path

HERE = Path(__file__).parent


def faults():
    return json.loads((HERE / "faults.json").read_text())


def meddle():
    if faults().get("start") == "exit":
        print("no such library", file=sys.stderr, flush=True)
        os._exit(3)

    os.environ["NUMBA_DISABLE_JIT"] = "1"  # on cases this small, loading the kernels takes longest

    from pyqroute.study.sweep import execution

    solve, warm_up = execution.solve, execution.warm_up

    def slow_warm_up(task):
        time.sleep(faults().get("start", 0))
        warm_up(task)

    def spoilt_solve(problem, method, **settings):
        seed = settings["seed"]
        with (HERE / "solves.log").open("a") as log:
            log.write(json.dumps({"pid": os.getpid(), "method": str(method), **settings}) + "\n")
        fault = faults().get(str(seed))
        if fault == "raise":
            raise ZeroDivisionError("=on\npurpose")
        if fault == "die":
            print("out of luck", file=sys.stderr, flush=True)
            os.kill(os.getpid(), signal.SIGKILL)
        if fault == "hang":
            ctypes.PyDLL(None).sleep(3600)  # holds the interpreter lock, as a stuck solver would
        if fault == "chatter":
            os.write(1, b"a solver's banner\n" * 10_000)
        while fault == "wait" and faults().get(str(seed)) == "wait":
            time.sleep(0.05)
        solution = solve(problem, method, **settings)
        if fault == "fail":
            return dataclasses.replace(solution, details={"failure": "The engine died."})
        return dataclasses.replace(solution, interrupted=fault == "interrupt")

    execution.solve, execution.warm_up = spoilt_solve, slow_warm_up


if Path(sys.orig_argv[-1]).match("sweep/worker.py"):
    meddle()
